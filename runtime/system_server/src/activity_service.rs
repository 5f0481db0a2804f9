//! The service "activity".

use crate::server::{self, caller};
use crate::shell;
use alloc::{format, string::String, string::ToString, vec::Vec};
use binder::{Exception, Interface, Object, Parcel, Reader, ShellIo, Status, Strong};
use core::fmt::Display;
use managers::Caller;
use managers::activities::ActivityManager;
use morula_api::interfaces::app::{IActivityManager, IApplicationThread};
use morula_api::{
    ActivityToken, Attachment, Bundle, ComponentName, FinishScope, Intent, RecentTask,
};
use morula_api::{ColdStart, MemoryUsage, ProcessUsage, permission::DUMP};
use morula_api::{Report, ResultCode, Stamp, StartRequest, StartResult, TaskId};

type Result<T> = core::result::Result<T, Status>;

pub struct ActivityService;

impl Object for ActivityService {
    fn descriptor(&self) -> &str {
        <dyn IActivityManager>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IActivityManager>::dispatch(self, code, data, reply)
    }

    fn dump(&self, args: &[&str], out: &mut String) {
        shell::dump::activity(args, out);
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        shell::run(&shell::am::AM, args, io)
    }
}

/// Passes the caller's event to the activity manager. An error is the caller's own mistake.
fn event<T, E: Display>(
    event: impl FnOnce(ActivityManager, Caller) -> core::result::Result<T, E>,
) -> Result<T> {
    let caller = caller();
    server::with(|state| event(state.managers.activities(), caller))
        .map_err(|error| Status::new(Exception::IllegalArgument, error.to_string()))
}

impl IActivityManager for ActivityService {
    fn attach_application(
        &self,
        thread: &Strong<dyn IApplicationThread>,
        start_sequence: i64,
    ) -> Result<Attachment> {
        // A call to one of system_server's own objects would run at once, under the lock.
        if !thread.as_binder().is_remote() {
            return Err(binder::Error::BadType.into());
        }
        let caller = caller();
        server::with(|state| state.attach(caller, thread, start_sequence as u64))
    }

    fn start_activity(&self, request: &StartRequest, since: &Stamp) -> Result<StartResult> {
        let caller = caller();
        let started = server::with(|state| state.start_activity(caller, request.clone(), *since));
        Ok(StartResult(started.map(|started| started.outcome)))
    }

    fn report_activity(&self, token: &ActivityToken, report: &Report) -> Result<()> {
        event(|mut manager, caller| manager.report(caller, *token, report.clone()))
    }

    fn finish_activity(
        &self,
        token: &ActivityToken,
        code: i32,
        data: Option<&Intent>,
        scope: &FinishScope,
    ) -> Result<()> {
        event(|mut manager, caller| {
            manager.finish(caller, *token, ResultCode(code), data.cloned(), *scope)
        })
    }

    fn finish_sub_activity(&self, token: &ActivityToken, request_code: i32) -> Result<()> {
        event(|mut manager, caller| manager.finish_requested(caller, *token, request_code as u32))
    }

    fn go_back(&self, token: &ActivityToken) -> Result<bool> {
        event(|mut manager, caller| manager.go_back(caller, *token))
    }

    fn move_activity_task_to_back(&self, token: &ActivityToken, non_root: bool) -> Result<bool> {
        event(|mut manager, caller| manager.move_task_to_back(caller, *token, non_root))
    }

    fn get_task_for_activity(&self, token: &ActivityToken) -> Result<i32> {
        event(|manager, caller| manager.task_of(caller, *token)).map(|task| task.0 as i32)
    }

    fn get_calling_activity(&self, token: &ActivityToken) -> Result<Option<ComponentName>> {
        event(|manager, caller| manager.calling_activity(caller, *token).map(Option::<&_>::cloned))
    }

    fn get_recent_tasks(&self) -> Result<Vec<RecentTask>> {
        let uid = caller().uid;
        Ok(server::with(|state| state.managers.activity_state().recent_tasks(uid)))
    }

    fn move_task_to_front(&self, task: i32) -> Result<()> {
        event(|mut manager, caller| manager.move_task_to_front(caller.uid, TaskId(task as u32)))
            .map(drop)
    }

    fn remove_task(&self, task: i32) -> Result<()> {
        event(|mut manager, caller| manager.remove_task(caller.uid, TaskId(task as u32)))
    }

    fn send_instrumentation_status(&self, code: i32, status: &Bundle) -> Result<()> {
        let caller = caller();
        server::with(|state| state.instrumentation_status(caller, code, status))
    }

    fn finish_instrumentation(&self, code: i32, results: &Bundle) -> Result<()> {
        let caller = caller();
        server::with(|state| state.finish_instrumentation(caller, ResultCode(code), results))
    }

    fn get_cold_starts(&self) -> Result<Vec<ColdStart>> {
        require_dump()?;
        Ok(server::with(|state| state.launches.cold_starts.list(state.managers.packages())))
    }

    fn get_memory_usage(&self) -> Result<MemoryUsage> {
        require_dump()?;
        let bytes = |pages: u64| pages * sys::layout::PAGE as u64;
        let next = |last: &sys::ProcessInfo| sys::process_info(sys::Pid(last.pid.0 + 1)).ok();
        let processes =
            core::iter::successors(sys::process_info(sys::Pid::INIT).ok(), next).map(|it| {
                ProcessUsage::new(it.pid.0, it.name.as_str(), bytes(it.private_pages.into()))
            });
        let machine = sys::system_info()
            .map_err(|error| Status::new(Exception::IllegalState, error.to_string()))?;
        Ok(MemoryUsage::new(
            bytes(machine.total_pages),
            bytes(machine.free_pages),
            processes.collect(),
        ))
    }
}

fn require_dump() -> Result<()> {
    let uid = caller().uid;
    let refusal = || Status::new(Exception::Security, format!("uid {uid} does not have {DUMP}"));
    server::with(|state| state.managers.packages().holds(uid, DUMP))
        .then_some(())
        .ok_or_else(refusal)
}
