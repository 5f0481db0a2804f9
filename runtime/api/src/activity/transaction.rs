//! Client transactions, which the activity manager sends, and the reports that answer them.

use alloc::vec::Vec;

use super::Configuration;
use crate::{Bundle, ComponentName, Intent};

/// Names one activity. The system accepts it only from the process that it was given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActivityToken(pub u64);

/// All that one activity is to do next: come into being, run some callbacks, reach a state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClientTransaction {
    /// The activity.
    pub token: ActivityToken,
    /// Present if the activity has no instance yet.
    pub launch: Option<Launch>,
    /// To be run in order, each in the state that it needs.
    pub callbacks: Vec<Callback>,
    /// The state to end in. With none, the activity ends where it began and nothing is reported.
    pub final_state: Option<FinalState>,
}

impl ClientTransaction {
    /// A transaction for an instance that exists.
    pub fn new(
        token: ActivityToken,
        callbacks: Vec<Callback>,
        final_state: Option<FinalState>,
    ) -> Self {
        Self { token, launch: None, callbacks, final_state }
    }

    /// Whether the activity is on its way out, which it may not have asked for itself.
    pub fn finishes(&self) -> bool {
        matches!(
            self.final_state,
            Some(FinalState::Pause { finishing: true, .. } | FinalState::Destroy)
        )
    }
}

/// What it takes to make an instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Launch {
    /// The activity whose code runs; never an alias.
    pub activity: ComponentName,
    /// The intent that started it.
    pub intent: Intent,
    /// The configuration that it starts in.
    pub configuration: Configuration,
    /// What an earlier instance saved before its process died.
    pub saved_state: Option<Bundle>,
}

impl Launch {
    /// The launch of `activity`.
    pub fn new(
        activity: ComponentName,
        intent: Intent,
        configuration: Configuration,
        saved_state: Option<Bundle>,
    ) -> Self {
        Self { activity, intent, configuration, saved_state }
    }
}

/// Something for an activity to hear of, other than a change of state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Callback {
    /// A launch chose this instance rather than make another.
    NewIntent(Intent),
    /// An activity that it started for a result has finished.
    Result(ActivityResult),
    /// The configuration changed in ways that the activity handles itself.
    ConfigurationChanged(Configuration),
    /// Replace the instance by a new one in this configuration, carrying its saved state over.
    Relaunch(Configuration),
    /// The user pressed Back.
    BackPressed,
}

/// The state that a transaction ends in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FinalState {
    /// Visible under a translucent activity.
    Start,
    /// In front, and top-resumed.
    Resume,
    /// No longer in front.
    Pause {
        /// The user chose to leave it, so it gets the user-leave hint first.
        user_leaving: bool,
        /// It will be destroyed next.
        finishing: bool,
    },
    /// Hidden, with its state saved.
    Stop,
    /// Gone.
    Destroy,
}

/// An app's word that an activity has reached the final state of a transaction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Report {
    /// It has resumed, so those that it covers can be stopped.
    Resumed,
    /// It has paused, so the next can resume.
    Paused,
    /// It has stopped, and saved this unless it is finishing.
    Stopped(Option<Bundle>),
    /// It is gone.
    Destroyed,
}

/// How an activity that was started for a result ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResultCode(pub i32);

impl ResultCode {
    /// It did what was asked.
    pub const OK: Self = Self(-1);
    /// It set no result, could not start, or died.
    pub const CANCELED: Self = Self(0);
    /// The lowest code that apps may give a meaning of their own.
    pub const FIRST_USER: Self = Self(1);
}

/// The answer to a start for a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ActivityResult {
    /// The number that the caller gave its request.
    pub request_code: u32,
    /// How it ended.
    pub code: ResultCode,
    /// What came back with it.
    pub data: Option<Intent>,
}

impl ActivityResult {
    /// The answer to `request_code`.
    pub fn new(request_code: u32, code: ResultCode, data: Option<Intent>) -> Self {
        Self { request_code, code, data }
    }
}
