//! What the activity manager and an app's process say to each other about activities.

mod cold_start;
mod configuration;
mod lifecycle;
mod start;
mod task;
mod transaction;
mod wire;

pub use cold_start::{ColdStart, StartPhase};
pub use configuration::{Configuration, Orientation};
pub use lifecycle::{ActivityHost, Lifecycle, Stage, Step};
pub use start::{LaunchKind, StartError, StartOutcome, StartRequest, StartResult};
pub use task::{FinishScope, RecentTask, TaskId};
pub use transaction::{
    ActivityResult, ActivityToken, Callback, ClientTransaction, FinalState, Launch, Report,
    ResultCode,
};
