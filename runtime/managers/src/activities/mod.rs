//! Activities and tasks, by Android's rules.
//!
//! An event only changes what ought to be: which activities are in which task, in what order, and
//! which are finishing. `transitions` then compares that with what is, and sends the transactions
//! that close the gap. A start goes through `start` (may it happen?), `placement` (where does it
//! go?) and `transitions`, in that order.

mod back;
mod death;
mod dump;
mod finish;
mod hierarchy;
mod home;
mod limits;
mod placement;
mod recents;
mod record;
mod reset;
mod start;
mod task;
mod timing;
mod transitions;

use alloc::vec::Vec;

use morula_api::{ActivityToken, ComponentName, Configuration, TaskId, Uid};

pub use self::recents::TaskError;
pub use self::record::State;
pub use self::start::Started;
pub use self::timing::{LaunchEnd, LaunchId, LaunchReport};
use self::{hierarchy::Hierarchy, record::ActivityId};
use crate::Caller;
use crate::processes::ProcessId;
use crate::system::System;

/// Every activity and task, and what the user sees of them.
#[derive(Default)]
pub struct Activities {
    hierarchy: Hierarchy,
    /// At most one activity is resumed or pausing: the next resumes only once this has paused.
    front: Option<ActivityId>,
    /// Front to back.
    visible: Vec<ActivityId>,
    /// Those that have been started and not told to stop since. Only they can need stopping.
    awake: Vec<ActivityId>,
    /// The process of the activity that was stopped last, home aside.
    previous: Option<ProcessId>,
    /// The activity that has been sent Back, and has reported nothing since.
    back_unanswered: Option<ActivityId>,
    /// How many activities owe a report.
    awaited: usize,
    asleep: bool,
    /// Whether the pause that the present event causes is the user's doing.
    user_leaving: bool,
    /// Whether an event has come since the last transactions were worked out.
    unsettled: bool,
    /// Whether `visible` or the focus has changed since that was last announced.
    visible_changed: bool,
    configuration: Configuration,
    home: home::Home,
    recents: recents::Recents,
    timing: timing::Timing,
}

/// An activity that the user can see, or will as soon as it has drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VisibleActivity<'a> {
    /// What its process knows it by.
    pub token: ActivityToken,
    /// Which activity it is.
    pub activity: &'a ComponentName,
    /// The task that it is in.
    pub task: TaskId,
    /// Where it runs, or is about to.
    pub process: Option<ProcessId>,
    /// Whether it has been started there, and so can draw.
    pub started: bool,
    /// What the user knows it by.
    pub label: &'a str,
    /// Whether those behind it show through.
    pub translucent: bool,
    /// Whether it is resumed, and so gets the input.
    pub focused: bool,
}

/// The most that a process's activities mean to the user, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Presence {
    /// It has none.
    None,
    /// All are stopped, and would come back from their saved state.
    Stopped,
    /// As `Stopped`, and the user left one of them last.
    Previous,
    /// As `Stopped`, and one is home.
    Home,
    /// One is hidden and has yet to save its state.
    Stopping,
    /// One is visible.
    Visible,
    /// One is in front.
    Top,
}

/// The token names no activity in the caller's process. After a time-out that is no one's fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the token names no activity in the calling process")]
pub struct BadToken;

/// The deadlines of this module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ActivityTimer {
    /// An activity has to report the state that it was sent to.
    Report(ActivityId),
    /// The launch under way has to end.
    Launch,
    /// Back has to be handled.
    Back,
    /// Home, which kept dying, may be tried again.
    HomeRetry,
}

impl Activities {
    /// What is on the screen, front to back.
    pub fn visible(&self) -> impl DoubleEndedIterator<Item = VisibleActivity<'_>> {
        self.visible.iter().map(|&id| {
            let record = &self.hierarchy[id];
            VisibleActivity {
                token: id.token(),
                activity: record.name(),
                task: self.hierarchy[record.task].id,
                process: record.process,
                started: matches!(
                    record.state,
                    State::Started | State::Resumed | State::Pausing | State::Paused
                ),
                label: record.info.component.display_label(),
                translucent: !record.is_opaque(),
                focused: record.state == State::Resumed,
            }
        })
    }

    /// The tasks front to back, each with its activities top to bottom.
    pub fn tasks(
        &self,
    ) -> impl Iterator<Item = (TaskId, impl Iterator<Item = (&ComponentName, State)>)> {
        let hierarchy = &self.hierarchy;
        let tasks = hierarchy.front_to_back().filter(|&task| !hierarchy[task].stack.is_empty());
        tasks.map(move |task| {
            let records = hierarchy[task].stack.iter().rev().map(|&id| &hierarchy[id]);
            (hierarchy[task].id, records.map(|record| (record.name(), record.state)))
        })
    }

    /// The configuration that visible activities are in.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// What the activities of `process`, which runs as `uid`, mean to the user.
    pub fn presence(&self, process: ProcessId, uid: Uid) -> Presence {
        let presences = self.hierarchy.hosted_by(process, uid).map(|id| {
            let record = &self.hierarchy[id];
            match record.state {
                _ if self.visible.first() == Some(&id) => Presence::Top,
                _ if self.visible.contains(&id) => Presence::Visible,
                State::Started | State::Resumed | State::Pausing | State::Paused => {
                    Presence::Stopping
                }
                State::Stopping => Presence::Stopping,
                _ if self.hierarchy.home == Some(record.task) => Presence::Home,
                _ if self.previous == Some(process) => Presence::Previous,
                _ => Presence::Stopped,
            }
        });
        presences.max().unwrap_or(Presence::None)
    }

    /// Whether a launch is under way.
    pub fn is_launching(&self) -> bool {
        self.timing.is_underway()
    }

    /// Whether the device is asleep.
    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// Whether no launch is under way, and every activity has reached the state that it was sent to.
    pub fn is_idle(&self) -> bool {
        !self.timing.is_underway()
            && self.awaited == 0
            && self.visible.iter().all(|&id| self.hierarchy[id].host().is_some())
    }

    pub(crate) fn is_unsettled(&self) -> bool {
        self.unsettled
    }
}

/// Takes the events that concern activities and tasks.
pub struct ActivityManager<'a> {
    state: &'a mut Activities,
    system: &'a mut System,
}

impl<'a> ActivityManager<'a> {
    pub(crate) fn new(state: &'a mut Activities, system: &'a mut System) -> Self {
        state.unsettled = true;
        Self { state, system }
    }

    /// Puts the device to sleep, which stops every activity, or wakes it.
    pub fn set_asleep(&mut self, asleep: bool) {
        if core::mem::replace(&mut self.state.asleep, asleep) != asleep {
            self.system.announce_sleep(asleep);
        }
    }

    /// Changes the configuration. Visible activities follow at once, the others when they show.
    pub fn set_configuration(&mut self, configuration: Configuration) {
        if self.state.configuration != configuration {
            self.system.announce_configuration(&self.state.configuration, &configuration);
            self.state.configuration = configuration;
        }
    }

    /// The task that one of the caller's activities is in.
    pub fn task_of(&self, caller: Caller, token: ActivityToken) -> Result<TaskId, BadToken> {
        let hierarchy = &self.state.hierarchy;
        Ok(hierarchy[hierarchy[self.owned(caller, token)?].task].id)
    }

    /// The activity that waits for the result of one of the caller's, as `getCallingActivity`.
    pub fn calling_activity(
        &self,
        caller: Caller,
        token: ActivityToken,
    ) -> Result<Option<&ComponentName>, BadToken> {
        let hierarchy = &self.state.hierarchy;
        let request = hierarchy[self.owned(caller, token)?].result_to;
        Ok(request.and_then(|request| hierarchy.get(request.from)).map(|record| record.name()))
    }

    pub(crate) fn timer_expired(&mut self, timer: ActivityTimer) {
        match timer {
            ActivityTimer::Report(id) => self.report_overdue(id),
            ActivityTimer::Launch => self.end_launch(LaunchEnd::TimedOut),
            ActivityTimer::Back => self.back_overdue(),
            ActivityTimer::HomeRetry => self.state.home.allow_start(),
        }
    }

    /// The activity that `token` names, if the caller's process holds it.
    fn owned(&self, caller: Caller, token: ActivityToken) -> Result<ActivityId, BadToken> {
        let id = ActivityId::from_token(token).ok_or(BadToken)?;
        let host = self.state.hierarchy.get(id).and_then(|record| record.host());
        host.filter(|&host| self.system.processes.is(host, caller)).map(|_| id).ok_or(BadToken)
    }
}
