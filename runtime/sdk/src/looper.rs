//! Running closures on a chosen thread, now or later.

use crate::thread::{self, SpawnError};
use crate::{host::host, time};
use alloc::sync::Arc;
use core::sync::atomic::{AtomicU64, Ordering};
use core::time::Duration;
use morula_api::abi::{LooperHandle, Task, Ticket};

/// A queue of closures that one thread runs in order. Clones share it.
///
/// A component's callbacks come from the main looper, so a closure posted there never overlaps one.
#[derive(Clone, Debug)]
pub struct Looper(Option<Arc<Worker>>);

#[derive(Debug)]
struct Worker(LooperHandle);

// SAFETY: the framework's looper functions may be called from any thread.
unsafe impl Send for Worker {}
// SAFETY: as above.
unsafe impl Sync for Worker {}

impl Drop for Worker {
    fn drop(&mut self) {
        // SAFETY: the handle came from `looper_create`, and is not used again.
        unsafe { (host().looper_release)(self.0) }
    }
}

impl Looper {
    /// The main thread's.
    pub const fn main() -> Self {
        Self(None)
    }

    /// Starts a thread that runs a new looper until it is told to quit: Android's `HandlerThread`.
    pub fn spawn() -> Result<Self, SpawnError> {
        let looper = Self(Some(Arc::new(Worker((host().looper_create)()))));
        let own = looper.clone();
        // SAFETY: `own` keeps the handle.
        thread::spawn(move || unsafe { (host().looper_run)(own.handle()) })?;
        Ok(looper)
    }

    /// It is valid while `self` is.
    fn handle(&self) -> LooperHandle {
        self.0.as_ref().map_or_else(|| (host().looper_main)(), |worker| worker.0)
    }

    /// Whether the caller is on this looper's thread.
    pub fn is_current_thread(&self) -> bool {
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_is_current)(self.handle()) }
    }

    /// Ends the thread after the closure that it is running. The main looper does not quit.
    pub fn quit(&self) {
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_quit)(self.handle(), false) }
    }

    /// Ends the thread after the closures that are already due.
    pub fn quit_safely(&self) {
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_quit)(self.handle(), true) }
    }

    /// Calls `idle` each time that the looper runs out of work, until it returns false.
    pub fn add_idle_handler(&self, mut idle: impl FnMut() -> bool + Send + 'static) {
        // A strong reference from its own queue would keep the looper for ever.
        let worker = self.0.as_ref().map(Arc::downgrade);
        let task = Task::new(move || {
            if idle() {
                Self(worker.and_then(|worker| worker.upgrade())).add_idle_handler(idle);
            }
        });
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_when_idle)(self.handle(), task) }
    }
}

/// Posts closures to a [`Looper`], from any thread. Clones count as the same handler.
#[derive(Clone, Debug)]
pub struct Handler {
    looper: Looper,
    owner: u64,
}

impl Handler {
    /// A new handler for `looper`.
    pub fn new(looper: &Looper) -> Self {
        static NEXT_OWNER: AtomicU64 = AtomicU64::new(1);
        Self { looper: looper.clone(), owner: NEXT_OWNER.fetch_add(1, Ordering::Relaxed) }
    }

    /// A new handler for the main thread.
    pub fn main() -> Self {
        Self::new(&Looper::main())
    }

    /// The looper that it posts to.
    pub fn looper(&self) -> &Looper {
        &self.looper
    }

    /// Queues `work`. If the looper has quit, drops it and returns `None`.
    pub fn post(&self, work: impl FnOnce() + Send + 'static) -> Option<Posted> {
        self.post_delayed(Duration::ZERO, work)
    }

    /// Queues `work` to run after `delay`.
    pub fn post_delayed(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> Option<Posted> {
        let (due, task) = (time::after(delay), Task::new(work));
        // SAFETY: `self` keeps the handle.
        let ticket = unsafe { (host().looper_post)(self.looper.handle(), self.owner, due, task) };
        (ticket.serial != 0).then(|| Posted { looper: self.looper.clone(), ticket })
    }

    /// Drops all that this handler has posted and that has not yet run.
    pub fn remove_all(&self) {
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_remove_all)(self.looper.handle(), self.owner) }
    }
}

/// A closure in a looper's queue. Dropping this leaves it there.
#[derive(Debug)]
pub struct Posted {
    looper: Looper,
    ticket: Ticket,
}

impl Posted {
    /// Drops the closure, and says whether it was still waiting.
    pub fn remove(self) -> bool {
        // SAFETY: `self` keeps the handle.
        unsafe { (host().looper_remove)(self.looper.handle(), self.ticket) }
    }
}
