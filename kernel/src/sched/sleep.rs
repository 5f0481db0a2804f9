//! Putting threads to sleep, and waking them.

use super::thread::{List, State, Wait};
use super::{Scheduler, ThreadRef};
use binder_driver::ProcessKey;
use binder_driver::table::Key;
use sys::Instant;
use sys::limits::PROCESSES;

/// The lists of sleeping threads. A process has its own, so none can lengthen another's search.
pub struct Sleepers {
    by_process: [List; PROCESSES],
    on_log: List,
    on_machine: List,
}

impl Sleepers {
    pub const fn new() -> Self {
        Self { by_process: [List::EMPTY; _], on_log: List::EMPTY, on_machine: List::EMPTY }
    }

    #[inline(always)]
    fn list(&mut self, wait: Wait, process: ProcessKey) -> Option<&mut List> {
        match wait {
            Wait::Binder => None,
            Wait::Futex(_) | Wait::Child => Some(&mut self.by_process[process.index() % PROCESSES]),
            Wait::Log => Some(&mut self.on_log),
            _ => Some(&mut self.on_machine),
        }
    }
}

impl Scheduler {
    /// Puts this core's thread to sleep.
    #[inline(always)]
    pub fn sleep(&mut self, key: ThreadRef, wait: Wait, deadline: Instant) {
        let thread = &mut self.threads[key];
        thread.state = State::Waiting(wait);
        if let Some(list) = self.sleepers.list(wait, thread.process) {
            list.push_back(&mut self.threads, key);
        }
        if deadline != Instant::NEVER {
            self.set_deadline(key, deadline);
        }
    }

    /// Wakes a thread that is asleep.
    pub fn wake(&mut self, key: ThreadRef) {
        self.end_wait(key);
        self.make_ready(key);
    }

    /// Wakes a thread that is in no list, as one that waits for binder is not.
    #[inline(always)]
    pub fn wake_unlisted(&mut self, key: ThreadRef) {
        self.clear_deadline(key);
        self.make_ready(key);
    }

    /// Wakes up to `count` of a process's threads that sleep on `wait`, longest sleeper first.
    #[inline(always)]
    pub fn wake_in(&mut self, process: ProcessKey, wait: Wait, mut count: u32) {
        let mut next = self.sleepers.list(wait, process).and_then(|list| list.first);
        while count > 0
            && let Some(key) = next
        {
            next = self.threads[key].next;
            if self.threads[key].state == State::Waiting(wait)
                && let Some(list) = self.sleepers.list(wait, process)
            {
                list.remove(&mut self.threads, key);
                self.wake_unlisted(key);
                count -= 1;
            }
        }
    }

    /// Wakes all that sleep on something which is no one process's.
    pub fn wake_all(&mut self, wait: Wait) {
        self.wake_in(ProcessKey::at(0), wait, u32::MAX);
    }

    pub(super) fn end_wait(&mut self, key: ThreadRef) {
        let thread = &self.threads[key];
        if let State::Waiting(wait) = thread.state
            && let Some(list) = self.sleepers.list(wait, thread.process)
        {
            list.remove(&mut self.threads, key);
        }
        self.clear_deadline(key);
    }
}
