//! What any part of an app can ask of the system.

use crate::host::{self, host};
use crate::{Configuration, Intent, RecentTask, StartError, StartOutcome, TaskId};
use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};
use binder::{Binder, Interface, Status, Strong};
use morula_api::StartRequest;
use morula_api::interfaces::app::{IActivityManager, i_activity_manager};
use morula_api::interfaces::os::{IProperties, i_properties};
use once_cell::race::OnceBox;

/// What any part of an app can ask of the system. It is free to copy, and any thread may use it.
#[derive(Clone, Copy, Debug)]
pub struct Context(());

impl Context {
    pub(crate) const fn new() -> Self {
        Self(())
    }

    /// The app's package.
    pub fn package_name(&self) -> &'static str {
        (host().package_name)().as_str()
    }

    /// The state of the device, as this process last heard of it.
    pub fn configuration(&self) -> Configuration {
        host::ask(|result| (host().configuration)(result)).unwrap_or_default()
    }

    /// Starts an activity from outside one, and so as if with [`NEW_TASK`](crate::IntentFlags::NEW_TASK).
    pub fn start_activity(&self, intent: Intent) -> Result<StartOutcome, StartError> {
        start(intent.into())
    }

    /// The app's own tasks, the most recently used first. The home app sees every app's.
    pub fn recent_tasks(&self) -> Result<Vec<RecentTask>, Status> {
        activity_manager().get_recent_tasks()
    }

    /// Returns to one of [`recent_tasks`](Self::recent_tasks).
    pub fn move_task_to_front(&self, task: TaskId) -> Result<(), Status> {
        activity_manager().move_task_to_front(task.0 as i32)
    }

    /// Finishes the activities of one of [`recent_tasks`](Self::recent_tasks), and forgets it.
    pub fn remove_task(&self, task: TaskId) -> Result<(), Status> {
        activity_manager().remove_task(task.0 as i32)
    }

    /// Each app's last cold start, by phase. It takes [`DUMP`](morula_api::permission::DUMP).
    pub fn cold_starts(&self) -> Result<Vec<crate::ColdStart>, Status> {
        activity_manager().get_cold_starts()
    }

    /// Every process and its memory. It takes [`DUMP`](morula_api::permission::DUMP).
    pub fn memory_usage(&self) -> Result<crate::MemoryUsage, Status> {
        activity_manager().get_memory_usage()
    }

    /// A system property, which is empty if it was never set.
    pub fn system_property(&self, name: &str) -> Result<String, Status> {
        service::<dyn IProperties>(i_properties::SERVICE)?.get(name)
    }
}

/// Looks up one of the system's services.
pub(crate) fn service<I: Interface + ?Sized>(name: &str) -> binder::Result<Strong<I>> {
    let found: Option<Binder> = host::ask(|result| (host().service)(name.into(), result));
    found.map(Strong::from_binder).ok_or(binder::Error::DeadObject)
}

/// One of system_server's services, looked up on first use. No app outlives them.
pub(crate) struct SystemService<I: ?Sized> {
    name: &'static str,
    found: OnceBox<Strong<I>>,
}

impl<I: Interface + ?Sized> SystemService<I> {
    pub(crate) const fn new(name: &'static str) -> Self {
        Self { name, found: OnceBox::new() }
    }

    pub(crate) fn get(&self) -> &Strong<I> {
        self.found.get_or_init(|| Box::new(service(self.name).expect("system_server has died")))
    }
}

pub(crate) fn activity_manager() -> &'static Strong<dyn IActivityManager> {
    static MANAGER: SystemService<dyn IActivityManager> =
        SystemService::new(i_activity_manager::SERVICE);
    MANAGER.get()
}

pub(crate) fn start(mut request: StartRequest) -> Result<StartOutcome, StartError> {
    let since = (host().stamp)();
    if let Cow::Owned(intent) = crate::content::typed(&request.intent) {
        request.intent = intent;
    }
    if crate::activity::monitor::HOOKS.get().is_some_and(|hooks| (hooks.starting)(&request)) {
        return Ok(StartOutcome::Success);
    }
    let answer = activity_manager().start_activity(&request, &since);
    answer.map_err(|status| status.error().map_or(StartError::Aborted, StartError::NotSent))?.0
}
