//! Starting, stopping and restarting services.

use crate::{Error, Init, Machine, rc};
use alloc::{format, string::String, vec::Vec};
use core::time::Duration;
use sys::{ExitStatus, Pid, Power, log::Level};

/// Of a critical service, within its window.
const FATAL_CRASHES: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Stopped,
    Running {
        pid: Pid,
        deadline: Option<Duration>,
    },
    /// Killed on request, and not yet reaped.
    Stopping {
        pid: Pid,
        then_start: bool,
    },
    Restarting {
        at: Duration,
    },
}

pub struct Supervised {
    pub spec: rc::Service,
    /// `class_start` passes it over.
    pub disabled: bool,
    /// `class_start` has passed it over.
    pub start_when_enabled: bool,
    state: State,
    started: Duration,
    first_crash: Duration,
    crashes: u32,
}

impl Supervised {
    pub fn new(spec: rc::Service) -> Self {
        Self {
            disabled: spec.disabled,
            spec,
            start_when_enabled: false,
            state: State::Stopped,
            started: Duration::ZERO,
            first_crash: Duration::ZERO,
            crashes: 0,
        }
    }

    pub fn pid(&self) -> Option<Pid> {
        match self.state {
            State::Running { pid, .. } | State::Stopping { pid, .. } => Some(pid),
            State::Stopped | State::Restarting { .. } => None,
        }
    }

    fn timer(&self) -> Option<Duration> {
        match self.state {
            State::Running { deadline, .. } => deadline,
            State::Restarting { at } => Some(at),
            State::Stopped | State::Stopping { .. } => None,
        }
    }

    /// Counts a crash, and returns whether it is one too many. None is forgotten during boot.
    fn crashed(&mut self, now: Duration, booted: bool) -> bool {
        let Some(window) = self.spec.critical else { return false };
        if self.crashes == 0 || (booted && now >= self.first_crash + window) {
            (self.first_crash, self.crashes) = (now, 0);
        }
        self.crashes += 1;
        self.crashes >= FATAL_CRASHES
    }

    fn label(&self) -> String {
        match self.spec.name.as_str() {
            "" => self.spec.words.join(" "),
            name => format!("service '{name}'"),
        }
    }
}

impl<M: Machine> Init<M> {
    pub(crate) fn find(&self, name: &str) -> Result<usize, Error> {
        let index = self.services.iter().position(|s| !name.is_empty() && s.spec.name == name);
        index.ok_or_else(|| Error::NoSuchService(name.into()))
    }

    pub(crate) fn start(&mut self, index: usize) -> Result<(), Error> {
        let service = &mut self.services[index];
        (service.disabled, service.start_when_enabled) = (false, false);
        match &mut service.state {
            State::Running { .. } => {}
            State::Stopping { then_start, .. } => *then_start = true,
            State::Stopped | State::Restarting { .. } => {
                service.started = self.machine.now();
                let deadline = service.spec.timeout.map(|timeout| service.started + timeout);
                let pid = self.spawn(index).inspect_err(|error| self.not_started(index, error))?;
                self.enter(index, State::Running { pid, deadline });
            }
        }
        Ok(())
    }

    fn spawn(&mut self, index: usize) -> Result<Pid, Error> {
        let service = &self.services[index];
        let words = service.spec.words.iter().map(|word| self.properties.expand(word));
        let words = words.collect::<Result<Vec<_>, _>>()?;
        let spawned = self.machine.spawn(&words, service.spec.uid, service.spec.oom_adj);
        let pid = spawned.map_err(|error| Error::Spawn(words.join(" "), error))?;
        self.machine.log(Level::Info, format_args!("Started {} as pid {pid}", service.label()));
        Ok(pid)
    }

    /// A lack of memory may pass. A missing or broken program will not.
    fn not_started(&mut self, index: usize, error: &Error) {
        let service = &mut self.services[index];
        let passing =
            matches!(error, Error::Spawn(_, sys::Error::OutOfMemory | sys::Error::LimitReached));
        if passing && !service.spec.oneshot {
            let at = service.started + service.spec.restart_period.max(Duration::from_secs(1));
            self.enter(index, State::Restarting { at });
        } else {
            service.disabled = true;
            self.enter(index, State::Stopped);
        }
    }

    /// Stops a service until it is started by name.
    pub(crate) fn stop(&mut self, index: usize) {
        self.reset(index);
        self.services[index].disabled = true;
    }

    /// Stops a service until it or its class is started.
    pub(crate) fn reset(&mut self, index: usize) {
        let service = &mut self.services[index];
        (service.disabled, service.start_when_enabled) = (service.spec.disabled, false);
        if let Some(pid) = service.pid() {
            self.machine.kill(pid);
            self.enter(index, State::Stopping { pid, then_start: false });
        } else {
            self.enter(index, State::Stopped);
        }
    }

    pub(crate) fn restart(&mut self, index: usize) -> Result<(), Error> {
        match self.services[index].state {
            State::Restarting { .. } => return Ok(()),
            State::Running { .. } => self.reset(index),
            State::Stopped | State::Stopping { .. } => {}
        }
        self.start(index)
    }

    /// Takes note that a child of init has ended. Most are no service's, but orphans.
    pub fn reaped(&mut self, pid: Pid, status: ExitStatus) {
        let Some(index) = self.services.iter().position(|s| s.pid() == Some(pid)) else { return };
        self.queue.process_ended(pid);
        let (now, booted) = (self.machine.now(), self.properties.get("sys.boot_completed") == "1");
        let service = &mut self.services[index];
        let failed =
            matches!(service.state, State::Running { .. }) && status != ExitStatus::Exited(0);
        let level = if failed { Level::Warn } else { Level::Info };
        self.machine.log(level, format_args!("{} (pid {pid}) {status}", service.label()));
        if failed && (service.spec.reboot_on_failure || service.crashed(now, booted)) {
            let label = service.label();
            self.machine.log(Level::Fatal, format_args!("Cannot go on without {label}: rebooting"));
            self.machine.power(Power::Reboot);
        }

        let oneshot = service.spec.oneshot;
        let restart_at = match service.state {
            State::Stopping { then_start, .. } => then_start.then_some(now),
            _ if oneshot => {
                service.disabled = true;
                None
            }
            _ => Some(service.started + service.spec.restart_period),
        };
        self.enter(index, restart_at.map_or(State::Stopped, |at| State::Restarting { at }));
        // This is how the apps go with zygote. As on Android, a oneshot's children may stay.
        if !oneshot {
            let services: Vec<_> = self.services.iter().filter_map(Supervised::pid).collect();
            self.machine.kill_orphans(&services);
        }
        if restart_at.is_some() {
            let commands = self.services[index].spec.on_restart.clone();
            commands.iter().for_each(|command| self.execute(command));
        }
    }

    pub(crate) fn check_timers(&mut self) {
        let now = self.machine.now();
        for index in 0..self.services.len() {
            let service = &mut self.services[index];
            if service.timer().is_none_or(|due| due > now) {
                continue;
            }
            if let State::Running { pid, deadline } = &mut service.state {
                *deadline = None;
                self.machine.kill(*pid);
            } else if let Err(error) = self.start(index) {
                self.machine.log(Level::Error, format_args!("{error}"));
            }
        }
    }

    pub(crate) fn next_timer(&self) -> Option<Duration> {
        self.services.iter().filter_map(Supervised::timer).min()
    }

    fn enter(&mut self, index: usize, state: State) {
        let service = &mut self.services[index];
        if core::mem::replace(&mut service.state, state) == state || service.spec.name.is_empty() {
            return;
        }
        let name = format!("init.svc.{}", service.spec.name);
        let value = match state {
            State::Stopped => "stopped",
            State::Running { .. } => "running",
            State::Stopping { .. } => "stopping",
            State::Restarting { .. } => "restarting",
        };
        if let Err(error) = self.set_property(&name, value) {
            self.machine.log(Level::Error, format_args!("{name}: {error}"));
        }
    }
}
