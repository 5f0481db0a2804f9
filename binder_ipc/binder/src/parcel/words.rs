//! A vector of words that starts out inline.

use alloc::{boxed::Box, vec};

/// Every word past `len` is zero, so padding costs nothing and never leaks old data.
#[repr(C, align(16))]
pub(crate) struct Words<const INLINE: usize> {
    inline: [u32; INLINE],
    heap: Option<Box<[u32]>>,
    len: usize,
}

impl<const INLINE: usize> Words<INLINE> {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self { inline: [0; INLINE], heap: None, len: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[u32] {
        &self.heap.as_deref().unwrap_or(&self.inline)[..self.len]
    }

    #[inline]
    pub(crate) fn as_mut_slice(&mut self) -> &mut [u32] {
        &mut self.heap.as_deref_mut().unwrap_or(&mut self.inline)[..self.len]
    }

    /// Adds `count` zeros, and returns them.
    #[inline]
    pub(crate) fn extend(&mut self, count: usize) -> &mut [u32] {
        let (start, end) = (self.len, self.len + count);
        if end > self.heap.as_deref().map_or(INLINE, <[u32]>::len) {
            self.grow(end);
        }
        self.len = end;
        &mut self.as_mut_slice()[start..]
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        // The slack lets a few small values follow a huge one without another copy.
        let mut heap = vec![0; (needed + 2 * INLINE).max(2 * self.len)].into_boxed_slice();
        heap[..self.len].copy_from_slice(self.as_slice());
        self.heap = Some(heap);
    }

    pub(crate) fn clear(&mut self) {
        self.as_mut_slice().fill(0);
        self.len = 0;
    }
}
