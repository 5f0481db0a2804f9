//! Worker threads.

use crate::sync::{Condvar, Mutex};
use crate::{host::host, time};
use alloc::sync::Arc;
use core::{sync::atomic::AtomicU32, time::Duration};
use morula_api::abi::Task;

/// A thread could not be started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the process has too many threads, or memory has run out")]
#[non_exhaustive]
pub struct SpawnError;

/// The way to a thread's result. Dropping it leaves the thread running.
#[derive(Debug)]
pub struct JoinHandle<T>(Arc<(Mutex<Option<T>>, Condvar)>);

/// Runs `work` on a new thread.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>, SpawnError> {
    let shared = Arc::new((Mutex::new(None), Condvar::new()));
    let handle = JoinHandle(shared.clone());
    let task = Task::new(move || {
        let result = work();
        *shared.0.lock() = Some(result);
        shared.1.notify_one();
    });
    (host().thread_spawn)(task).then_some(handle).ok_or(SpawnError)
}

impl<T> JoinHandle<T> {
    /// Waits for the thread's result.
    pub fn join(self) -> T {
        let (result, done) = &*self.0;
        let mut result = done.wait_while(result.lock(), |result| result.is_none());
        result.take().expect("the wait ends when there is a result")
    }
}

/// Sleeps for at least `duration`. On the main thread, that holds up every callback.
pub fn sleep(duration: Duration) {
    let deadline = time::after(duration);
    while !time::has_passed(deadline) {
        (host().futex_wait)(&AtomicU32::new(0), 0, deadline);
    }
}
