//! The shell around the window manager.
//!
//! It hears of the visible activities only between launches, so a launch never pays for drawing.

pub mod services;

use crate::launches::Ended;
use crate::server::{self, State};
use alloc::{format, string::String};
use binder::{SharedMemory, Strong};
use managers::activities::{LaunchEnd, LaunchId, LaunchReport};
use managers::processes::{Death, Overdue, ProcessId};
use morula_api::{ActivityToken, Intent, IntentFlags, KeyCode, LaunchKind, Pid, Uid, extra};
use morula_ui::Surface;
use windows::{Effect, IDisplay, INPUT_TIMEOUT, Problem, Visible, Windows};

const TAG: &str = "WindowManager";

pub struct Screen {
    pub windows: Windows<Surface>,
    display: Option<Strong<dyn IDisplay>>,
    /// How many launches had ended when the visible activities were last listed.
    launches_seen: usize,
    /// The last launch and its activity, until its first frame.
    launch: Option<(LaunchId, ActivityToken)>,
}

impl Screen {
    pub fn new() -> Self {
        Self { windows: Windows::new(font::glyph), display: None, launches_seen: 0, launch: None }
    }
}

impl State {
    /// Follows the managers' effects, at the end of each event.
    #[inline]
    pub fn tend_windows(&mut self) {
        loop {
            let windows = &self.screen.windows;
            if windows.wants_visible() && !self.managers.activity_state().is_launching() {
                self.list_visible();
            }
            if !self.screen.windows.has_news() {
                return;
            }
            server::wake_waiters();
            let Some(effect) = self.screen.windows.next_effect() else { return };
            self.carry_out(effect);
            self.carry_out_effects();
        }
    }

    fn list_visible(&mut self) {
        let (activities, processes) = (self.managers.activity_state(), self.managers.processes());
        let seen = core::mem::replace(&mut self.screen.launches_seen, self.launches.total());
        let launch = self.launches.ended_since(seen).next().map(|ended| &ended.report);
        let launch = launch.filter(|report| report.end == LaunchEnd::Resumed);
        if let Some(report) = launch {
            self.screen.launch = activities.visible().next().map(|top| (report.id, top.token));
            if !report.is_home {
                self.screen.windows.dismiss_dialogs();
            }
        }
        let visible = activities.visible().map(|activity| Visible {
            token: activity.token,
            pid: activity
                .process
                .filter(|_| activity.started)
                .and_then(|it| processes.get(it)?.pid),
            label: activity.label.into(),
            translucent: activity.translucent,
            focused: activity.focused,
        });
        self.screen.windows.set_visible(visible, launch.map(describe));
    }

    fn carry_out(&mut self, effect: Effect<SharedMemory>) {
        let process = |state: &Self, pid| state.managers.processes().by_pid(pid);
        match effect {
            Effect::Show(pid, token, spec) => {
                if let Some(process) = process(self, pid) {
                    self.call(process, |app| app.show_window(&token, &spec));
                }
            }
            Effect::Deliver(pid, token, input) => {
                if let Some(process) = process(self, pid) {
                    self.call(process, |app| app.dispatch_input(&token, &input));
                }
            }
            Effect::SystemKey(key) => self.press(key),
            Effect::Compose { layers, damage } => {
                let sent = self.screen.display.as_ref().map(|it| it.compose(&layers, &damage));
                if let Some(Err(status)) = sent {
                    log::error!(target: TAG, "Cannot reach the display: {status}");
                    self.screen.windows.composed();
                }
            }
            Effect::Displayed(token) => self.displayed(token),
            Effect::NotResponding(pid) => {
                let top = self.managers.activity_state().visible().next();
                let component = top.map(|top| top.activity.clone());
                if let Some(late) = pid.map_or_else(|| top?.process, |pid| process(self, pid)) {
                    let overdue = Overdue {
                        component,
                        callback: "dispatchInputEvent",
                        allowed: INPUT_TIMEOUT,
                    };
                    self.managers.not_responding(late, overdue);
                }
            }
            Effect::Close(pid) => {
                if let Some(process) = process(self, pid) {
                    self.managers.kill_process(process, Death::NotResponding);
                }
            }
        }
    }

    fn press(&mut self, key: KeyCode) {
        let asleep = self.managers.activity_state().is_asleep();
        let mut activities = self.managers.activities();
        let started = match key {
            KeyCode::BACK => return activities.press_back(),
            KeyCode::HOME => activities.press_home(),
            KeyCode::APP_SWITCH => {
                let intent = Intent::home().with_flags(IntentFlags::NEW_TASK);
                let system = managers::Caller { pid: Pid(0), uid: Uid::SYSTEM };
                activities.start(system, intent.with_extra(extra::RECENTS, true).into())
            }
            KeyCode::POWER => return activities.set_asleep(!asleep),
            _ => return activities.set_asleep(key == KeyCode::SLEEP),
        };
        if let Err(error) = started {
            log::error!(target: TAG, "Cannot go home: {error}");
        }
    }

    fn displayed(&mut self, token: ActivityToken) {
        let launch = self.screen.launch.take_if(|launch| launch.1 == token);
        let ended = launch.and_then(|(id, _)| self.launches.displayed(id));
        if let Some(Ended { report, at, .. }) = ended.filter(|it| it.report.kind != LaunchKind::Hot)
        {
            let millis = (report.elapsed + (rt::time::uptime() - *at)).as_millis();
            log::info!(target: "ActivityManager", "Displayed {}: +{millis}ms", report.activity);
        }
    }

    /// The process `name` is off the books.
    pub fn process_gone(&mut self, pid: Pid, name: &str, crashed_in_sight: bool) {
        self.screen.windows.withdraw_question(pid);
        if crashed_in_sight {
            let package = name.split_once(':').map_or(name, |(package, _)| package);
            let app = self.managers.packages().application(package);
            let label = app.map_or(name, |app| app.display_label()).into();
            self.screen.windows.report(Problem::Crashed { label });
        }
    }

    /// The user can see an app that does not respond, and is to choose what becomes of it.
    pub fn ask_about(&mut self, process: ProcessId, pid: Pid) {
        if let Some(process) = self.managers.processes().get(process) {
            let label = process.application.display_label().into();
            self.screen.windows.report(Problem::NotResponding { label, pid });
        }
    }
}

fn describe(report: &LaunchReport) -> String {
    let kind = match report.kind {
        LaunchKind::Cold => "Cold",
        LaunchKind::Warm => "Warm",
        _ => "Hot",
    };
    match report.elapsed.as_micros() {
        micros @ ..1000 => format!("{kind} start · {micros} µs"),
        micros => format!("{kind} start · {} ms", micros / 1000),
    }
}
