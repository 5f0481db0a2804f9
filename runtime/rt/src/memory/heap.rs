//! The heap: TLSF, with a cache of small blocks in front, and huge blocks straight from the kernel.

use super::{ranges::Ranges, small};
use crate::sync::{Mutex, RawLock};
use crate::thread;
use core::alloc::{GlobalAlloc, Layout};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::{ops::Range, ptr};
use embedded_alloc::TlsfHeap;
use sys::layout::{PAGE, PROGRAM};

/// From this size up a block has pages of its own, which go back to the kernel when it is freed.
const HUGE: usize = 256 << 10;
/// Where those lie. TLSF has all between the program and this.
const HUGE_BLOCKS: Range<usize> = 128 << 20..PROGRAM.end;

#[unsafe(link_section = ".sbss.heap")]
pub(super) static TLSF: TlsfHeap = TlsfHeap::empty();
static HUGE_RANGES: Mutex<Ranges> = Mutex::new(Ranges::new());

/// # Safety
/// Only the entry point may call this.
pub(crate) unsafe fn init() {
    unsafe extern "C" {
        static __heap_start: u8;
    }
    let start = (&raw const __heap_start).addr();
    sys::map(start, HUGE_BLOCKS.start - start).expect("no room for the heap");
    // SAFETY: the range has just been mapped, and this runs once.
    unsafe {
        TLSF.init(start, HUGE_BLOCKS.start - start);
        small::init();
    }
}

fn is_huge(layout: Layout) -> bool {
    layout.size() >= HUGE && layout.align() <= PAGE
}

#[inline(never)]
fn allocate_large(layout: Layout) -> *mut u8 {
    if !is_huge(layout) {
        // SAFETY: the layout is one that `GlobalAlloc::alloc` was given.
        return unsafe { TLSF.alloc(layout) };
    }
    let mut ranges = HUGE_RANGES.lock();
    let Some(start) = ranges.take(HUGE_BLOCKS, layout.size()) else { return ptr::null_mut() };
    if sys::map(start, layout.size().next_multiple_of(PAGE)).is_err() {
        ranges.give_back(start);
        return ptr::null_mut();
    }
    ptr::with_exposed_provenance_mut(start)
}

/// # Safety
/// As for [`GlobalAlloc::dealloc`].
#[inline(never)]
unsafe fn free_large(block: *mut u8, layout: Layout) {
    // SAFETY: the layout leads to where the block came from.
    unsafe {
        if is_huge(layout) {
            HUGE_RANGES.lock().unmap(block.addr())
        } else {
            TLSF.dealloc(block, layout)
        }
    }
}

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: each of the three sources hands out blocks of its own, and a layout names just one.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        small::Class::of(layout).map_or_else(|| allocate_large(layout), small::allocate)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on to the caller; the block has this size. The kernel's pages are zero.
        unsafe {
            let block = self.alloc(layout);
            if !block.is_null() && !is_huge(layout) {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: passed on to the caller.
        unsafe {
            match small::Class::of(layout) {
                Some(class) => small::free(block, class),
                None => free_large(block, layout),
            }
        }
    }
}

/// What TLSF runs in: a lock that sleeps, and that its holder may take again.
struct Section;

critical_section::set_impl!(Section);

static SECTION: RawLock = RawLock::new();
static HOLDER: AtomicUsize = AtomicUsize::new(0);

// SAFETY: the lock orders and excludes other threads, and only a thread itself stores its own id.
unsafe impl critical_section::Impl for Section {
    unsafe fn acquire() -> bool {
        let this = thread::current().0.get();
        let outermost = HOLDER.load(Relaxed) != this;
        if outermost {
            SECTION.acquire();
            HOLDER.store(this, Relaxed);
        }
        outermost
    }

    unsafe fn release(outermost: bool) {
        if outermost {
            HOLDER.store(0, Relaxed);
            SECTION.release();
        }
    }
}
