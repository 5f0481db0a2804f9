//! The process's address space: its heap, and room for what it shares.

mod heap;
mod ranges;
mod small;

use crate::sync::Mutex;
use ranges::Ranges;
use sys::layout::SHARED;

pub(crate) use heap::init;

core::arch::global_asm!(include_str!("../../../../linker/bytes.s"));

static SHARED_RANGES: Mutex<Ranges> = Mutex::new(Ranges::new());

/// Finds `len` bytes of `layout::SHARED` that nothing else in this process will use, and has `map`
/// fill them. If that fails, they are free again.
pub fn place_shared<T>(len: usize, map: impl FnOnce(usize) -> sys::Result<T>) -> sys::Result<T> {
    let address = SHARED_RANGES.lock().take(SHARED, len).ok_or(sys::Error::OutOfMemory)?;
    map(address).inspect_err(|_| _ = SHARED_RANGES.lock().give_back(address))
}

/// Unmaps what [`place_shared`] put at `address`.
///
/// # Safety
/// Nothing may refer to it.
pub unsafe fn unmap_shared(address: usize) {
    // SAFETY: passed on to the caller.
    unsafe { SHARED_RANGES.lock().unmap(address) }
}

/// For a forked child.
#[inline]
pub(crate) fn forget_parent() {
    SHARED_RANGES.lock().forget();
    small::forget_parent();
}
