//! A request to start an activity, and how it can end.

use alloc::sync::Arc;

use super::ActivityToken;
use crate::{ComponentName, Intent};

/// The arguments of `startActivity`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StartRequest {
    /// What to start.
    pub intent: Intent,
    /// The activity that asks, if an activity does.
    pub from: Option<ActivityToken>,
    /// Asks for a result, to be sent to `from` with this number. As on Android, -1 (`u32::MAX`)
    /// asks for none.
    pub request_code: Option<u32>,
    /// Do nothing if `from` is the very activity that would get the intent.
    pub only_if_needed: bool,
}

impl From<Intent> for StartRequest {
    fn from(intent: Intent) -> Self {
        Self { intent, ..Self::default() }
    }
}

/// The system's answer to a [`StartRequest`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StartResult(pub Result<StartOutcome, StartError>);

/// What an accepted start did. The values are those of Android's `ActivityManager.START_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartOutcome {
    /// A new instance is on its way.
    Success = 0,
    /// The start was only wanted if needed, and the caller itself is the activity asked for.
    ReturnIntentToCaller = 1,
    /// An existing task came to the front.
    TaskToFront = 2,
    /// The task was in front already; an existing instance may have been given the intent.
    DeliveredToTop = 3,
}

/// How much had to be made before an activity could resume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaunchKind {
    /// Its process and the activity.
    Cold,
    /// The activity, in a process that was running.
    Warm,
    /// Nothing: an existing instance came back.
    Hot,
}

impl LaunchKind {
    /// The word that `am start -W` prints.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Cold => "COLD",
            Self::Warm => "WARM",
            Self::Hot => "HOT",
        }
    }
}

/// Why an activity was not started.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// No enabled activity has a filter that matches the implicit intent.
    #[error("no activity handles the intent; a filter needs the DEFAULT category to be chosen")]
    NotFound,
    /// The explicit intent names no enabled activity.
    #[error(
        "activity class {{{0}}} does not exist; is it declared, and enabled, in its package's AndroidManifest.xml?"
    )]
    NotDeclared(ComponentName),
    /// `FORWARD_RESULT` came with a request code.
    #[error("FORWARD_RESULT cannot be used while asking for a result")]
    ForwardAndRequestConflict,
    /// The activity belongs to another app, which has not exported it.
    #[error("permission denied: {0} is not exported")]
    NotExported(ComponentName),
    /// The caller lacks the activity's permission.
    #[error("permission denied: {activity} requires {permission}")]
    MissingPermission {
        /// The activity that was asked for.
        activity: ComponentName,
        /// What the caller would have to hold.
        permission: Arc<str>,
    },
    /// The intent's flags grant a URI that the caller cannot grant.
    #[error("{0}")]
    CannotGrant(Arc<str>),
    /// The calling activity's token belongs to another process.
    #[error("the calling activity is not in the caller's process")]
    ForeignToken,
    /// The app has as many activities as it may, or as many as this caller may start in it.
    #[error("too many activities in the app of {0}")]
    TooManyActivities(ComponentName),
    /// An activity has as many intents and results waiting for it as it may.
    #[error("too many intents and results are waiting for {0}")]
    TooMuchPending(ComponentName),
    /// The system already keeps as many bytes of intents and saved state for the app as it will.
    #[error("the intents and saved state kept for the app of {0} are too large")]
    TooLarge(ComponentName),
    /// The request did not reach the system, as when its extras are too large.
    #[error("the request could not be sent: {0}")]
    NotSent(binder::Error),
    /// The activity did not come up for a test that waited for it, or the system refused for a
    /// reason that is newer than this SDK.
    #[error("the start was aborted")]
    Aborted,
}

impl StartError {
    /// The nearest of Android's `ActivityManager.START_*` codes.
    pub fn code(&self) -> i32 {
        match self {
            Self::NotFound => -91,
            Self::NotDeclared(_) => -92,
            Self::ForwardAndRequestConflict => -93,
            Self::NotExported(_)
            | Self::MissingPermission { .. }
            | Self::CannotGrant(_)
            | Self::ForeignToken => -94,
            _ => 102,
        }
    }
}
