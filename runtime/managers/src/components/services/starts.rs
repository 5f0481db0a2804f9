//! Starting and stopping a service, and taking it to the foreground.

use alloc::collections::VecDeque;
use core::time::Duration;

use morula_api::{
    ComponentName, Intent, ServiceCommand, ServiceToken, Start, StartFlags, StartId, StartMode,
    Uid, permission,
};

use super::calls::Purpose;
use super::{Result, ServiceId, ServiceManager, ServiceTimer, Stage};
use crate::Caller;
use crate::components::Grant;
use crate::components::quota::Charge;
use crate::footprint::intent_bytes;
use crate::processes::{Overdue, ProcessId};

/// A start is given up when this many instances have died inside it,
const MAX_DELIVERIES: u32 = 3;
/// or when this many have asked for it to come again.
const MAX_COMPLETIONS: u32 = 6;

/// How long a service that was started for the foreground has to get there.
const FOREGROUND_TIMEOUT: Duration = Duration::from_secs(30);
const FOREGROUND_ANR_DELAY: Duration = Duration::from_secs(10);

/// Whether a service is in the foreground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Foreground {
    No,
    /// It was started for the foreground.
    Expected {
        /// Whether its time runs, as it does from when it is given the start.
        timed: bool,
        /// Whether its own app made that promise. Another app cannot get it reported.
        promised: bool,
    },
    Yes,
}

struct Item {
    id: StartId,
    /// The start that a sticky service comes back with has none.
    request: Option<(Intent, Charge)>,
    delivered_at: Duration,
    /// Deliveries since it was last answered.
    deliveries: u32,
    completions: u32,
}

/// A service's starts.
#[derive(Default)]
pub(super) struct Starts {
    /// Whether it is started.
    pub requested: bool,
    pub last_id: u32,
    /// Whether it stays down after a kill, unless a start is waiting.
    pub stop_if_killed: bool,
    /// Whether a new instance gets a start even if none is waiting.
    is_sticky: bool,
    pending: VecDeque<Item>,
    /// Those not yet answered, and those that are to come again after a kill.
    delivered: VecDeque<Item>,
    /// What the starts' intents have granted, until the service stops by that id or altogether.
    grants: VecDeque<(StartId, Grant, Charge)>,
}

impl Starts {
    /// How many wait to be delivered, and how many have been and are remembered.
    pub fn counts(&self) -> (usize, usize) {
        (self.pending.len(), self.delivered.len())
    }

    fn add(&mut self, request: Option<(Intent, Charge)>) -> StartId {
        self.last_id = self.last_id.checked_add(1).unwrap_or(1);
        let (id, delivered_at) = (StartId(self.last_id), Duration::ZERO);
        self.pending.push_back(Item { id, request, delivered_at, deliveries: 0, completions: 0 });
        id
    }

    pub fn add_sticky_start(&mut self) {
        if self.requested && self.is_sticky && self.pending.is_empty() {
            self.add(None);
        }
    }

    pub fn returned(&mut self, id: StartId, mode: StartMode) {
        self.is_sticky = mode != StartMode::StickyCompatibility;
        let place = self.delivered.iter().position(|item| item.id == id);
        if mode == StartMode::RedeliverIntent {
            if let Some(item) = place.map(|place| &mut self.delivered[place]) {
                (item.deliveries, item.completions) = (0, item.completions + 1);
                self.stop_if_killed = true;
            }
            return;
        }
        place.and_then(|place| self.delivered.remove(place));
        match mode {
            StartMode::NotSticky => self.stop_if_killed |= id.0 == self.last_id,
            _ => self.stop_if_killed = false,
        }
    }

    /// The process has died: what was delivered waits again, unless it has had its chances. Returns
    /// whether the service may stay down, and when the oldest start to come again was delivered.
    pub fn take_back(&mut self, is_persistent: bool) -> (bool, Option<Duration>) {
        let (mut gave_up, mut oldest) = (false, None);
        for item in self.delivered.drain(..).rev().filter(|item| item.request.is_some()) {
            if item.deliveries < MAX_DELIVERIES && item.completions < MAX_COMPLETIONS {
                oldest = Some(item.delivered_at);
                self.pending.push_front(item);
            } else {
                gave_up = true;
            }
        }
        (!is_persistent && (self.stop_if_killed || gave_up) && self.pending.is_empty(), oldest)
    }

    /// What was delivered never arrived, and waits again as if it had not been.
    pub fn take_back_unseen(&mut self) {
        for item in self.delivered.drain(..).rev() {
            self.pending.push_front(Item { deliveries: item.deliveries - 1, ..item });
        }
    }

    pub fn stop(&mut self) {
        (self.requested, self.is_sticky) = (false, false);
        self.delivered.clear();
        if self.pending.is_empty() {
            self.grants.clear();
        }
    }
}

impl ServiceManager<'_> {
    /// Starts a service, and returns its name. One started `for_foreground` has to go there soon.
    pub fn start(
        &mut self,
        caller: Caller,
        intent: Intent,
        for_foreground: bool,
    ) -> Result<ComponentName> {
        let info = self.resolve(caller, &intent)?;
        let (name, app) = (info.component.name.clone(), info.component.uid());
        let charge = self.system.quotas.charge(caller.uid, intent_bytes(&intent))?;
        let grant = self.system.grant_with(&intent, caller.uid, app)?;

        let id = self.wanted(caller, info);
        let record = &mut self.state.records[id];
        record.starts.requested = true;
        let start = record.starts.add(Some((intent, charge.clone())));
        record.starts.grants.extend(grant.map(|grant| (start, grant, charge)));
        if for_foreground && record.foreground == Foreground::No {
            let promised = caller.uid == app || caller.uid.is_privileged();
            record.foreground = Foreground::Expected { timed: false, promised };
        }
        self.deliver_starts(id);
        self.reweigh(id);
        self.bring_up_for(id, caller.uid);
        Ok(name)
    }

    /// Gives a running service the starts that wait.
    pub(super) fn deliver_starts(&mut self, id: ServiceId) {
        while let record = &mut self.state.records[id]
            && let Stage::Running(_) = record.stage
            && let Some(mut item) = record.starts.pending.pop_front()
        {
            (item.deliveries, item.delivered_at) = (item.deliveries + 1, self.system.now);
            let mut flags = StartFlags::empty();
            flags.set(StartFlags::RETRY, item.deliveries > 1);
            flags.set(StartFlags::REDELIVERY, item.completions > 0);
            let (start, (intent, charge)) = (item.id, item.request.clone().unzip());
            record.starts.delivered.push_back(item);
            if let Foreground::Expected { timed: timed @ false, .. } = &mut record.foreground {
                *timed = true;
                self.system.set_timer(ServiceTimer::Foreground(id).into(), FOREGROUND_TIMEOUT);
            }
            let command = ServiceCommand::Start(Start::new(intent, flags, start));
            self.call(id, command, Purpose::Start(start), charge);
        }
    }

    /// Stops a service however often it was started. Returns whether there was one to stop.
    pub fn stop(&mut self, caller: Caller, intent: &Intent) -> Result<bool> {
        let info = self.resolve(caller, intent)?;
        let id = self.state.by_name.get(&info.component.name).copied();
        let id = id.filter(|&id| self.state.records[id].stage != Stage::Dormant);
        Ok(id.map(|id| self.stop_now(id)).is_some())
    }

    /// A service stops itself: with `start`, only if no later start has come. Returns whether it has.
    pub fn stop_self(
        &mut self,
        caller: Caller,
        token: ServiceToken,
        start: Option<StartId>,
    ) -> bool {
        let Some(id) = self.owned(caller, token) else { return false };
        let starts = &mut self.state.records[id].starts;
        if let Some(start) = start {
            while starts.delivered.pop_front_if(|item| item.id <= start).is_some() {}
            while starts.grants.pop_front_if(|(id, ..)| *id <= start).is_some() {}
            if start.0 != starts.last_id {
                return false;
            }
        }
        self.stop_now(id);
        true
    }

    fn stop_now(&mut self, id: ServiceId) {
        let record = &mut self.state.records[id];
        record.starts.stop();
        // A client may keep it, but the start that was for the foreground is over.
        if let Foreground::Expected { .. } = record.foreground {
            record.foreground = Foreground::No;
            self.system.timers.cancel(ServiceTimer::Foreground(id).into());
        }
        self.bring_down_if_unneeded(id);
    }

    /// A service goes to the foreground, where it is among the last to be killed, or leaves it.
    pub fn set_foreground(&mut self, caller: Caller, token: ServiceToken, on: bool) -> Result<()> {
        let Some(id) = self.owned(caller, token) else { return Ok(()) };
        let record = &mut self.state.records[id];
        if on {
            let app = record.info.component.uid();
            self.system.require(app, permission::FOREGROUND_SERVICE, "run a foreground service")?;
            self.system.timers.cancel(ServiceTimer::Foreground(id).into());
            record.foreground = Foreground::Yes;
        } else if record.foreground == Foreground::Yes {
            record.foreground = Foreground::No;
        }
        self.reweigh(id);
        Ok(())
    }

    pub(super) fn foreground_overdue(&mut self, id: ServiceId) {
        let record = &mut self.state.records[id];
        let name = record.name().clone();
        self.system.warn(format_args!("Stopping {name}: it did not call start_foreground in time"));
        if let Foreground::Expected { promised: true, .. } = record.foreground
            && let Some(process) = record.process()
        {
            self.state.hosts.entry(process).or_default().never_foreground = Some(name);
            let timer = ServiceTimer::NeverForeground(process);
            self.system.set_timer(timer.into(), FOREGROUND_ANR_DELAY);
        }
        self.stop_now(id);
    }

    pub(super) fn report_never_foreground(&mut self, process: ProcessId) {
        let component =
            self.state.hosts.get_mut(&process).and_then(|it| it.never_foreground.take());
        let allowed = FOREGROUND_TIMEOUT + FOREGROUND_ANR_DELAY;
        self.system
            .not_responding(process, Overdue { component, callback: "startForeground", allowed });
    }

    /// The user has removed a task of `app`, which `root` began.
    pub(crate) fn task_removed(&mut self, app: Uid, root: &Intent) {
        for id in self.services_of(app) {
            let record = &self.state.records[id];
            if !record.starts.requested {
                continue;
            }
            if record.info.stop_with_task {
                self.stop_now(id);
            } else if let Ok(charge) = self.system.quotas.charge(app, intent_bytes(root)) {
                let command = ServiceCommand::TaskRemoved(root.clone());
                self.call(id, command, Purpose::TaskRemoved, Some(charge));
            }
        }
    }
}
