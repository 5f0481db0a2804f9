//! The kernel's heap. It is used only under the kernel's lock, and every allocation may fail.

use core::alloc::{GlobalAlloc, Layout};
use core::ptr;
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use embedded_alloc::TlsfHeap;

static HEAP: TlsfHeap = TlsfHeap::empty();
static SIZE: AtomicUsize = AtomicUsize::new(0);
/// Counted here, because the heap would walk all of its blocks to tell.
static USED: AtomicUsize = AtomicUsize::new(0);
/// Allocations until the one that a test wants to fail; zero for none.
static FUSE: AtomicU32 = AtomicU32::new(0);

/// # Safety
/// The range is mapped, and nothing else ever uses it.
pub(super) unsafe fn init(start: usize, size: usize) {
    SIZE.store(size, Relaxed);
    // SAFETY: the caller's.
    unsafe { HEAP.init(start, size) }
}

pub fn size() -> usize {
    SIZE.load(Relaxed)
}

pub fn used() -> usize {
    USED.load(Relaxed)
}

/// Makes the `nth` allocation from now fail, of the heap or of a frame. Zero makes none.
pub fn set_fuse(nth: u32) {
    FUSE.store(nth, Relaxed);
}

#[inline(always)]
pub(super) fn fuse_blows() -> bool {
    let left = FUSE.load(Relaxed);
    left != 0 && {
        FUSE.store(left - 1, Relaxed);
        left == 1
    }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: all is passed on to `HEAP`.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's.
        let block = if fuse_blows() { ptr::null_mut() } else { unsafe { HEAP.alloc(layout) } };
        if !block.is_null() {
            USED.store(used() + layout.size(), Relaxed);
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        USED.store(used() - layout.size(), Relaxed);
        // SAFETY: the caller's.
        unsafe { HEAP.dealloc(block, layout) }
    }
}

struct UnderTheKernelsLock;
critical_section::set_impl!(UnderTheKernelsLock);

// SAFETY: only the heap asks for this, and whoever allocates holds the kernel's lock with interrupts
// masked: all that owns heap memory is inside that lock.
unsafe impl critical_section::Impl for UnderTheKernelsLock {
    unsafe fn acquire() {}

    unsafe fn release((): ()) {}
}
