//! Small blocks, cut from slabs of the heap and kept on a list for each size once they are freed.
//!
//! TLSF takes some hundred instructions a block, and writes all over a table of 32 KiB, each page
//! of which a forked child would have to copy.

use super::heap::TLSF;
use crate::sync::Mutex;
use core::alloc::{GlobalAlloc, Layout};
use core::ptr;

/// Every block's size and alignment are multiples of this.
const GRAIN: usize = 16;
const CLASSES: usize = 128;
/// Its pages cost nothing until they are used.
const SLAB: Layout = Layout::new::<[u128; (256 << 10) / GRAIN]>();

/// Enough for an app to start with. See `linker/program.ld` for why it is no part of the heap.
#[unsafe(link_section = ".sbss.slab")]
static mut FIRST_SLAB: [u128; (24 << 10) / GRAIN] = [0; _];

/// A size of block.
#[derive(Clone, Copy)]
pub(super) struct Class(usize);

impl Class {
    #[inline]
    pub(super) fn of(layout: Layout) -> Option<Self> {
        let index = layout.size().wrapping_sub(1) / GRAIN;
        (index < CLASSES && layout.align() <= GRAIN).then_some(Self(index))
    }
}

struct Cache {
    /// The address of each size's first free block, which holds that of the next; or zero.
    free: [u32; CLASSES],
    /// What is left of the newest slab.
    next: usize,
    end: usize,
}

static CACHE: Mutex<Cache> = Mutex::new(Cache { free: [0; CLASSES], next: 0, end: 0 });

/// # Safety
/// This must run only once.
pub(super) unsafe fn init() {
    let (mut cache, slab) = (CACHE.lock(), &raw mut FIRST_SLAB);
    (cache.next, cache.end) = (slab.expose_provenance(), slab.wrapping_add(1).addr());
}

#[inline(never)]
pub(super) fn allocate(Class(index): Class) -> *mut u8 {
    let mut cache = CACHE.lock();
    let first = &mut cache.free[index % CLASSES];
    let block = ptr::with_exposed_provenance_mut::<u32>(*first as usize);
    if !block.is_null() {
        // SAFETY: a block on a list is ours, and `free` has written its link.
        *first = unsafe { block.read() };
        return block.cast();
    }
    let size = (index + 1) * GRAIN;
    if cache.next + size > cache.end && !cache.add_slab() {
        return ptr::null_mut();
    }
    cache.next += size;
    ptr::with_exposed_provenance_mut(cache.next - size)
}

/// # Safety
/// `block` must be from [`allocate`] with this class, and never be used again.
#[inline(never)]
pub(super) unsafe fn free(block: *mut u8, Class(index): Class) {
    let mut cache = CACHE.lock();
    // An address space is 1 GiB, so an address fits.
    let next =
        core::mem::replace(&mut cache.free[index % CLASSES], block.expose_provenance() as u32);
    // SAFETY: the block is ours again, and has room for a link.
    unsafe { block.cast::<u32>().write(next) };
}

impl Cache {
    #[cold]
    fn add_slab(&mut self) -> bool {
        // SAFETY: the layout has a size.
        let slab = unsafe { TLSF.alloc(SLAB) }.expose_provenance();
        if slab != 0 {
            (self.next, self.end) = (slab, slab + SLAB.size());
        }
        slab != 0
    }
}

/// Has a forked child fill fresh pages, and not copy one of its parent's for each gap in them.
#[inline]
pub(super) fn forget_parent() {
    CACHE.lock().free = [0; CLASSES];
}
