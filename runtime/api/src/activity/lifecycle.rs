//! The executor: turns a client transaction into an activity's callbacks, in Android's order.

use super::{ActivityResult, Callback, Configuration, FinalState, Report};
use crate::{Bundle, Intent};

/// Where an instance is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Not created yet.
    New,
    /// Created, and not yet visible.
    Created,
    /// Visible.
    Started,
    /// In front.
    Resumed,
    /// No longer in front.
    Paused,
    /// Hidden.
    Stopped,
    /// Gone.
    Destroyed,
}

/// One callback of an activity. Each is named after Android's, without the `on`.
#[derive(Debug)]
pub enum Step<'a> {
    /// Make the instance, from saved state if there is any.
    Create(Option<&'a Bundle>),
    /// It is about to start again after a stop.
    Restart,
    /// It becomes visible.
    Start,
    /// Follows the first start, if there is saved state.
    RestoreInstanceState(&'a Bundle),
    /// Ends the first start.
    PostCreate(Option<&'a Bundle>),
    /// It comes to the front, perhaps only on its way to another state.
    Resume,
    /// It gains or loses the focus.
    TopResumedActivityChanged(bool),
    /// The user is leaving it.
    UserLeaveHint,
    /// It leaves the front.
    Pause,
    /// It is hidden.
    Stop,
    /// Follows a stop, unless it is finishing.
    SaveInstanceState(&'a mut Bundle),
    /// Drop the instance.
    Destroy,
    /// Never comes while it is resumed.
    NewIntent(&'a Intent),
    /// Never comes while it is resumed.
    ActivityResult(&'a ActivityResult),
    /// The configuration changed in ways that it handles itself.
    ConfigurationChanged(&'a Configuration),
    /// The user pressed Back.
    BackPressed,
}

impl Step<'_> {
    /// Android's name for the callback.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Create(_) => "onCreate",
            Self::Restart => "onRestart",
            Self::Start => "onStart",
            Self::RestoreInstanceState(_) => "onRestoreInstanceState",
            Self::PostCreate(_) => "onPostCreate",
            Self::Resume => "onResume",
            Self::TopResumedActivityChanged(_) => "onTopResumedActivityChanged",
            Self::UserLeaveHint => "onUserLeaveHint",
            Self::Pause => "onPause",
            Self::Stop => "onStop",
            Self::SaveInstanceState(_) => "onSaveInstanceState",
            Self::Destroy => "onDestroy",
            Self::NewIntent(_) => "onNewIntent",
            Self::ActivityResult(_) => "onActivityResult",
            Self::ConfigurationChanged(_) => "onConfigurationChanged",
            Self::BackPressed => "onBackPressed",
        }
    }
}

/// What holds an activity's instance and runs its code.
pub trait ActivityHost {
    /// Runs one callback.
    fn perform(&mut self, step: Step<'_>);

    /// Whether the activity has asked to finish. Any callback may do that.
    fn is_finishing(&self) -> bool;
}

/// One activity's place in its life, across all the instances that it has in one process.
#[derive(Debug)]
pub struct Lifecycle {
    stage: Stage,
    top_resumed: bool,
    /// From the last stop until the next resume, for an instance that may replace this one.
    saved: Option<Bundle>,
}

impl Lifecycle {
    /// An activity about to be created, with the saved state of its [`Launch`](super::Launch).
    pub fn new(saved_state: Option<Bundle>) -> Self {
        Self { stage: Stage::New, top_resumed: false, saved: saved_state }
    }

    /// Where the instance is now.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Runs a transaction's callbacks, walks to its final state, and says what to report.
    pub fn execute(
        &mut self,
        callbacks: &[Callback],
        final_state: Option<FinalState>,
        host: &mut impl ActivityHost,
    ) -> Option<Report> {
        let origin = self.stage;
        for callback in callbacks {
            self.run(callback, host);
        }
        let Some(final_state) = final_state else {
            self.rest_at(origin, host);
            return None;
        };
        let (stage, report) = match final_state {
            FinalState::Start => (Stage::Started, None),
            FinalState::Resume => (Stage::Resumed, Some(Report::Resumed)),
            FinalState::Pause { user_leaving, .. } => {
                if user_leaving && self.stage == Stage::Resumed {
                    self.set_top_resumed(false, host);
                    host.perform(Step::UserLeaveHint);
                }
                (Stage::Paused, Some(Report::Paused))
            }
            FinalState::Stop => {
                self.walk(Stage::Stopped, host);
                return Some(Report::Stopped(self.saved.clone()));
            }
            FinalState::Destroy => (Stage::Destroyed, Some(Report::Destroyed)),
        };
        self.rest_at(stage, host);
        report
    }

    /// Replaces the instance by a new one in the same state, as `Activity.recreate` does.
    pub fn recreate(&mut self, host: &mut impl ActivityHost) {
        let origin = self.stage;
        self.discard_instance(host);
        self.rest_at(origin, host);
    }

    fn run(&mut self, callback: &Callback, host: &mut impl ActivityHost) {
        match callback {
            Callback::NewIntent(intent) => self.deliver(Step::NewIntent(intent), host),
            Callback::Result(result) => self.deliver(Step::ActivityResult(result), host),
            Callback::Relaunch(_) => self.discard_instance(host),
            _ if matches!(self.stage, Stage::New | Stage::Destroyed) => {}
            Callback::ConfigurationChanged(new) => host.perform(Step::ConfigurationChanged(new)),
            Callback::BackPressed => host.perform(Step::BackPressed),
        }
    }

    /// Intents and results arrive just before a resume, so that one always follows them.
    fn deliver(&mut self, step: Step<'_>, host: &mut impl ActivityHost) {
        if host.is_finishing() {
            return;
        }
        let in_front = matches!(self.stage, Stage::Resumed | Stage::Paused);
        self.walk(if in_front { Stage::Paused } else { Stage::Started }, host);
        if matches!(self.stage, Stage::Started | Stage::Paused) && !host.is_finishing() {
            host.perform(step);
        }
    }

    fn discard_instance(&mut self, host: &mut impl ActivityHost) {
        if host.is_finishing() || matches!(self.stage, Stage::New | Stage::Destroyed) {
            return;
        }
        self.walk(Stage::Stopped, host);
        if !host.is_finishing() {
            host.perform(Step::Destroy);
            self.stage = Stage::New;
        }
    }

    /// Only an activity that stays resumed gets the focus, not one that passes through.
    fn rest_at(&mut self, stage: Stage, host: &mut impl ActivityHost) {
        self.walk(stage, host);
        if self.stage == Stage::Resumed && !host.is_finishing() {
            self.set_top_resumed(true, host);
        }
    }

    fn walk(&mut self, goal: Stage, host: &mut impl ActivityHost) {
        let origin = self.stage;
        while let Some(next) = next_stage(origin, self.stage, goal) {
            if matches!(next, Stage::Started | Stage::Resumed) && host.is_finishing() {
                break;
            }
            self.enter(next, goal, host);
        }
    }

    fn enter(&mut self, next: Stage, goal: Stage, host: &mut impl ActivityHost) {
        match next {
            Stage::New => {}
            Stage::Created => host.perform(Step::Create(self.saved.as_ref())),
            Stage::Started if self.stage == Stage::Created => self.first_start(host),
            Stage::Started => {
                host.perform(Step::Restart);
                host.perform(Step::Start);
            }
            Stage::Resumed => {
                self.saved = None;
                host.perform(Step::Resume);
            }
            Stage::Paused => {
                self.set_top_resumed(false, host);
                host.perform(Step::Pause);
            }
            Stage::Stopped => {
                host.perform(Step::Stop);
                self.saved = None;
                if goal != Stage::Destroyed && !host.is_finishing() {
                    host.perform(Step::SaveInstanceState(self.saved.insert(Bundle::new())));
                }
            }
            Stage::Destroyed => host.perform(Step::Destroy),
        }
        self.stage = next;
    }

    fn first_start(&self, host: &mut impl ActivityHost) {
        host.perform(Step::Start);
        if let Some(saved) = &self.saved {
            host.perform(Step::RestoreInstanceState(saved));
        }
        host.perform(Step::PostCreate(self.saved.as_ref()));
    }

    fn set_top_resumed(&mut self, top_resumed: bool, host: &mut impl ActivityHost) {
        if self.top_resumed != top_resumed {
            self.top_resumed = top_resumed;
            host.perform(Step::TopResumedActivityChanged(top_resumed));
        }
    }
}

/// The stage after `now` on the way from `origin` to `goal`.
///
/// An instance that was resting at started stops without resuming. One that is only passing
/// through started goes the whole way round, as on Android.
fn next_stage(origin: Stage, now: Stage, goal: Stage) -> Option<Stage> {
    use Stage::{Created, Destroyed, New, Paused, Resumed, Started, Stopped};
    Some(match (now, goal) {
        _ if now == goal => return None,
        (Destroyed, _) | (_, New) | (New, Destroyed) => return None,
        (New, _) => Created,
        (_, Created) => return None,
        (Created | Stopped, Destroyed) => Destroyed,
        (Created | Stopped, _) => Started,
        (Started, Stopped | Destroyed) if origin == Started => Stopped,
        (Started, _) | (Paused, Resumed) => Resumed,
        (Resumed, _) => Paused,
        (Paused, _) => Stopped,
    })
}
