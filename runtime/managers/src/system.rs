//! What the managers of all kinds of component share.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::time::Duration;

use morula_api::{ApplicationInfo, ComponentInfo, Intent, Pid, Uid};

use crate::Effect;
use crate::components::{Grants, Quotas};
use crate::packages::PackageManager;
use crate::processes::{Crashes, Death, Overdue, Process, ProcessId, Processes};
use crate::timers::{Timer, Timers};

const ATTACH_TIMEOUT: Duration = Duration::from_secs(10);

/// Who made a call, as the kernel reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caller {
    /// The calling process.
    pub pid: Pid,
    /// What it runs as.
    pub uid: Uid,
}

/// The packages, the processes, the clock and the way out.
#[derive(Default)]
pub(crate) struct System {
    /// The time since boot at which the present event happens.
    pub now: Duration,
    pub packages: PackageManager,
    pub processes: Processes,
    pub timers: Timers,
    pub effects: VecDeque<Effect>,
    /// A death concerns every manager, so one manager cannot carry it out. It leaves the process
    /// here, and [`Managers`](crate::Managers) kills it when the event is over.
    pub doomed: Vec<(ProcessId, Death)>,
    /// Likewise, the processes that are not responding.
    pub overdue: Vec<(ProcessId, Overdue)>,
    /// The apps that have had a task removed by the user, with the intent that began it if their
    /// services have yet to hear of that.
    pub tasks_removed: Vec<(Uid, Option<Intent>)>,
    /// The system's own broadcasts, which are sent when the event is over.
    pub announcements: VecDeque<Intent>,
    pub quotas: Quotas,
    pub grants: Grants,
    pub crashes: Crashes,
    /// How short memory was when last measured. Zero is not at all.
    pub shortage: usize,
}

impl System {
    pub fn emit(&mut self, effect: Effect) {
        self.effects.push_back(effect);
    }

    pub fn set_timer(&mut self, timer: Timer, delay: Duration) {
        self.timers.set(timer, self.now + delay);
    }

    /// The process that `component` runs in, started if need be. Until it has attached, the
    /// component has to wait; its manager then hears of either the attach or the death.
    pub fn process_for(&mut self, component: &ComponentInfo) -> ProcessId {
        self.processes.find(component.uid(), &component.process).unwrap_or_else(|| {
            self.crashes.pardon(component.uid(), &component.process);
            self.start_process(component.uid(), &component.process, &component.application)
        })
    }

    /// As [`process_for`](Self::process_for), for work that no one asked of this app by name.
    /// That does not start a process which is in a crash loop.
    pub fn background_process_for(&mut self, component: &ComponentInfo) -> Option<ProcessId> {
        let (uid, name) = (component.uid(), &component.process);
        self.processes.find(uid, name).or_else(|| {
            let allowed = !self.crashes.is_looping(uid, name);
            allowed.then(|| self.start_process(uid, name, &component.application))
        })
    }

    /// As [`process_for`](Self::process_for), for a component that comes back by itself. Its
    /// process's crashes go on counting.
    pub fn process_again(&mut self, component: &ComponentInfo) -> ProcessId {
        self.processes.find(component.uid(), &component.process).unwrap_or_else(|| {
            self.start_process(component.uid(), &component.process, &component.application)
        })
    }

    /// What `process` hosts, or who depends on it, has changed.
    pub fn reweigh(&mut self, process: ProcessId) {
        self.processes.mark(process);
    }

    /// Reports an ANR. A process that the user cannot see is killed, and of one that they can,
    /// they are left to decide.
    pub fn not_responding(&mut self, process: ProcessId, overdue: Overdue) {
        self.overdue.push((process, overdue));
    }

    pub fn start_process(
        &mut self,
        uid: Uid,
        name: &Arc<str>,
        application: &Arc<ApplicationInfo>,
    ) -> ProcessId {
        let process = self.processes.insert(Process::new(name.clone(), uid, application.clone()));
        self.set_timer(Timer::Attach(process), ATTACH_TIMEOUT);
        self.emit(Effect::StartProcess { process, uid, name: name.clone() });
        process
    }
}
