//! The top-level state machine: the clock, and the life of processes, which every manager shares.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::time::Duration;

use morula_api::{ApplicationInfo, Intent, Pid, StartError, TrimLevel, Uid, action};

use crate::activities::{Activities, ActivityManager, Presence, Started};
use crate::components::{BroadcastManager, Components, ProviderManager, ServiceManager};
use crate::packages::PackageManager;
use crate::processes::{
    Adj, AttachError, Backoff, Claim, Death, Memory, MemoryWatch, Overdue, ProcessId, Processes,
};
use crate::system::System;
use crate::timers::Timer;
use crate::{Caller, Effect};

/// All that system_server decides.
///
/// For each event: [`advance`](Self::advance) the clock, make the call, and carry out what
/// [`next_effect`](Self::next_effect) gives until it gives no more. With no event, do the same
/// at [`next_deadline`](Self::next_deadline).
#[derive(Default)]
pub struct Managers {
    system: System,
    activities: Activities,
    components: Components,
    /// The apps that are kept running while they are enabled.
    persistent: BTreeMap<Uid, (Arc<ApplicationInfo>, Backoff)>,
}

impl Managers {
    /// A system with these packages and nothing running.
    pub fn new(packages: PackageManager) -> Self {
        Self { system: System { packages, ..System::default() }, ..Self::default() }
    }

    /// Moves the clock to `now`, the time since boot, and acts on the deadlines that have passed.
    pub fn advance(&mut self, now: Duration) {
        self.system.now = self.system.now.max(now);
        while let Some(timer) = self.system.timers.pop_expired(now) {
            match timer {
                Timer::Attach(process) => self.kill_process(process, Death::AttachTimeout),
                Timer::Persistent(app) => self.start_persistent(app),
                Timer::Activity(timer) => self.activities().timer_expired(timer),
                Timer::Component(timer) => self.components.timer_expired(&mut self.system, timer),
            }
            self.settle();
        }
    }

    /// When [`advance`](Self::advance) next has something to do.
    pub fn next_deadline(&self) -> Option<Duration> {
        self.system.timers.next_deadline()
    }

    /// The next thing to do as a result of the events so far.
    pub fn next_effect(&mut self) -> Option<Effect> {
        if self.system.effects.is_empty() {
            self.settle();
        }
        self.system.effects.pop_front()
    }

    /// The installed packages.
    pub fn packages(&self) -> &PackageManager {
        &self.system.packages
    }

    /// The installed packages, to change. Force-stop a package before it is replaced or removed.
    pub fn packages_mut(&mut self) -> &mut PackageManager {
        &mut self.system.packages
    }

    /// The app processes.
    pub fn processes(&self) -> &Processes {
        &self.system.processes
    }

    /// Takes the events that concern activities and tasks.
    pub fn activities(&mut self) -> ActivityManager<'_> {
        ActivityManager::new(&mut self.activities, &mut self.system)
    }

    /// Answers questions about activities and tasks.
    pub fn activity_state(&self) -> &Activities {
        &self.activities
    }

    /// Takes the events that concern services.
    pub fn services(&mut self) -> ServiceManager<'_> {
        self.components.services(&mut self.system)
    }

    /// Takes the events that concern broadcasts.
    pub fn broadcasts(&mut self) -> BroadcastManager<'_> {
        self.components.broadcasts(&mut self.system)
    }

    /// Takes the events that concern providers.
    pub fn providers(&mut self) -> ProviderManager<'_> {
        self.components.providers(&mut self.system)
    }

    /// How much of its [quota](crate::components::QUOTA_BYTES) `uid` has in use.
    pub fn quota_used(&self, uid: Uid) -> usize {
        self.system.quotas.used(uid)
    }

    /// The text of `dumpsys activity services`, for those whose names have `part` in them.
    pub fn dump_services(&self, part: &str) -> impl fmt::Display {
        self.components.dump_services(&self.system, part)
    }

    /// The text of `dumpsys activity broadcasts`.
    pub fn dump_broadcasts(&self) -> impl fmt::Display {
        self.components.dump_broadcasts(&self.system)
    }

    /// The text of `dumpsys activity providers`, for those whose names have `part` in them.
    pub fn dump_providers(&self, part: &str) -> impl fmt::Display {
        self.components.dump_providers(&self.system, part)
    }

    /// The text of `dumpsys activity activities`.
    pub fn dump_activities(&self) -> impl fmt::Display {
        self.activities.dump(&self.system.processes)
    }

    /// The text of `dumpsys activity processes`.
    pub fn dump_processes(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            writeln!(f, "ACTIVITY MANAGER RUNNING PROCESSES (dumpsys activity processes)")?;
            let mut all: Vec<_> = self.processes().iter().map(|(_, process)| process).collect();
            all.sort_by_key(|process| (process.importance.adj, process.pid));
            writeln!(f, "  Process OOM control ({} total):", all.len())?;
            all.iter().enumerate().try_for_each(|(place, process)| {
                let (adj, reason) = (process.importance.adj, process.importance.reason);
                writeln!(f, "    Proc #{place:2}: adj={adj:<4} {process} ({reason})")
            })
        })
    }

    /// The system can run apps: starts the persistent ones and home, and keeps them running.
    pub fn system_ready(&mut self) -> Result<Started, StartError> {
        let home = self.activities().system_ready();
        let persistent = self.system.packages.applications().into_iter().filter(|it| it.persistent);
        self.persistent =
            persistent.map(|app| (app.uid, (app.clone(), Backoff::default()))).collect();
        for app in self.persistent.keys().copied().collect::<Vec<_>>() {
            self.start_persistent(app);
        }
        home
    }

    /// zygote has forked `process` as `pid`.
    pub fn process_forked(&mut self, process: ProcessId, pid: Pid) {
        match self.system.processes.get(process).map(|process| process.pid) {
            Some(None) => self.system.processes.set_pid(process, pid),
            Some(Some(attached)) if attached == pid => {}
            // Its place was taken, or it has been given up meanwhile.
            _ => {
                self.kill_process(process, Death::Impersonated);
                self.system.emit(Effect::Kill(pid));
            }
        }
    }

    /// A new process is ready for work. On an error it gets none, and should exit.
    pub fn attach(
        &mut self,
        caller: Caller,
        start_sequence: u64,
    ) -> Result<ProcessId, AttachError> {
        let process = self.system.processes.attach(caller, start_sequence)?;
        self.system.timers.cancel(Timer::Attach(process));
        let application = self.system.processes[process].application.clone();
        let providers = self.providers().process_attached(process);
        self.system.emit(Effect::BindApplication { process, application, providers });
        self.activities().process_attached();
        self.components.process_attached(&mut self.system, process);
        Ok(process)
    }

    /// `process` is dead, or was never forked. To hear of it twice does no harm.
    pub fn process_died(&mut self, process: ProcessId, death: Death) {
        let Some(record) = self.system.processes.remove(process) else { return };
        self.system.timers.cancel(Timer::Attach(process));
        let visible = self.activities.presence(process, record.uid) >= Presence::Visible;
        let (name, pid, app) = (record.name.clone(), record.pid, record.application.uid);
        self.system.emit(Effect::ProcessGone { process, name, pid, death, visible });
        let now = self.system.now;
        let looping = death == Death::Crashed && self.system.crashes.note(app, &record.name, now);
        self.activities().process_died(process, record.uid, death, looping);
        self.components.process_died(&mut self.system, process, death);

        if let Some((_, backoff)) = self.persistent.get_mut(&app).filter(|_| record.is_persistent())
        {
            let delay = backoff.died(now).unwrap_or_default();
            self.system.set_timer(Timer::Persistent(app), delay);
        }
    }

    /// `process` has not handled input in time.
    pub fn not_responding(&mut self, process: ProcessId, overdue: Overdue) {
        self.system.not_responding(process, overdue);
    }

    /// Memory has been measured. If it is short, apps are asked to trim, or one is killed.
    pub fn memory_measured(&mut self, memory: Memory) -> MemoryWatch {
        self.settle();
        self.system.relieve(memory)
    }

    /// `am send-trim-memory`.
    pub fn trim_memory(&mut self, process: ProcessId, level: TrimLevel) {
        if self.processes().get(process).is_some_and(|process| process.attached) {
            self.system.emit(Effect::TrimMemory { process, level });
        }
    }

    /// Kills `process`, and from now on counts it as dead.
    pub fn kill_process(&mut self, process: ProcessId, death: Death) {
        if let Some(pid) = self.system.processes.get(process).and_then(|process| process.pid) {
            self.system.emit(Effect::Kill(pid));
        }
        self.process_died(process, death);
    }

    /// `am force-stop`: kills an app's processes and forgets all that it was running.
    pub fn force_stop(&mut self, app: Uid) {
        self.kill_where(Death::ForceStopped, |this, id| {
            this.processes()[id].application.uid == app
        });
        self.activities().force_stop(app);
        self.components.force_stop(&mut self.system, app);
        self.system.crashes.forget(app);
    }

    /// `app` has been installed, perhaps `replacing` an earlier version.
    pub fn package_installed(&mut self, app: &ApplicationInfo, replacing: bool) {
        self.activities().packages_changed();
        self.broadcasts().package_installed(app, replacing);
    }

    /// `app` has been uninstalled.
    pub fn package_removed(&mut self, app: &ApplicationInfo) {
        self.activities().packages_changed();
        self.broadcasts().package_removed(app);
    }

    /// Components of `app`, or all of it, have been enabled or disabled.
    pub fn package_changed(&mut self, app: &ApplicationInfo) {
        self.activities().packages_changed();
        self.services().stop_disabled(app.uid);
        self.start_persistent(app.uid);
        self.broadcasts().announce_about(app, action::PACKAGE_CHANGED);
    }

    /// `am instrument`: an app's main process, started if need be, is to run tests.
    pub fn instrument(&mut self, application: &Arc<ApplicationInfo>) -> ProcessId {
        let (uid, name) = (application.uid, &application.process);
        let running = self.processes().find(uid, name);
        let process = running.unwrap_or_else(|| self.system.start_process(uid, name, application));
        self.system.processes.set_instrumented(process, true);
        process
    }

    /// The tests in `process` have ended.
    pub fn end_instrumentation(&mut self, process: ProcessId) {
        self.system.processes.set_instrumented(process, false);
    }

    /// `am kill`: kills the processes that the user would not miss, of one app or of all.
    pub fn kill_background(&mut self, app: Option<Uid>) {
        self.settle();
        self.kill_where(Death::Background, |this, id| {
            let process = &this.processes()[id];
            app.is_none_or(|app| process.application.uid == app)
                && process.importance.adj >= Adj::SERVICE
        });
    }

    fn kill_where(&mut self, death: Death, condemned: impl Fn(&Self, ProcessId) -> bool) {
        let all = self.processes().iter().map(|(id, _)| id);
        for process in all.filter(|&id| condemned(self, id)).collect::<Vec<_>>() {
            self.kill_process(process, death);
        }
    }

    fn start_persistent(&mut self, app: Uid) {
        if let Some((application, _)) = self.persistent.get(&app)
            && self.system.packages.is_enabled(&application.package)
            && self.system.processes.find(app, &application.process).is_none()
        {
            self.system.start_process(app, &application.process, application);
        }
    }

    fn report_not_responding(&mut self, process: ProcessId, overdue: Overdue) {
        let Some(record) = self.processes().get(process).filter(|it| !it.instrumented) else {
            return;
        };
        let visible = self.activities.presence(process, record.uid) >= Presence::Visible;
        if let (name, Some(pid)) = (record.name.clone(), record.pid) {
            self.system.emit(Effect::NotResponding { process, name, pid, overdue, visible });
        }
        if !visible {
            self.kill_process(process, Death::NotResponding);
        }
    }

    /// The user has removed a task of `app`. Those of its processes go that have no other
    /// activity and nothing else that the user would notice.
    fn task_removed(&mut self, app: Uid, root: Option<Intent>) {
        if let Some(root) = root {
            self.services().task_removed(app, &root);
        }
        self.weigh();
        let idle = self.processes().of_uid(app).filter(|&process| {
            self.activities.presence(process, app) == Presence::None
                && self.processes()[process].importance.adj.is_background()
        });
        let idle: Vec<_> = idle.map(|process| (process, Death::TaskRemoved)).collect();
        self.system.doomed.extend(idle);
    }

    /// Works out the importance of the processes that have changed, from every manager's claims.
    fn weigh(&mut self) {
        self.system.weigh(|process, uid, claim| {
            claim(Claim::Activities(self.activities.presence(process, uid)));
            self.components.claims(process, claim);
        });
    }

    /// Draws the consequences of the events so far.
    fn settle(&mut self) {
        loop {
            if let Some((process, overdue)) = self.system.overdue.pop() {
                self.report_not_responding(process, overdue);
            } else if let Some((process, death)) = self.system.doomed.pop() {
                self.kill_process(process, death);
            } else if self.activities.is_unsettled() {
                self.activities().settle();
            } else if let Some((app, root)) = self.system.tasks_removed.pop() {
                self.task_removed(app, root);
            } else if let Some(intent) = self.system.announcements.pop_front() {
                self.broadcasts().announce(intent);
            } else if self.system.processes.has_marked() {
                self.weigh();
            } else {
                return;
            }
        }
    }
}
