//! The framework's table, and the parts of Rust's runtime that rest on it.

use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use morula_api::abi::{Host, Sink};

/// Set before any of the app's code runs or any of its threads exists.
static HOST: AtomicPtr<Host> = AtomicPtr::new(core::ptr::null_mut());

pub(crate) fn install(host: &'static Host) {
    if HOST.swap(core::ptr::from_ref(host).cast_mut(), Relaxed).is_null() {
        // SAFETY: this is the framework's own transport, and this branch runs once.
        unsafe { binder::abi::install(host.transport) };
    }
}

#[inline]
pub(crate) fn host() -> &'static Host {
    // SAFETY: `install` stores only a `&'static`.
    unsafe { HOST.load(Relaxed).as_ref() }.expect("this runs only in an app's process")
}

/// Makes a call that gives its result, if it has one, to a sink.
pub(crate) fn ask<T: binder::Deserialize>(call: impl FnOnce(Sink)) -> Option<T> {
    let mut value = None;
    call(Sink::new(&mut |mut result| value = result.read().ok()));
    value
}

#[cfg(target_os = "none")]
mod runtime {
    use super::host;
    use core::alloc::{GlobalAlloc, Layout};
    use core::fmt::Write;

    core::arch::global_asm!(include_str!("../../../linker/bytes.s"));

    /// The framework's heap, so that a process has only one.
    struct Heap;

    #[global_allocator]
    static HEAP: Heap = Heap;

    // SAFETY: the table's three functions have the contracts of these three.
    unsafe impl GlobalAlloc for Heap {
        #[inline]
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: passed on to the caller.
            unsafe { (host().allocate)(layout.size(), layout.align()) }
        }

        #[inline]
        unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
            // SAFETY: passed on to the caller.
            unsafe { (host().reallocate)(block, layout.size(), layout.align(), new_size) }
        }

        #[inline]
        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: passed on to the caller.
            unsafe { (host().free)(block, layout.size(), layout.align()) }
        }
    }

    #[panic_handler]
    fn panic(info: &core::panic::PanicInfo) -> ! {
        let mut line = crate::logger::Line::default();
        let _ = write!(line, "{info}");
        (host().crash)(line.as_str().into())
    }
}
