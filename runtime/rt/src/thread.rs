//! Threads, and the state that each one keeps for itself.

use crate::sync::{Condvar, Mutex};
use crate::{ipc, time};
use aarch64_cpu::registers::{Readable, TPIDR_EL0, Writeable};
use alloc::{boxed::Box, sync::Arc};
use core::{num::NonZeroUsize, sync::atomic::AtomicU32, time::Duration};
use sys::Instant;

/// Gives a new thread its state, at the base of its stack, and runs `body`.
#[inline(always)]
pub(crate) fn run(body: impl FnOnce()) -> ! {
    let state = ipc::ThreadState::default();
    TPIDR_EL0.set((&raw const state).expose_provenance() as u64);
    body();
    state.flush();
    // SAFETY: `body` has returned, and `state` is lent only to this thread.
    unsafe { sys::thread_exit() }
}

/// This thread's state. It is not `Sync`, so the reference cannot outlive the thread.
#[inline(always)]
pub(crate) fn state() -> &'static ipc::ThreadState {
    // SAFETY: every thread starts in `run`, which never returns.
    unsafe { &*core::ptr::with_exposed_provenance(TPIDR_EL0.get() as usize) }
}

/// Tells a live thread from the others of its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ThreadId(pub NonZeroUsize);

/// The calling thread, without a trap.
#[inline]
pub fn current() -> ThreadId {
    ThreadId(core::ptr::NonNull::from(state()).addr())
}

/// Runs `work` on a new thread that nobody waits for.
pub fn start<F: FnOnce() + Send + 'static>(work: F) -> sys::Result<()> {
    unsafe extern "C" fn entry<F: FnOnce()>(work: usize) -> ! {
        // SAFETY: `start` has given up this box.
        run(|| unsafe { Box::from_raw(work as *mut F) }())
    }
    ipc::start_deferred_pool().or(Err(sys::Error::OutOfMemory))?;
    let work = Box::into_raw(Box::new(work));
    // SAFETY: the box goes to the new thread, or is still ours if there is none.
    unsafe {
        sys::thread_create(entry::<F>, work as usize).inspect_err(|_| drop(Box::from_raw(work)))?;
    }
    Ok(())
}

/// The way to a thread's result. Dropping it leaves the thread running.
pub struct JoinHandle<T>(Arc<(Mutex<Option<T>>, Condvar)>);

/// Runs `work` on a new thread.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> sys::Result<JoinHandle<T>> {
    let shared = Arc::new((Mutex::new(None), Condvar::new()));
    let handle = JoinHandle(shared.clone());
    start(move || {
        let result = work();
        *shared.0.lock() = Some(result);
        shared.1.notify_one();
    })?;
    Ok(handle)
}

impl<T> JoinHandle<T> {
    /// Waits for the thread's result.
    pub fn join(self) -> T {
        let (result, done) = &*self.0;
        let mut result = done.wait_while(result.lock(), Instant::NEVER, |result| result.is_none());
        result.take().expect("the wait ends when there is a result")
    }
}

/// Sleeps for at least `duration`.
pub fn sleep(duration: Duration) {
    let deadline = time::after(duration);
    while sys::futex_wait(&AtomicU32::new(0), 0, deadline).is_ok() {}
}
