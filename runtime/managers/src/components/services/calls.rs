//! The callbacks that a process has been asked to run. It runs them, and answers, in order.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use morula_api::{
    ComponentError, ComponentName, ErrorKind, ServiceCommand, ServiceReport, StartId,
};

use super::bindings::BindingId;
use super::{Result, ServiceId, ServiceManager, ServiceTimer, Stage};
use crate::Caller;
use crate::components::quota::Charge;
use crate::components::{CALL_BYTES, ComponentEffect, WINDOW_BYTES};
use crate::footprint::intent_bytes;
use crate::processes::{Death, Overdue, ProcessId};

const FOREGROUND_TIMEOUT: Duration = Duration::from_secs(20);
const BACKGROUND_TIMEOUT: Duration = Duration::from_secs(200);

/// What a callback's answer is needed for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    None,
    Start(StartId),
    Bind(BindingId),
    Unbind(BindingId),
    TaskRemoved,
}

struct Call {
    service: ServiceId,
    /// The service's record may be gone before the answer comes.
    name: ComponentName,
    command: ServiceCommand,
    purpose: Purpose,
    /// The client pays until the answer, or it could queue calls without end.
    _charge: Option<Charge>,
}

impl Call {
    fn bytes(&self) -> usize {
        use ServiceCommand::*;
        let intent = match &self.command {
            Start(start) => start.intent.as_ref(),
            TaskRemoved(intent) | Bind(intent) | Rebind(intent) | Unbind(intent) => Some(intent),
            Create(_) | Destroy => None,
        };
        CALL_BYTES + self.name.as_str().len() + intent.map_or(0, intent_bytes)
    }
}

/// A process that has, or has had, a service.
#[derive(Default)]
pub(super) struct Host {
    pub services: Vec<ServiceId>,
    /// A service that was stopped for not going to the foreground.
    pub never_foreground: Option<ComponentName>,
    calls: VecDeque<Call>,
    /// How many of the calls have been sent, and their bytes.
    sent: usize,
    sent_bytes: usize,
    /// Whether any call since the process was last idle was for the foreground.
    urgent: bool,
}

impl Host {
    pub fn is_executing(&self) -> bool {
        !self.calls.is_empty()
    }

    pub fn is_creating(&self, service: ServiceId) -> bool {
        let mut own = self.calls.iter().filter(|call| call.service == service);
        own.any(|call| matches!(call.command, ServiceCommand::Create(_)))
    }

    /// The service and the callback that the process is in.
    pub fn executing(&self) -> Option<(ServiceId, &'static str)> {
        self.calls.front().map(|call| (call.service, call.command.name()))
    }

    fn allowed(&self) -> Duration {
        if self.urgent { FOREGROUND_TIMEOUT } else { BACKGROUND_TIMEOUT }
    }
}

impl ServiceManager<'_> {
    /// Has a service run a callback, if it is running.
    pub(super) fn call(
        &mut self,
        service: ServiceId,
        command: ServiceCommand,
        purpose: Purpose,
        charge: Option<Charge>,
    ) {
        let record = &self.state.records[service];
        let Stage::Running(process) = record.stage else { return };
        let host = self.state.hosts.entry(process).or_default();
        let name = record.name().clone();
        host.calls.push_back(Call { service, name, command, purpose, _charge: charge });
        if host.calls.len() == 1 || (record.urgent && !host.urgent) {
            host.urgent = record.urgent;
            self.system.set_timer(ServiceTimer::Callback(process).into(), host.allowed());
            self.system.reweigh(process);
        }
        self.send_calls(process);
    }

    fn send_calls(&mut self, process: ProcessId) {
        let host = self.state.hosts.entry(process).or_default();
        while let Some(call) = host.calls.get(host.sent).filter(|_| host.sent_bytes < WINDOW_BYTES)
        {
            host.sent += 1;
            host.sent_bytes += call.bytes();
            let command = call.command.clone();
            self.system.ask(ComponentEffect::Service(process, call.service.token(), command));
        }
    }

    /// The caller has run the first of the callbacks that it has not yet answered.
    pub fn report(&mut self, caller: Caller, report: ServiceReport) -> Result<()> {
        let unasked = || ComponentError::new(ErrorKind::InvalidState, "no callback was asked for");
        let process = self.system.processes.by_pid(caller.pid).ok_or_else(unasked)?;
        let host = self.state.hosts.get_mut(&process).ok_or_else(unasked)?;
        let call = host.calls.pop_front().ok_or_else(unasked)?;
        host.sent -= 1;
        host.sent_bytes -= call.bytes();

        let (timer, uid) = (ServiceTimer::Callback(process).into(), caller.uid);
        if host.is_executing() {
            self.system.set_timer(timer, host.allowed());
        } else {
            self.system.timers.cancel(timer);
            self.system.reweigh(process);
            if uid.is_isolated() && host.services.is_empty() {
                self.system.doomed.push((process, Death::IsolationEnded));
            }
        }
        self.send_calls(process);

        let id = call.service;
        match (call.purpose, report) {
            // The process was spared for this callback's sake.
            (Purpose::TaskRemoved, _) => self.system.tasks_removed.push((uid, None)),
            _ if !self.state.records.contains_key(id) => {}
            (Purpose::Start(start), ServiceReport::Started(mode)) => {
                self.state.records[id].starts.returned(start, mode);
            }
            (Purpose::Bind(binding), ServiceReport::Bound(binder)) => {
                self.publish(id, binding, binder);
            }
            (Purpose::Unbind(binding), ServiceReport::Unbound { wants_rebind: true }) => {
                self.rebind_wanted(id, binding);
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn callback_overdue(&mut self, process: ProcessId) {
        if let Some(host) = self.state.hosts.get(&process)
            && let Some(call) = host.calls.front()
        {
            let (component, callback) = (Some(call.name.clone()), call.command.name());
            let overdue = Overdue { component, callback, allowed: host.allowed() };
            self.system.not_responding(process, overdue);
        }
    }
}
