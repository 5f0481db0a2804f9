//! A vector of words that starts out inline. Unlike a `SmallVec`, it hands out room to fill.

use alloc::boxed::Box;
use core::mem::MaybeUninit;

/// The first `len` words, of the heap's if there are any and else of those inline, have been written.
/// The rest have not, since clearing them would cost a small call more than all else that it does.
#[repr(C)]
pub(crate) struct Words<const INLINE: usize> {
    heap: Option<Box<[MaybeUninit<u32>]>>,
    len: usize,
    inline: [MaybeUninit<u32>; INLINE],
}

impl<const INLINE: usize> Words<INLINE> {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { heap: None, len: 0, inline: [MaybeUninit::uninit(); INLINE] }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[u32] {
        let room = self.heap.as_deref().unwrap_or(&self.inline);
        // SAFETY: see the type's comment.
        unsafe { room.get_unchecked(..self.len).assume_init_ref() }
    }

    #[inline(always)]
    pub(crate) fn as_mut_slice(&mut self) -> &mut [u32] {
        let room = self.heap.as_deref_mut().unwrap_or(&mut self.inline);
        // SAFETY: see the type's comment.
        unsafe { room.get_unchecked_mut(..self.len).assume_init_mut() }
    }

    /// Makes it `count` words longer, and returns those.
    ///
    /// # Safety
    /// The caller must write them all.
    #[inline(always)]
    unsafe fn lengthen(&mut self, count: usize) -> &mut [MaybeUninit<u32>] {
        let start = self.len;
        let mut room = self.heap.as_deref_mut().unwrap_or(&mut self.inline);
        if count > room.len() - start {
            room = self.grow(count);
        }
        let added = room.as_mut_ptr().wrapping_add(start);
        self.len = start + count;
        // SAFETY: there is room for that many after `start`.
        unsafe { core::slice::from_raw_parts_mut(added, count) }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, word: u32) {
        // SAFETY: it is written here.
        unsafe { self.lengthen(1)[0].write(word) };
    }

    #[inline(always)]
    pub(crate) fn extend_from_slice(&mut self, words: &[u32]) {
        // SAFETY: they are written here.
        unsafe { self.lengthen(words.len()).write_copy_of_slice(words) };
    }

    /// Adds `count` zeros, and returns them.
    #[inline]
    pub(crate) fn extend(&mut self, count: usize) -> &mut [u32] {
        // SAFETY: they are written here.
        unsafe {
            let added = self.lengthen(count);
            added.fill(MaybeUninit::new(0));
            added.assume_init_mut()
        }
    }

    /// Adds `bytes`, and zeros up to a whole word. With `terminated`, there is at least one of those.
    #[inline]
    pub(crate) fn extend_padded(&mut self, bytes: &[u8], terminated: bool) {
        let count = (bytes.len() + usize::from(terminated)).div_ceil(4);
        // SAFETY: `bytes` fit, and leave nothing unwritten but a part or all of the last word.
        unsafe {
            let added = self.lengthen(count);
            if let Some(last) = added.last_mut() {
                last.write(0);
            }
            added.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        }
    }

    #[cold]
    fn grow(&mut self, count: usize) -> &mut [MaybeUninit<u32>] {
        // The slack lets a few small values follow a huge one without another copy.
        let size = (self.len + 2 * INLINE).saturating_add(count).max(2 * self.len);
        let mut heap = Box::new_uninit_slice(size);
        heap[..self.len].write_copy_of_slice(self.as_slice());
        self.heap.insert(heap)
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }
}
