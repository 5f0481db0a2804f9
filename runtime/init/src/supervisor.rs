//! Init's state, and the events that reach it from outside.

use crate::properties::{self, Properties};
use crate::{Machine, actions::Queue, loader::Loader, rc, services::Supervised};
use alloc::{format, string::String, vec::Vec};
use core::time::Duration;
use sys::{Power, Uid, log::Level};

/// Read first.
const MAIN_SCRIPT: &str = "/system/etc/init/hw/init.rc";
/// Read after it: a script for each daemon that brings its own.
const SCRIPT_DIRECTORY: &str = "/system/etc/init";

/// Why a command, or a request to set a property, failed.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("uid {0} may not set this property")]
    PermissionDenied(Uid),
    #[error("there is no service `{0}`")]
    NoSuchService(String),
    #[error("the controls are ctl.start, ctl.stop and ctl.restart")]
    NoSuchControl,
    #[error("sys.powerctl takes `shutdown` or `reboot`")]
    NoSuchPowerAction,
    #[error("cannot start {0}: {1}")]
    Spawn(String, sys::Error),
    #[error("it cannot be kept: {0}")]
    NotKept(String),
    #[error("too many triggers are waiting")]
    QueueFull,
    #[error(transparent)]
    Property(#[from] properties::Error),
    #[error(transparent)]
    Script(#[from] rc::Mistake),
}

/// The supervisor. Call [`run`](Self::run) after each event, and at the time that it asks for.
pub struct Init<M> {
    /// What it acts on.
    pub machine: M,
    pub(crate) properties: Properties,
    pub(crate) services: Vec<Supervised>,
    pub(crate) queue: Queue,
}

impl<M: Machine> Init<M> {
    /// Reads the scripts and queues the events of boot. Each `androidboot.NAME=VALUE` on the
    /// kernel's command line becomes the property `ro.boot.NAME`.
    pub fn new(mut machine: M, mut properties: Properties, command_line: &str) -> Self {
        let options = command_line.split_whitespace().filter_map(|word| word.split_once('='));
        for (key, value) in options {
            if let Some(name) = key.strip_prefix("androidboot.")
                && let Err(error) = properties.set(&format!("ro.boot.{name}"), value)
            {
                machine.log(Level::Error, format_args!("{key}: {error}"));
            }
        }
        let mut loader = Loader::default();
        loader.load(MAIN_SCRIPT, &properties, &mut machine);
        loader.load(SCRIPT_DIRECTORY, &properties, &mut machine);
        if loader.services.is_empty() {
            machine.log(Level::Error, format_args!("{MAIN_SCRIPT} is missing or has no service"));
        }
        let services = loader.services.into_iter().map(Supervised::new).collect();
        Self { machine, properties, services, queue: Queue::new(loader.actions) }
    }

    /// The properties.
    pub fn properties(&self) -> &Properties {
        &self.properties
    }

    /// Does what is due, and returns when there will be more, if nothing happens before.
    pub fn run(&mut self) -> Option<Duration> {
        self.check_timers();
        let unfinished = self.run_commands();
        if unfinished { Some(self.machine.now()) } else { self.next_timer() }
    }

    /// Sets a property for a process. Only the system may, and `init.svc.*` is init's alone.
    pub fn request(&mut self, caller: Uid, name: &str, value: &str) -> Result<(), Error> {
        check_caller(caller, name)?;
        self.set_property(name, value)
    }

    /// Whether [`request`](Self::request) would store this value.
    pub fn check_request(&self, caller: Uid, name: &str, value: &str) -> Result<(), Error> {
        check_caller(caller, name)?;
        Ok(self.properties.check(name, value)?)
    }

    pub(crate) fn set_property(&mut self, name: &str, value: &str) -> Result<(), Error> {
        if let Some(control) = name.strip_prefix("ctl.") {
            return self.control(control, value);
        }
        let power = (name == "sys.powerctl").then(|| power_action(value)).transpose()?;
        self.properties.set(name, value)?;
        self.machine.property_changed(name, value);
        if let Some(action) = power {
            self.machine.power(action);
        }
        self.queue.property_changed(name, value)
    }

    fn control(&mut self, control: &str, service: &str) -> Result<(), Error> {
        match control {
            "start" => return self.start(self.find(service)?),
            "restart" => return self.restart(self.find(service)?),
            "stop" => self.stop(self.find(service)?),
            _ => return Err(Error::NoSuchControl),
        }
        Ok(())
    }
}

fn check_caller(caller: Uid, name: &str) -> Result<(), Error> {
    let allowed = caller.is_system() && !name.starts_with("init.svc.");
    allowed.then_some(()).ok_or(Error::PermissionDenied(caller))
}

/// A reason may follow a comma.
fn power_action(value: &str) -> Result<Power, Error> {
    match value.split(',').next() {
        Some("shutdown") => Ok(Power::Off),
        Some("reboot") => Ok(Power::Reboot),
        _ => Err(Error::NoSuchPowerAction),
    }
}
