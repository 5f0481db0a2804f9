//! The one queue of deadlines that all the managers share.

use alloc::collections::VecDeque;
use core::time::Duration;

use morula_api::Uid;

use crate::activities::ActivityTimer;
use crate::components::ComponentTimer;
use crate::processes::ProcessId;

/// What a deadline is for. At most one of each value is pending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timer {
    /// A new process has to attach.
    Attach(ProcessId),
    /// A persistent app, which kept dying, may be started again.
    Persistent(Uid),
    Activity(ActivityTimer),
    Component(ComponentTimer),
}

/// Pending deadlines, soonest first. Only work in flight has one, so there are few.
#[derive(Default)]
pub(crate) struct Timers(VecDeque<(Duration, Timer)>);

impl Timers {
    /// Sets `timer` to expire at `deadline`, in place of any deadline that it had.
    pub fn set(&mut self, timer: Timer, deadline: Duration) {
        self.cancel(timer);
        let place = self.0.partition_point(|&(other, _)| other <= deadline);
        self.0.insert(place, (deadline, timer));
    }

    pub fn cancel(&mut self, timer: Timer) {
        if let Some(place) = self.0.iter().position(|&(_, other)| other == timer) {
            self.0.remove(place);
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.front().map(|&(deadline, _)| deadline)
    }

    /// Takes the soonest timer that has expired by `now`.
    pub fn pop_expired(&mut self, now: Duration) -> Option<Timer> {
        self.0.pop_front_if(|(deadline, _)| *deadline <= now).map(|(_, timer)| timer)
    }
}
