//! What each launch costs, from the request until the activity is heard to have resumed.

use crate::cold_starts::ColdStarts;
use crate::server::{self, State};
use alloc::{collections::VecDeque, vec::Vec};
use core::time::Duration;
use managers::Caller;
use managers::activities::{LaunchEnd, LaunchId, LaunchReport, Started};
use morula_api::{LaunchKind, Stamp, StartError, StartRequest};
use sys::trace::{Marked, Phase};

/// Launches that are remembered, for those who wait for one.
const KEPT: usize = 16;

/// Begins a phase of a start.
pub fn mark(phase: Phase) -> Stamp {
    let Marked { instructions, cycles, .. } = sys::mark(phase);
    Stamp { instructions, cycles }
}

/// For a launch that the trace is not to take for a start.
pub fn stamp() -> Stamp {
    let sys::Counters { instructions, cycles, .. } = sys::counters().unwrap_or_default();
    Stamp { instructions, cycles }
}

#[derive(Clone, Debug)]
pub struct Ended {
    pub report: LaunchReport,
    /// Unknown if the system started the activity by itself.
    pub cost: Option<Stamp>,
    /// The same, up to its first frame on the screen, once there is one.
    pub cost_to_frame: Option<Stamp>,
    /// When it ended.
    pub at: Duration,
    since: Option<Stamp>,
}

#[derive(Default)]
pub struct Launches {
    /// The launch under way, and perhaps one that it has just replaced.
    begun: Vec<(LaunchId, Stamp)>,
    /// The newest is first.
    ended: VecDeque<Ended>,
    total: usize,
    pub cold_starts: ColdStarts,
}

impl State {
    /// Starts an activity, and counts its launch from `since`.
    pub fn start_activity(
        &mut self,
        caller: Caller,
        request: StartRequest,
        since: Stamp,
    ) -> Result<Started, StartError> {
        let started = self.managers.activities().start(caller, request).inspect_err(|error| {
            log::warn!(target: "ActivityManager", "Refused a start by uid {}: {error}", caller.uid);
        })?;
        sys::mark(Phase::Pause);
        self.launches.begin(started.launch, since);
        Ok(started)
    }

    /// Ends the count, and tells those who wait for it. Home's first launch ends the boot.
    pub fn launch_ended(&mut self, report: LaunchReport) {
        let is_home = report.is_home;
        let cost = self.launches.end(report);
        if is_home {
            self.finish_boot(cost);
        }
        server::wake_waiters();
    }
}

impl Launches {
    /// A start that joins a launch under way leaves its beginning where it was.
    pub fn begin(&mut self, launch: Option<LaunchId>, since: Stamp) {
        if let Some(id) = launch.filter(|&id| self.begun.iter().all(|(other, _)| *other != id)) {
            self.begun.push((id, since));
        }
    }

    fn end(&mut self, report: LaunchReport) -> Option<Stamp> {
        let end @ Marked { instructions, cycles, .. } = sys::mark(Phase::FirstFrame);
        let index = self.begun.iter().position(|(id, _)| *id == report.id);
        let since = index.map(|index| self.begun.swap_remove(index).1);
        if let (Some(since), LaunchKind::Cold, LaunchEnd::Resumed) =
            (since, report.kind, report.end)
        {
            self.cold_starts.record(report.activity.package(), since, end);
        }
        let cost = since.map(|since| Stamp { instructions, cycles }.since(since));
        let at = rt::time::uptime();
        self.ended.truncate(KEPT - 1);
        self.ended.push_front(Ended { report, cost, cost_to_frame: None, at, since });
        self.total += 1;
        cost
    }

    /// A launch's first frame is on the screen.
    pub fn displayed(&mut self, id: LaunchId) -> Option<&Ended> {
        let ended = self.ended.iter_mut().find(|ended| ended.report.id == id)?;
        let now = mark(Phase::Shown);
        ended.cost_to_frame = ended.since.map(|since| now.since(since));
        Some(ended)
    }

    /// How many have ended.
    pub fn total(&self) -> usize {
        self.total
    }

    /// Those that have ended since [`total`](Self::total) was `mark`, newest first.
    pub fn ended_since(&self, mark: usize) -> impl Iterator<Item = &Ended> {
        self.ended.iter().take(self.total - mark)
    }
}
