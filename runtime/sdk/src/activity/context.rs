//! What an activity can do.

use super::{Activity, ActivityHandle};
use crate::context::{activity_manager, start};
use crate::{ComponentName, Context, Intent, ResultCode, StartError, StartOutcome, TaskId, host};
use core::{cell::Cell, ops::Deref};
use morula_api::abi::InstanceId;
use morula_api::{ActivityToken, FinishScope, Size, StartRequest};

/// One activity's own [`Context`], which each of its callbacks is given.
#[derive(Debug)]
pub struct ActivityContext {
    app: Context,
    pub(super) token: ActivityToken,
    name: ComponentName,
    intent: Intent,
    result: (ResultCode, Option<Intent>),
    pub(super) finishing: bool,
    /// Whether it has started an activity since its window last looked.
    pub(super) leaving: Cell<bool>,
    pub(super) window_size: Size,
}

impl Deref for ActivityContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.app
    }
}

impl ActivityContext {
    pub(super) fn new(token: ActivityToken, name: ComponentName, intent: Intent) -> Self {
        let result = (ResultCode::CANCELED, None);
        let (finishing, leaving, window_size) = Default::default();
        Self { app: Context::new(), token, name, intent, result, finishing, leaving, window_size }
    }

    /// The activity's package and class.
    pub fn component_name(&self) -> &ComponentName {
        &self.name
    }

    /// The intent that started it. A new intent does not replace this one by itself.
    pub fn intent(&self) -> &Intent {
        &self.intent
    }

    /// Replaces [`intent`](Self::intent).
    pub fn set_intent(&mut self, intent: Intent) {
        self.intent = intent;
    }

    /// The room that its [view](Activity::view) has. It is zero until that is first asked for.
    pub fn window_size(&self) -> Size {
        self.window_size
    }

    /// The way back to this activity, which is an `A`, from another thread or a later time.
    pub fn handle<A: Activity>(&self) -> ActivityHandle<A> {
        ActivityHandle::new(self.instance())
    }

    pub(super) fn instance(&self) -> InstanceId {
        InstanceId(self.token.0)
    }

    /// Starts an activity: in this one's task, unless the flags or its launch mode say otherwise.
    pub fn start_activity(&self, intent: Intent) -> Result<StartOutcome, StartError> {
        start(self.request(intent))
    }

    /// Starts an activity whose result comes to [`Activity::on_activity_result`].
    pub fn start_activity_for_result(
        &self,
        intent: Intent,
        request_code: u32,
    ) -> Result<StartOutcome, StartError> {
        start(StartRequest { request_code: Some(request_code), ..self.request(intent) })
    }

    /// Starts an activity, unless this very instance would be given the intent. Then the outcome is
    /// [`StartOutcome::ReturnIntentToCaller`].
    pub fn start_activity_if_needed(&self, intent: Intent) -> Result<StartOutcome, StartError> {
        start(StartRequest { only_if_needed: true, ..self.request(intent) })
    }

    fn request(&self, intent: Intent) -> StartRequest {
        self.leaving.set(true);
        StartRequest { from: Some(self.token), ..intent.into() }
    }

    /// Sets what [`finish`](Self::finish) sends to the activity that waits for a result.
    pub fn set_result(&mut self, code: ResultCode, data: Option<Intent>) {
        self.result = (code, data);
    }

    /// The activity that waits for this one's result.
    pub fn calling_activity(&self) -> Option<ComponentName> {
        activity_manager().get_calling_activity(&self.token).ok()?
    }

    /// Ends the activity. The callbacks that take it down follow the one that calls this.
    pub fn finish(&mut self) {
        self.finish_with(FinishScope::Activity);
    }

    /// Ends it, and those right below it that have the same affinity.
    pub fn finish_affinity(&mut self) {
        self.finish_with(FinishScope::Affinity);
    }

    /// Ends it, and if it is the root of its task, removes the task from recents too.
    pub fn finish_and_remove_task(&mut self) {
        self.finish_with(FinishScope::Task);
    }

    fn finish_with(&mut self, scope: FinishScope) {
        if core::mem::replace(&mut self.finishing, true) {
            return;
        }
        let finish = |code: ResultCode, data| {
            activity_manager().finish_activity(&self.token, code.0, data, &scope)
        };
        if let Err(status) = finish(self.result.0, self.result.1.as_ref())
            && let Some(error) = status.error()
        {
            log::error!("{} finishes without its result: {error}", self.name);
            let _ = finish(ResultCode::CANCELED, None);
        }
    }

    /// Ends the activities that this one started with `request_code`.
    pub fn finish_activity(&self, request_code: u32) {
        // This fails only if the system has already forgotten this activity.
        let _ = activity_manager().finish_sub_activity(&self.token, request_code as i32);
    }

    /// Whether it is on its way out, at its own wish or the system's.
    pub fn is_finishing(&self) -> bool {
        self.finishing
    }

    /// Does what Back does by default: an app's entry point that was started from home moves to
    /// the back with its task, home stays, and any other activity finishes.
    pub fn go_back(&mut self) {
        if activity_manager().go_back(&self.token) == Ok(true) {
            self.finish();
        }
    }

    /// Has a new instance take this one's place, with its saved state, once the callback returns.
    pub fn recreate(&self) {
        (host::host().activity_recreate)(self.instance());
    }

    /// The task that it is in, unless the system has already forgotten it.
    pub fn task_id(&self) -> Option<TaskId> {
        activity_manager().get_task_for_activity(&self.token).ok().map(|id| TaskId(id as u32))
    }

    /// Sends its task behind all others, and says whether it went. Without `non_root`, only the
    /// task's root may.
    pub fn move_task_to_back(&self, non_root: bool) -> bool {
        activity_manager().move_activity_task_to_back(&self.token, non_root) == Ok(true)
    }
}
