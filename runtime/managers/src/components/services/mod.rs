//! Services, after Android's `ActiveServices`.
//!
//! A service runs for as long as it is started or has a client that bound with `AUTO_CREATE`.

mod bindings;
mod calls;
mod dump;
mod life;
mod restarts;
mod starts;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use core::time::Duration;

use hashbrown::HashMap;
use morula_api::{
    BindFlags, ComponentError, ComponentName, ErrorKind, Intent, ServiceInfo, ServiceToken, Uid,
};
use slotmap::{Key as _, KeyData, SlotMap};

use self::bindings::{Bindings, Connection};
use self::calls::Host;
use self::restarts::History;
use self::starts::{Foreground, Starts};
use super::{Client, ComponentTimer, Key, Result, refusal};
use crate::Caller;
use crate::processes::{Claim, ProcessId, Tie};
use crate::system::System;
use crate::timers::Timer;

slotmap::new_key_type! {
    /// A service, from when it is first wanted until it is stopped. It outlives its processes.
    pub(crate) struct ServiceId;
}

impl ServiceId {
    fn token(self) -> ServiceToken {
        ServiceToken(self.data().as_ffi())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ServiceTimer {
    /// The callback that a process is in has to return.
    Callback(ProcessId),
    /// The first of the services that wait for a restart is due.
    Restart,
    /// A service that was started for the foreground has to say that it is there.
    Foreground(ServiceId),
    /// One that did not was stopped a while ago, and its process is to be reported.
    NeverForeground(ProcessId),
}

impl From<ServiceTimer> for Timer {
    fn from(timer: ServiceTimer) -> Self {
        Self::Component(ComponentTimer::Service(timer))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// Nothing has asked for it to run.
    Dormant,
    /// Its process has yet to attach.
    Launching(ProcessId),
    Running(ProcessId),
    /// Its process died, and it comes back at this time.
    Restarting(Duration),
}

struct Record {
    info: Arc<ServiceInfo>,
    stage: Stage,
    starts: Starts,
    foreground: Foreground,
    bindings: Bindings,
    history: History,
    /// Whether the latest request came from the foreground, and so has the shorter deadline.
    urgent: bool,
}

impl Record {
    fn name(&self) -> &ComponentName {
        &self.info.component.name
    }

    fn process(&self) -> Option<ProcessId> {
        match self.stage {
            Stage::Launching(process) | Stage::Running(process) => Some(process),
            Stage::Dormant | Stage::Restarting(_) => None,
        }
    }

    fn is_needed(&self) -> bool {
        self.starts.requested || self.bindings.keepers > 0
    }
}

/// Every service that runs, is about to, or has a client waiting for it.
#[derive(Default)]
pub(super) struct Services {
    records: SlotMap<ServiceId, Record>,
    by_name: BTreeMap<ComponentName, ServiceId>,
    hosts: HashMap<ProcessId, Host>,
    connections: BTreeMap<Key, Connection>,
    restarts: BTreeSet<(Duration, ServiceId)>,
    /// How many isolated uids have been tried.
    isolations: u32,
}

impl Services {
    #[inline]
    pub fn claims(&self, process: ProcessId, claim: &mut dyn FnMut(Claim)) {
        if let Some(host) = self.hosts.get(&process) {
            self.claims_of(host, claim);
        }
    }

    fn claims_of(&self, host: &Host, claim: &mut dyn FnMut(Claim)) {
        if host.is_executing() {
            claim(Claim::Executing);
        }
        for record in host.services.iter().map(|&id| &self.records[id]) {
            if record.foreground == Foreground::Yes {
                claim(Claim::ForegroundService);
            } else if record.starts.requested {
                claim(Claim::StartedService);
            }
            for &(client, flags) in record.bindings.clients.keys() {
                let flags = BindFlags::from_bits_retain(flags);
                let is_important = flags.intersects(BindFlags::IMPORTANT | BindFlags::ABOVE_CLIENT);
                if flags.contains(BindFlags::WAIVE_PRIORITY) {
                    continue;
                } else if flags.contains(BindFlags::ALLOW_OOM_MANAGEMENT) {
                    claim(Claim::StartedService);
                } else {
                    let tie = if is_important { Tie::Important } else { Tie::Normal };
                    claim(Claim::Client { client, tie });
                }
            }
        }
    }
}

/// Takes the events that concern services.
pub struct ServiceManager<'a> {
    pub(super) state: &'a mut Services,
    pub(super) system: &'a mut System,
}

impl ServiceManager<'_> {
    /// The service that `intent` names, if `caller` may use it.
    fn resolve(&self, caller: Caller, intent: &Intent) -> Result<Arc<ServiceInfo>> {
        self.system.client(caller)?;
        if intent.component().is_none() && intent.package().is_none() && !caller.uid.is_privileged()
        {
            let message =
                format_args!("a service's intent must name its class or package: {intent}");
            return Err(ComponentError::invalid(message));
        }
        let packages = &self.system.packages;
        let info = packages.resolve::<ServiceInfo>(caller.uid, intent).ok_or_else(|| {
            let message = format_args!(
                "no service for {intent}; is it declared, and enabled, in its AndroidManifest.xml?"
            );
            ComponentError::new(ErrorKind::NotFound, message)
        })?;
        let access = packages.check_access(caller.uid, &info.component);
        access.map_err(|why| refusal(caller.uid, &info.component.name, &why))?;
        Ok(info.clone())
    }

    /// The record of a service that `caller` asks for, made if need be.
    fn wanted(&mut self, caller: Caller, info: Arc<ServiceInfo>) -> ServiceId {
        let Services { records, by_name, .. } = self.state;
        let id = *by_name.entry(info.component.name.clone()).or_insert_with(|| {
            records.insert(Record {
                info,
                stage: Stage::Dormant,
                starts: Starts::default(),
                foreground: Foreground::No,
                bindings: Bindings::default(),
                history: History::default(),
                urgent: false,
            })
        });
        records[id].urgent = match self.system.client(caller) {
            Ok(Client::App(it)) => !self.system.processes[it].importance.adj.is_background(),
            _ => true,
        };
        id
    }

    /// The service of `token`, if it runs in the caller's process.
    fn owned(&self, caller: Caller, token: ServiceToken) -> Option<ServiceId> {
        let id = ServiceId::from(KeyData::from_ffi(token.0));
        let process = self.state.records.get(id)?.process()?;
        self.system.processes.is(process, caller).then_some(id)
    }

    /// The services of an app.
    fn services_of(&self, app: Uid) -> alloc::vec::Vec<ServiceId> {
        let all = self.state.records.iter();
        all.filter(|(_, record)| record.info.component.uid() == app).map(|(id, _)| id).collect()
    }

    /// What keeps a service has changed.
    fn reweigh(&mut self, id: ServiceId) {
        if let Some(process) = self.state.records[id].process() {
            self.system.reweigh(process);
        }
    }

    pub(super) fn timer_expired(&mut self, timer: ServiceTimer) {
        match timer {
            ServiceTimer::Callback(process) => self.callback_overdue(process),
            ServiceTimer::Restart => self.restart_due(),
            ServiceTimer::Foreground(id) => self.foreground_overdue(id),
            ServiceTimer::NeverForeground(process) => self.report_never_foreground(process),
        }
    }
}
