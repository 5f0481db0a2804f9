//! The process's activities. [`Lifecycle`] decides which callbacks run; this passes them to the app.

use crate::process::{self, call, call_for, call_with};
use alloc::{string::String, vec::Vec};
use morula_api::abi::{Answer, Callback, InstanceId};
use morula_api::{ActivityHost, ActivityToken, ClientTransaction, ComponentName, Intent, Launch};
use morula_api::{Lifecycle, Report, Stage, Step, WindowSpec};
use rt::sync::Mutex;
use sys::trace::Phase;

/// Only the main thread uses it, and holds it across callbacks.
static ACTIVITIES: Mutex<Vec<(Lifecycle, Activity)>> = Mutex::new(Vec::new());

struct Activity {
    id: InstanceId,
    class: ComponentName,
    /// The class's short name.
    log_tag: String,
    intent: Intent,
    finishing: bool,
    /// The last window that it was given.
    window: Option<WindowSpec>,
}

/// Runs a transaction, and reports the state that it ends in.
pub fn execute(transaction: &ClientTransaction) {
    let ClientTransaction { token, launch, callbacks, final_state, .. } = transaction;
    let id = InstanceId(token.0);
    let mut activities = ACTIVITIES.lock();
    if let Some(Launch { activity, intent, configuration, saved_state, .. }) = launch {
        sys::mark(Phase::ActivityCreate);
        process::configure(configuration);
        let activity = Activity::new(id, activity, intent);
        activities.push((Lifecycle::new(saved_state.clone()), activity));
    }
    let Some(index) = activities.iter().rposition(|(_, activity)| activity.id == id) else {
        return;
    };
    let (lifecycle, activity) = &mut activities[index];
    for callback in callbacks {
        use morula_api::Callback::{ConfigurationChanged, Relaunch};
        if let ConfigurationChanged(configuration) | Relaunch(configuration) = callback {
            process::configure(configuration);
        }
    }
    if launch.is_none() {
        activity.settle_finishing(transaction.finishes());
    }
    let outcome = lifecycle.execute(callbacks, *final_state, activity);
    if let Some(outcome) = &outcome {
        report(*token, outcome, &activity.log_tag);
    }
    if lifecycle.stage() == Stage::Destroyed || outcome == Some(Report::Destroyed) {
        activities.remove(index);
    }
}

/// Has a visible activity present a frame.
pub fn show(token: ActivityToken, spec: WindowSpec) {
    let id = InstanceId(token.0);
    if let Some((_, activity)) = ACTIVITIES.lock().iter_mut().find(|(_, it)| it.id == id) {
        activity.window = Some(spec);
        call_with(Callback::ACTIVITY_SHOW, id, |args| args.write(&spec));
    }
}

/// Android's `Activity.recreate`.
pub fn recreate(id: InstanceId) {
    if let Some((lifecycle, activity)) = ACTIVITIES.lock().iter_mut().find(|(_, it)| it.id == id) {
        activity.settle_finishing(false);
        lifecycle.recreate(activity);
    }
}

pub fn trim_memory(level: i32) {
    for (_, activity) in ACTIVITIES.lock().iter() {
        call_with(Callback::ACTIVITY_TRIM_MEMORY, activity.id, |args| args.write(&level));
    }
}

/// The system refuses a token that it has given up waiting for, and that does no harm.
fn report(token: ActivityToken, outcome: &Report, log_tag: &str) {
    if let Err(status) = process::manager().report_activity(&token, outcome)
        && let (Some(error), Report::Stopped(Some(_))) = (status.error(), outcome)
    {
        log::error!(target: log_tag, "Its saved state will not outlive the process: {error}");
        report(token, &Report::Stopped(None), log_tag);
    }
}

impl Activity {
    fn new(id: InstanceId, class: &ComponentName, intent: &Intent) -> Self {
        let log_tag = [class.package(), "/", class.short_class()].concat();
        Self {
            id,
            class: class.clone(),
            log_tag,
            intent: intent.clone(),
            finishing: false,
            window: None,
        }
    }

    /// Since the last callback, either side may have decided that the activity is to finish.
    fn settle_finishing(&mut self, by_system: bool) {
        let callback = if by_system {
            Callback::ACTIVITY_MARK_FINISHING
        } else {
            Callback::ACTIVITY_IS_FINISHING
        };
        self.finishing |= call(callback, self.id) == Answer::FINISHING;
    }
}

impl ActivityHost for Activity {
    fn perform(&mut self, step: Step) {
        match step {
            Step::Restart | Step::Start => _ = sys::mark(Phase::Start),
            Step::Resume => _ = sys::mark(Phase::Resume),
            _ => {}
        }
        let _span = rt::trace::span(step.name());
        process::log(&self.log_tag, step.name());
        let id = self.id;
        let answer = match step {
            Step::Create(saved) => {
                // The system does not hear of a new instance that takes over a window.
                if let Some(spec) = self.window {
                    crate::looper::MAIN.post(move || show(ActivityToken(id.0), spec));
                }
                process::create(Callback::ACTIVITY_CREATE, id, &self.class, |args| {
                    args.write(&self.intent)?;
                    args.write(&saved)
                })
            }
            Step::Restart => call(Callback::ACTIVITY_RESTART, id),
            Step::Start => call(Callback::ACTIVITY_START, id),
            Step::RestoreInstanceState(saved) => {
                call_with(Callback::ACTIVITY_RESTORE_INSTANCE_STATE, id, |args| args.write(saved))
            }
            Step::PostCreate(saved) => {
                call_with(Callback::ACTIVITY_POST_CREATE, id, |args| args.write(&saved))
            }
            Step::Resume => call(Callback::ACTIVITY_RESUME, id),
            Step::TopResumedActivityChanged(is_top) => {
                call_with(Callback::ACTIVITY_TOP_RESUMED_CHANGED, id, |args| args.write(&is_top))
            }
            Step::UserLeaveHint => call(Callback::ACTIVITY_USER_LEAVE_HINT, id),
            Step::Pause => call(Callback::ACTIVITY_PAUSE, id),
            Step::Stop => call(Callback::ACTIVITY_STOP, id),
            Step::SaveInstanceState(state) => {
                call_for(Callback::ACTIVITY_SAVE_INSTANCE_STATE, id, state)
            }
            Step::Destroy => call_for(Callback::ACTIVITY_DESTROY, id, &mut self.intent),
            Step::NewIntent(intent) => {
                call_with(Callback::ACTIVITY_NEW_INTENT, id, |args| args.write(intent))
            }
            Step::ActivityResult(result) => {
                call_with(Callback::ACTIVITY_RESULT, id, |args| args.write(result))
            }
            Step::ConfigurationChanged(new) => {
                call_with(Callback::ACTIVITY_CONFIGURATION_CHANGED, id, |args| args.write(new))
            }
            Step::BackPressed => call(Callback::ACTIVITY_BACK_PRESSED, id),
        };
        self.finishing |= answer == Answer::FINISHING;
    }

    fn is_finishing(&self) -> bool {
        self.finishing
    }
}
