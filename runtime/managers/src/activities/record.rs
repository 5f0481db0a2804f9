//! What the system knows about one activity.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::time::Duration;

use morula_api::{
    ActivityFlags, ActivityInfo, ActivityToken, Bundle, Callback, ComponentName, Configuration,
    Intent, IntentFlags, Uid,
};
use slotmap::{Key, KeyData};

use super::task::{Identity, TaskKey};
use crate::components::Grant;
use crate::processes::ProcessId;

slotmap::new_key_type! {
    pub(crate) struct ActivityId;
}

impl ActivityId {
    pub(super) fn token(self) -> ActivityToken {
        ActivityToken(self.data().as_ffi())
    }

    pub(super) fn from_token(token: ActivityToken) -> Option<Self> {
        Some(Self::from(KeyData::from_ffi(token.0))).filter(|id| id.token() == token)
    }
}

/// The state that an activity was last sent to, or has reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It has a place in a task, and has never had an instance.
    Initializing,
    /// Visible under a translucent activity.
    Started,
    /// In front.
    Resumed,
    /// Told to pause.
    Pausing,
    /// Paused.
    Paused,
    /// Told to stop.
    Stopping,
    /// Stopped.
    Stopped,
    /// Told to destroy itself.
    Destroying,
    /// Its process died. It keeps its place, and gets a new instance when it next shows.
    Destroyed,
}

/// Android's spelling.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Initializing => "INITIALIZING",
            Self::Started => "STARTED",
            Self::Resumed => "RESUMED",
            Self::Pausing => "PAUSING",
            Self::Paused => "PAUSED",
            Self::Stopping => "STOPPING",
            Self::Stopped => "STOPPED",
            Self::Destroying => "DESTROYING",
            Self::Destroyed => "DESTROYED",
        })
    }
}

/// Who waits for an activity's result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ResultRequest {
    pub from: ActivityId,
    pub code: u32,
}

/// What a new instance could be made from, were the process to die now.
pub(super) enum Memory {
    /// Its intent alone: no instance has done anything yet.
    Fresh,
    Saved(Bundle),
    /// It has been in front since it last saved.
    Lost,
}

/// An activity's launches, by which one that keeps dying is given up.
#[derive(Default)]
pub(super) struct Attempts {
    /// Launches since it last saved its state.
    pub launches: u32,
    pub last_launch: Duration,
    /// It has been sent to the front or launched, and has not answered.
    pub unanswered: bool,
    /// The last such attempt ended in the death of the process.
    pub failed: bool,
}

pub(super) struct Record {
    pub info: Arc<ActivityInfo>,
    pub intent: Intent,
    pub launched_by: Uid,
    pub task: TaskKey,
    pub state: State,
    /// Out of the history, and waiting only to be destroyed.
    pub finishing: bool,
    /// Whether a report is due, and so a timer is running.
    pub awaited: bool,
    /// The process that it is in or waits for.
    pub process: Option<ProcessId>,
    pub result_to: Option<ResultRequest>,
    /// Intents and results for its next resume. They are kept until that is reported, in case
    /// the process turns out to be dead.
    pub pending: Vec<Callback>,
    /// How many of `pending` its present instance has been sent.
    pub pending_sent: usize,
    pub memory: Memory,
    pub attempts: Attempts,
    /// What its instance last heard.
    pub configuration: Configuration,
    /// The URIs that its intents and results have let its app use.
    pub grants: Vec<Grant>,
}

impl Record {
    pub fn new(Identity { info, intent, launched_by }: Identity, task: TaskKey) -> Self {
        Self {
            info,
            intent,
            launched_by,
            task,
            state: State::Initializing,
            finishing: false,
            awaited: false,
            process: None,
            result_to: None,
            pending: Vec::new(),
            pending_sent: 0,
            memory: Memory::Fresh,
            attempts: Attempts::default(),
            configuration: Configuration::default(),
            grants: Vec::new(),
        }
    }

    /// Has a grant last as long as the activity.
    pub fn keep(&mut self, grant: Grant) {
        if !self.grants.contains(&grant) {
            self.grants.push(grant);
        }
    }

    /// The identity that a task would get from it.
    pub fn identity(&self) -> Identity {
        Identity {
            info: self.info.clone(),
            intent: self.intent.clone(),
            launched_by: self.launched_by,
        }
    }

    /// The activity whose code runs; never an alias.
    pub fn name(&self) -> &ComponentName {
        self.info.real_activity()
    }

    pub fn uid(&self) -> Uid {
        self.info.component.uid()
    }

    /// The process that holds its instance, if it has one.
    pub fn host(&self) -> Option<ProcessId> {
        self.process.filter(|_| !matches!(self.state, State::Initializing | State::Destroyed))
    }

    pub fn has(&self, flag: ActivityFlags) -> bool {
        self.info.flags.contains(flag)
    }

    pub fn is_opaque(&self) -> bool {
        !self.info.flags.intersects(ActivityFlags::TRANSLUCENT | ActivityFlags::NO_DISPLAY)
    }

    pub fn is_no_history(&self) -> bool {
        self.has(ActivityFlags::NO_HISTORY) || self.intent.flags().contains(IntentFlags::NO_HISTORY)
    }
}
