//! Follows a launch from the request to the resume, for `am start -W` and the benchmarks.

use core::time::Duration;

use morula_api::{ComponentName, LaunchKind};

use super::record::ActivityId;
use super::{ActivityManager, ActivityTimer, State};
use crate::Effect;
use crate::timers::Timer;

const LAUNCH_TIMEOUT: Duration = Duration::from_secs(10);

/// Ties a start to the [`LaunchReport`] that ends it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaunchId(u64);

/// How a launch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaunchEnd {
    /// The activity has resumed.
    Resumed,
    /// It finished, died or was covered first.
    Abandoned,
    /// It has not resumed in time, and still may.
    TimedOut,
}

/// A launch that has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LaunchReport {
    /// Which launch.
    pub id: LaunchId,
    /// How it ended.
    pub end: LaunchEnd,
    /// The activity. If the first one started another before it had resumed, the last.
    pub activity: ComponentName,
    /// Whether that is in the home task.
    pub is_home: bool,
    /// How much had to be made.
    pub kind: LaunchKind,
    /// The time since the request.
    pub elapsed: Duration,
}

/// Only the top activity can resume, so only one launch is under way at a time.
#[derive(Default)]
pub(super) struct Timing {
    last_id: LaunchId,
    current: Option<Underway>,
}

struct Underway {
    target: ActivityId,
    activity: ComponentName,
    is_home: bool,
    kind: LaunchKind,
    since: Duration,
}

impl Timing {
    pub fn is_underway(&self) -> bool {
        self.current.is_some()
    }

    /// `id` has no instance, and perhaps no process either.
    pub fn needs_instance(&mut self, id: ActivityId, has_process: bool) {
        if let Some(launch) = self.current.as_mut().filter(|launch| launch.target == id) {
            let warm = has_process && launch.kind != LaunchKind::Cold;
            launch.kind = if warm { LaunchKind::Warm } else { LaunchKind::Cold };
        }
    }
}

impl ActivityManager<'_> {
    /// A start by `source` has left `target` on top.
    pub(super) fn begin_launch(
        &mut self,
        target: ActivityId,
        source: Option<ActivityId>,
    ) -> Option<LaunchId> {
        let hierarchy = &self.state.hierarchy;
        let record = &hierarchy[target];
        let (activity, is_home) = (record.name().clone(), hierarchy.home == Some(record.task));
        if let Some(launch) = &mut self.state.timing.current
            && (launch.target == target || Some(launch.target) == source)
        {
            (launch.target, launch.activity, launch.is_home) = (target, activity, is_home);
            return Some(self.state.timing.last_id);
        }
        if record.state == State::Resumed || self.state.asleep {
            return None;
        }
        self.end_launch(LaunchEnd::Abandoned);
        let (timing, since) = (&mut self.state.timing, self.system.now);
        timing.last_id.0 += 1;
        timing.current = Some(Underway { target, activity, is_home, kind: LaunchKind::Hot, since });
        self.system.set_timer(Timer::Activity(ActivityTimer::Launch), LAUNCH_TIMEOUT);
        Some(timing.last_id)
    }

    pub(super) fn launch_resumed(&mut self, id: ActivityId) {
        if self.launch_target() == Some(id) {
            self.end_launch(LaunchEnd::Resumed);
        }
    }

    pub(super) fn abandon_launch_unless(&mut self, top: Option<ActivityId>) {
        if self.launch_target() != top {
            self.end_launch(LaunchEnd::Abandoned);
        }
    }

    pub(super) fn end_launch(&mut self, end: LaunchEnd) {
        let timing = &mut self.state.timing;
        let Some(Underway { activity, is_home, kind, since, .. }) = timing.current.take() else {
            return;
        };
        let (id, elapsed) = (timing.last_id, self.system.now - since);
        self.system.timers.cancel(Timer::Activity(ActivityTimer::Launch));
        self.system.emit(Effect::LaunchEnded(LaunchReport {
            id,
            end,
            activity,
            is_home,
            kind,
            elapsed,
        }));
    }

    fn launch_target(&self) -> Option<ActivityId> {
        self.state.timing.current.as_ref().map(|launch| launch.target)
    }
}
