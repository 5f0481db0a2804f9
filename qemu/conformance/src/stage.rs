//! What a check can do to a system, and what it can see of it.

use morula_api::{Bundle, ComponentName, Intent, ResultCode};

/// The test app, which has the name that the recorded cases use.
pub const PACKAGE: &str = "android.server.wm.cts";

/// An intent for one of the test app's activities, such as `A`.
pub fn intent(activity: &str) -> Intent {
    Intent::explicit(ComponentName::new(PACKAGE, &format!(".{activity}")))
}

/// Why a check did not pass.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The system did something else than Android does.
    #[error("{0}")]
    Difference(String),
    /// The system refused to start an activity.
    #[error("the start was refused: {0}")]
    Refused(String),
    /// A command's output is not what a working system gives.
    #[error("the system answered: {0}")]
    Unexpected(String),
    /// The shell could not be reached.
    #[error(transparent)]
    Shell(Box<dyn std::error::Error + Send + Sync>),
}

/// An activity's instance. Those of one process are numbered in the order that they were created.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instance(pub i32);

/// A callback that the test app got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// Which instance got it.
    pub instance: Instance,
    /// Its class, in full.
    pub class: String,
    /// Android's name for it without the `on`, and then in brackets what it brought, if anything.
    pub callback: String,
}

/// A task, as `dumpsys` shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    /// Its number.
    pub id: u32,
    /// Top to bottom, each with its state.
    pub activities: Vec<(ComponentName, String)>,
}

/// What an activity is to do, in the order of these methods. It travels as a bundle.
#[derive(Clone, Debug, Default)]
pub struct Deed(pub Bundle);

impl Deed {
    /// Starts an activity.
    pub fn start(intent: Intent) -> Self {
        Self::default().with("start", intent)
    }

    /// Asks for that activity's result.
    pub fn for_result(self, request_code: i32) -> Self {
        self.with("request", request_code)
    }

    /// Finishes with a result.
    pub fn finish(self, code: ResultCode) -> Self {
        self.with("finish", code.0)
    }

    /// Calls `recreate`.
    pub fn recreate(self) -> Self {
        self.with("recreate", true)
    }

    /// Anything else that the app can do.
    pub fn with(self, key: &str, value: impl Into<morula_api::Value>) -> Self {
        Self(self.0.with(key, value))
    }

    /// `intent`, made to have its activity do this inside `callback`.
    pub fn inside(self, callback: &str, intent: Intent) -> Intent {
        intent.with_extra(callback, self.0)
    }
}

/// A system with the test app installed. Each action returns once the system has settled.
pub trait Stage {
    /// Force-stops the app, and goes home.
    fn reset(&mut self) -> Result<(), Failure>;

    /// Has an instance do something. Without one, or if it is gone, the app's context does.
    fn act(&mut self, actor: Option<Instance>, deed: &Deed) -> Result<(), Failure>;

    /// Presses Back.
    fn press_back(&mut self) -> Result<(), Failure>;

    /// Kills the app's main process.
    fn kill(&mut self) -> Result<(), Failure>;

    /// Changes the configuration's night mode.
    fn set_night_mode(&mut self, night: bool) -> Result<(), Failure>;

    /// Takes the callbacks since this was last asked.
    fn events(&mut self) -> Result<Vec<Event>, Failure>;

    /// The tasks that have activities, front to back.
    fn tasks(&mut self) -> Result<Vec<Task>, Failure>;
}
