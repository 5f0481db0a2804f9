//! Which thread runs where.
//!
//! Waking and sleeping only change records. The choice is made once, by [`Scheduler::settle`], as a
//! core leaves the kernel. A thread that wakes another and then sleeps hands it the core directly,
//! which is binder's fast path.

mod cores;
mod deadlines;
mod ready;
mod sleep;
mod thread;
mod timer;

pub use thread::{Thread, Wait};

use crate::arch::context::Resumption;
use crate::arch::cpu::CoreId;
use binder_driver::ThreadKey;
use cores::Core;
use deadlines::Deadlines;
use ready::ReadyQueue;
use sleep::Sleepers;
use sys::limits::CORES;
use sys::{Priority, Result};
use thread::{State, Threads};

pub struct Scheduler {
    pub threads: Threads,
    ready: ReadyQueue,
    sleepers: Sleepers,
    deadlines: Deadlines,
    cores: [Core; CORES],
    /// A bit for each core that has nothing to do, and has not been sent for.
    idle: u8,
    online: u8,
    /// The first thread that this trap has woken. It is ready, but in no list.
    woken: Option<ThreadKey>,
    /// This trap has done something that may change who should run.
    unsettled: bool,
    pub switches: u64,
    pub idles: u64,
}

impl Scheduler {
    pub const fn new() -> Self {
        Self {
            threads: Threads::new(),
            ready: ReadyQueue::new(),
            sleepers: Sleepers::new(),
            deadlines: Deadlines::new(),
            cores: [Core::OFF; _],
            idle: 0,
            online: 0,
            woken: None,
            unsettled: false,
            switches: 0,
            idles: 0,
        }
    }

    /// The thread whose registers are on this core. `None` if it was killed while it ran.
    #[inline(always)]
    pub fn current(&self) -> Option<ThreadKey> {
        self.cores[CoreId::this().index()].current
    }

    /// Whether the thread that trapped can simply go on.
    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        !self.unsettled
    }

    /// Makes sure that [`Self::add`] cannot fail.
    pub fn reserve(&mut self) -> Result<()> {
        self.threads.reserve(1, usize::MAX, |_| Ok(()))?;
        self.deadlines.reserve(self.threads.count() as usize + 1)
    }

    /// Adds a thread that is ready to run.
    pub fn add(&mut self, thread: Thread) -> ThreadKey {
        let key = self.threads.insert(thread);
        self.make_ready(key);
        key
    }

    /// Ends a thread. If it is running on another core, that core is told to leave it, and this returns
    /// false: the thread lasts until that core's [`Self::take_evicted`].
    pub fn remove(&mut self, key: ThreadKey) -> bool {
        match self.threads[key].state {
            State::Running if self.current() != Some(key) => {
                self.evict(key);
                return false;
            }
            State::Running => {}
            State::Ready if self.woken == Some(key) => self.woken = None,
            State::Ready => self.ready.remove(&mut self.threads, key),
            State::Waiting(_) => self.end_wait(key),
        }
        if self.current() == Some(key) {
            self.vacate();
        }
        self.threads.remove(key);
        true
    }

    /// Sends this core's thread behind the others of its priority.
    pub fn yield_core(&mut self, key: ThreadKey) {
        self.queue_woken();
        self.threads[key].state = State::Ready;
        self.ready.push_back(&mut self.threads, key);
        self.unsettled = true;
    }

    pub fn set_wanted(&mut self, key: ThreadKey, wanted: Priority) {
        self.threads[key].wanted = wanted;
        self.refresh_priority(key);
    }

    pub fn set_ceiling(&mut self, key: ThreadKey, ceiling: Priority) {
        self.threads[key].ceiling = ceiling;
        self.refresh_priority(key);
    }

    /// Returns the floor that the thread had.
    #[inline(always)]
    pub fn set_floor(&mut self, key: ThreadKey, floor: Priority) -> Priority {
        let before = core::mem::replace(&mut self.threads[key].floor, floor);
        self.refresh_priority(key);
        before
    }

    #[inline(always)]
    fn refresh_priority(&mut self, key: ThreadKey) {
        let thread = &self.threads[key];
        if thread.priority != thread.due_priority() {
            self.run_at(key, thread.due_priority());
        }
    }

    fn run_at(&mut self, key: ThreadKey, priority: Priority) {
        let queued = self.threads[key].state == State::Ready && self.woken != Some(key);
        if queued {
            self.ready.remove(&mut self.threads, key);
        }
        self.threads[key].priority = priority;
        if queued {
            self.ready.push_back(&mut self.threads, key);
        }
        self.unsettled = true;
    }

    #[inline(always)]
    fn make_ready(&mut self, key: ThreadKey) {
        self.threads[key].state = State::Ready;
        self.unsettled = true;
        match self.woken {
            None => self.woken = Some(key),
            Some(_) => self.queue_behind_woken(key),
        }
    }

    #[inline(never)]
    fn queue_behind_woken(&mut self, key: ThreadKey) {
        self.queue_woken();
        self.ready.push_back(&mut self.threads, key);
    }

    #[inline(always)]
    fn queue_woken(&mut self) {
        if let Some(woken) = self.woken.take() {
            self.ready.push_back(&mut self.threads, woken);
        }
    }

    /// Gives this core the thread that should have it, and sends for other cores if more are ready.
    #[inline(always)]
    pub fn settle(&mut self) -> Option<Resumption> {
        self.unsettled = false;
        let running = self.current().filter(|&key| self.threads[key].state == State::Running);
        let next = match (running, self.woken) {
            (None, Some(woken)) if !self.ready.has_above(self.threads[woken].priority) => {
                self.woken.take()
            }
            _ => {
                self.queue_woken();
                self.choose(running)
            }
        };
        let resumption = self.switch_to(next);
        if !self.ready.is_empty() {
            self.share_out();
        }
        resumption
    }

    #[inline(always)]
    fn choose(&mut self, running: Option<ThreadKey>) -> Option<ThreadKey> {
        if let Some(key) = running {
            // An idle core can take whatever outranks this thread.
            if self.idle != 0 || !self.ready.has_above(self.threads[key].priority) {
                return running;
            }
            self.threads[key].state = State::Ready;
            self.ready.push_front(&mut self.threads, key);
        }
        self.ready.pop(&mut self.threads)
    }
}
