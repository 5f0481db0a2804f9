//! Time slices and deadlines, without a tick.
//!
//! A core's timer is set only when it must fire sooner than it was going to. It is left alone when a
//! thread wakes early, which costs one idle interrupt instead of two writes for each wait.

use super::thread::{State, Wait};
use super::{Scheduler, ThreadRef};
use crate::arch::cpu;
use sys::{Instant, Priority};

const SLICES_PER_SECOND: u64 = 200;
/// After this many slices, the threads in the background get one, however busy the apps in front are.
const SLICES_PER_MERCY: u8 = 8;

impl Scheduler {
    /// The slice belongs to the core, not the thread: two threads that hand it back and forth use it up.
    #[inline(always)]
    pub(super) fn start_slice(&mut self) {
        if self.core().slice_end == Instant::NEVER {
            self.set_slice_end(Instant(cpu::now().0 + cpu::ticks_per_second() / SLICES_PER_SECOND));
        }
    }

    pub(super) fn cancel_slice(&mut self) {
        if self.core().slice_end != Instant::NEVER {
            self.set_slice_end(Instant::NEVER);
        }
    }

    fn set_slice_end(&mut self, end: Instant) {
        self.core().slice_end = end;
        self.program_timer();
    }

    pub fn end_slice_if_due(&mut self, now: Instant) {
        let core = self.core();
        if core.slice_end > now {
            return;
        }
        core.slice_end = Instant::NEVER;
        core.slices = (core.slices + 1) % SLICES_PER_MERCY;
        if core.slices == 0 {
            for priority in (0..Priority::APP.0).map(Priority) {
                if let Some(key) = self.ready.first_at(priority) {
                    self.run_at(key, Priority::APP);
                }
            }
        }
        if let Some(key) = self.current() {
            self.refresh_priority(key);
            self.yield_core(key);
        }
    }

    pub(super) fn set_deadline(&mut self, key: ThreadRef, deadline: Instant) {
        self.deadlines.insert(&mut self.threads, key, deadline);
        self.interrupt_by(deadline);
    }

    /// Sees to it that some core's timer fires at `deadline` or sooner.
    #[inline(always)]
    pub fn interrupt_by(&mut self, deadline: Instant) {
        if self.cores.iter().all(|core| deadline < core.alarm) {
            self.core().alarm = deadline;
            self.program_timer();
        }
    }

    #[inline(always)]
    pub(super) fn clear_deadline(&mut self, key: ThreadRef) {
        if let Some(place) = self.threads[key].deadline {
            self.threads[key].deadline = None;
            self.deadlines.remove(&mut self.threads, place);
        }
    }

    /// A thread whose deadline has come, and what it waits for.
    pub fn overdue(&self, now: Instant) -> Option<(ThreadRef, Wait)> {
        let (_, key) = self.deadlines.earliest().filter(|&(deadline, _)| deadline <= now)?;
        let State::Waiting(wait) = self.threads[key].state else {
            unreachable!("only a sleeping thread has a deadline")
        };
        Some((key, wait))
    }

    /// Sets this core's timer after it has fired. One core is enough for the next deadline.
    pub fn rearm(&mut self) {
        self.core().alarm = Instant::NEVER;
        if let Some((deadline, _)) = self.deadlines.earliest()
            && self.cores.iter().all(|core| deadline < core.alarm)
        {
            self.core().alarm = deadline;
        }
        self.program_timer();
    }

    fn program_timer(&mut self) {
        let core = self.core();
        cpu::set_timer(core.alarm.min(core.slice_end));
    }
}
