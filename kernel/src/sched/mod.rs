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

pub use thread::{Thread, ThreadRef, Wait};

use crate::arch::context::Resumption;
use crate::arch::cpu::CoreId;
use cores::Core;
use deadlines::Deadlines;
use ready::ReadyQueue;
use sleep::Sleepers;
use sys::limits::CORES;
use sys::{Instant, Priority, Result};
use thread::{State, Threads};

/// The large fields are last, as in [`crate::kernel::Kernel`].
#[repr(C)]
pub struct Scheduler {
    pub threads: Threads,
    deadlines: Deadlines,
    cores: [Core; CORES],
    /// A bit for each core that has nothing to do, and has not been sent for.
    idle: u8,
    online: u8,
    /// The first thread that this trap has woken. It is ready, but in no list.
    woken: Option<ThreadRef>,
    /// This trap has done something that may cost a running thread its core, or needs another core.
    unsettled: bool,
    pub switches: u64,
    pub idles: u64,
    ready: ReadyQueue,
    sleepers: Sleepers,
}

impl Scheduler {
    pub const fn new(threads: Threads) -> Self {
        Self {
            threads,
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
    pub fn current(&self) -> Option<ThreadRef> {
        self.cores[CoreId::this().index()].current
    }

    /// Makes sure that [`Self::add`] cannot fail.
    pub fn reserve(&mut self) -> Result<()> {
        self.threads.reserve()?;
        self.deadlines.reserve(self.threads.count() as usize + 1)
    }

    /// Adds a thread that is ready to run.
    pub fn add(&mut self, thread: Thread) -> ThreadRef {
        let key = self.threads.insert(thread);
        self.make_ready(key);
        key
    }

    /// Ends a thread. If it is running on another core, that core is told to leave it, and this returns
    /// false: the thread lasts until that core's [`Self::take_evicted`].
    pub fn remove(&mut self, key: ThreadRef) -> bool {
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
    pub fn yield_core(&mut self, key: ThreadRef) {
        self.queue_woken();
        self.threads[key].state = State::Ready;
        self.ready.push_back(&mut self.threads, key);
    }

    pub fn set_wanted(&mut self, key: ThreadRef, wanted: Priority) {
        self.threads[key].wanted = wanted;
        self.refresh_priority(key);
    }

    pub fn set_ceiling(&mut self, key: ThreadRef, ceiling: Priority) {
        self.threads[key].ceiling = ceiling;
        self.refresh_priority(key);
    }

    /// Returns the floor that the thread had.
    #[inline(always)]
    pub fn set_floor(&mut self, key: ThreadRef, floor: Priority) -> Priority {
        let before = core::mem::replace(&mut self.threads[key].floor, floor);
        self.refresh_priority(key);
        before
    }

    #[inline(always)]
    fn refresh_priority(&mut self, key: ThreadRef) {
        let thread = &self.threads[key];
        if thread.priority != thread.due_priority() {
            self.run_at(key, thread.due_priority());
        }
    }

    fn run_at(&mut self, key: ThreadRef, priority: Priority) {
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
    fn make_ready(&mut self, key: ThreadRef) {
        self.threads[key].state = State::Ready;
        self.unsettled = true;
        match self.woken {
            None => self.woken = Some(key),
            Some(_) => self.queue_behind_woken(key),
        }
    }

    #[inline(never)]
    fn queue_behind_woken(&mut self, key: ThreadRef) {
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
        let unsettled = core::mem::take(&mut self.unsettled);
        let resumption = match self.current() {
            Some(thread) if self.threads[thread].state == State::Running => {
                let same = Some(self.threads[thread].context.resumption());
                if !unsettled {
                    return same;
                }
                self.queue_woken();
                // An idle core can take whatever outranks this thread.
                if self.idle == 0 && self.ready.has_above(self.threads[thread].priority) {
                    self.pre_empt(thread)
                } else {
                    same
                }
            }
            _ => {
                let next = self.take_next();
                self.switch_to(next)
            }
        };
        if !self.ready.is_empty() {
            self.share_out();
        }
        resumption
    }

    /// Has this core's thread wait for binder with no deadline, and [settles](Self::settle).
    #[inline(always)]
    pub fn hand_over(&mut self, thread: ThreadRef) -> Option<Resumption> {
        self.sleep(thread, Wait::Binder, Instant::NEVER);
        self.unsettled = false;
        let next = self.take_next();
        let resumption = self.switch_to(next);
        if !self.ready.is_empty() {
            self.share_out();
        }
        resumption
    }

    #[inline(never)]
    fn pre_empt(&mut self, thread: ThreadRef) -> Option<Resumption> {
        self.threads[thread].state = State::Ready;
        self.ready.push_front(&mut self.threads, thread);
        let next = self.ready.pop(&mut self.threads);
        self.switch_to(next)
    }

    #[inline(always)]
    fn take_next(&mut self) -> Option<ThreadRef> {
        if let Some(woken) = self.woken.take() {
            if !self.ready.has_above(self.threads[woken].priority) {
                return Some(woken);
            }
            self.ready.push_back(&mut self.threads, woken);
        }
        self.ready.pop(&mut self.threads)
    }
}
