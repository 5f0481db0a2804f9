//! Strong counts on handles, kept in the process so that most changes need no trap.
//!
//! One count in the kernel stands for all that are noted here. Any others, such as the one that
//! comes with new memory, are the kernel's alone; a count is as good as another, whoever keeps it.

use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use sys::{Handle, binder::Adjust};

/// By handle. The kernel gives out low numbers first, and counts the higher ones itself.
static COUNTS: [AtomicU32; 64] = [const { AtomicU32::new(0) }; _];

/// Takes a strong count, and says whether the kernel allowed it.
pub(super) fn acquire(handle: Handle) -> bool {
    let in_kernel = || sys::handle_adjust(handle, Adjust::AcquireStrong).is_ok();
    let Some(count) = COUNTS.get(handle.0 as usize) else { return in_kernel() };
    if count.try_update(AcqRel, Acquire, |count| count.checked_add(1).filter(|&n| n > 1)).is_ok() {
        return true;
    }
    // If another thread has been first meanwhile, this count stays the kernel's.
    in_kernel().then(|| count.compare_exchange(0, 1, AcqRel, Acquire)).is_some()
}

/// Gives up a strong count, and says whether there was one.
pub(super) fn release(handle: Handle) -> bool {
    let decrease = |count: &AtomicU32| count.try_update(AcqRel, Acquire, |n| n.checked_sub(1));
    matches!(COUNTS.get(handle.0 as usize).map(decrease), Some(Ok(2..)))
        || sys::handle_adjust(handle, Adjust::ReleaseStrong).is_ok()
}

/// For a forked child, which has no handles.
pub(super) fn forget_parent() {
    COUNTS.iter().for_each(|count| count.store(0, Relaxed));
}
