//! The one lock, and what happens under it: the clock moves, an event goes in, effects come out.

use crate::packages::{Files, Found};
use crate::screen::Screen;
use crate::{IZygote, apps::Apps, components::Waiting, launches::Launches};
use crate::{shell::instrument::Runs, stuck, watchdog};
use alloc::{boxed::Box, vec::Vec};
use binder::{Status, Strong};
use core::time::Duration;
use managers::{Caller, Effect, Managers, processes::Death};
use morula_api::{Pid, Uid};
use once_cell::race::OnceBox;
use rt::sync::{Condvar, Mutex};
use sys::Priority;

static SERVER: OnceBox<Server> = OnceBox::new();

struct Server {
    state: Mutex<State>,
    /// Wakes the thread that keeps time.
    alarm_moved: Condvar,
    /// Wakes those in [`wait_for`].
    event_ended: Condvar,
}

pub struct State {
    pub managers: Managers,
    pub apps: Apps,
    pub waiting: Waiting,
    pub files: Files,
    /// At boot, and not announced yet.
    pub upgraded: Vec<Uid>,
    pub launches: Launches,
    pub runs: Runs,
    /// How many wait for the activities to come to rest.
    pub idle_waiters: usize,
    pub screen: Screen,
    pub booted: bool,
    /// When the thread that keeps time will next look.
    alarm: Duration,
}

pub fn init(state: State) {
    let (state, alarm_moved, event_ended) = (Mutex::new(state), Condvar::new(), Condvar::new());
    SERVER.get_or_init(|| Box::new(Server { state, alarm_moved, event_ended }));
}

fn server() -> &'static Server {
    SERVER.get().expect("the state is made before any service")
}

/// Whom this thread serves, as the kernel reports it.
pub fn caller() -> Caller {
    Caller { pid: Pid(binder::calling_pid()), uid: Uid(binder::calling_uid()) }
}

/// Runs `event`, and carries out its effects. It must not wait for anything.
pub fn with<T>(event: impl FnOnce(&mut State) -> T) -> T {
    let mut state = server().state.lock();
    state.advance();
    let result = event(&mut state);
    state.end_event();
    result
}

/// Sleeps, with the lock open, until `ready` gives something or `timeout` has passed. It is asked
/// at once, and again after each event that calls [`wake_waiters`].
pub fn wait_for<T>(timeout: Duration, mut ready: impl FnMut(&State) -> Option<T>) -> Option<T> {
    let (server, mut found) = (server(), None);
    drop(server.event_ended.wait_while(server.state.lock(), rt::time::after(timeout), |state| {
        found = ready(state);
        found.is_none()
    }));
    found
}

/// Has those in [`wait_for`] look again, once the present event is over.
pub fn wake_waiters() {
    server().event_ended.notify_all();
}

/// Acts on the managers' deadlines, for ever.
pub fn keep_time() -> ! {
    let server = server();
    let mut state = server.state.lock();
    loop {
        let now = state.advance();
        watchdog::beat();
        state.carry_out_effects();
        state.tend_windows();
        let alarm = state.next_deadline().unwrap_or(Duration::MAX).min(now + watchdog::HEARTBEAT);
        state.alarm = alarm;
        state = server.alarm_moved.wait(state, rt::time::at(alarm));
    }
}

impl State {
    pub fn new(zygote: Strong<dyn IZygote>) -> Result<Self, Status> {
        let Found { packages, files, upgraded } = crate::packages::scan()?;
        Ok(Self {
            managers: Managers::new(packages),
            apps: Apps::new(zygote),
            waiting: Waiting::default(),
            files,
            upgraded,
            launches: Launches::default(),
            runs: Runs::default(),
            idle_waiters: 0,
            screen: Screen::new(),
            alarm: Duration::MAX,
            booted: false,
        })
    }

    fn advance(&mut self) -> Duration {
        let now = rt::time::uptime();
        self.managers.advance(now);
        self.screen.windows.advance(now);
        now
    }

    fn next_deadline(&self) -> Option<Duration> {
        [self.managers.next_deadline(), self.screen.windows.next_deadline()]
            .into_iter()
            .flatten()
            .min()
    }

    /// An alarm that is too early is left to ring, which is cheaper than to move it each time.
    fn end_event(&mut self) {
        self.carry_out_effects();
        self.tend_windows();
        if let Some(deadline) = self.next_deadline().filter(|&at| at < self.alarm) {
            self.alarm = deadline;
            server().alarm_moved.notify_one();
        }
    }

    pub fn carry_out_effects(&mut self) {
        while let Some(effect) = self.managers.next_effect() {
            match effect {
                Effect::StartProcess { process, uid, name } => self.fork(process, uid, &name),
                Effect::BindApplication { process, application, providers } => {
                    self.bind(process, &application, &providers);
                    self.send_runner(process);
                }
                Effect::Transaction { process, transaction } => {
                    self.call(process, |app| app.schedule_transaction(&transaction));
                }
                Effect::Component(effect) => self.carry_out_for_component(*effect),
                // It may have died by itself meanwhile.
                Effect::Kill(pid) => _ = sys::kill(sys::Pid(pid.0)),
                Effect::ProcessGone { process, name, pid, death, visible } => {
                    self.apps.forget(process);
                    self.waiting.forget(process);
                    self.runs.process_gone(process);
                    let pid = pid.unwrap_or(Pid(0));
                    log::info!(target: "ActivityManager", "Process {name} (pid {pid}) has gone: {death}");
                    self.process_gone(pid, &name, visible && death == Death::Crashed);
                }
                Effect::LaunchEnded(report) => self.launch_ended(report),
                Effect::OomAdj { pid, adj } => {
                    let ceiling =
                        if adj.is_background() { Priority::BACKGROUND } else { Priority::APP };
                    let _ = sys::set_oom_adj(sys::Pid(pid.0), adj.0, ceiling);
                }
                Effect::NotResponding { process, name, pid, overdue, visible } => {
                    log::error!(target: "ActivityManager", "ANR in {name} (pid {pid}): {overdue}");
                    stuck::name_last_callback("ActivityManager", sys::Pid(pid.0));
                    stuck::explain("ActivityManager", sys::Pid(pid.0));
                    if visible {
                        self.ask_about(process, pid);
                    }
                }
                Effect::ActivityTimedOut { activity, step } => {
                    log::warn!(target: "ActivityManager", "Activity {step} timeout for {activity}");
                }
                Effect::TrimMemory { process, level } => {
                    self.call(process, |app| app.schedule_trim_memory(level.0));
                }
                Effect::VisibleChanged => self.screen.windows.visible_changed(),
            }
        }
        if self.idle_waiters > 0 {
            wake_waiters();
        }
    }
}
