//! Services, broadcasts and providers: the three kinds of component that have no screen.
//!
//! Each has its state machine. They share the way that a client is named, the quota that its
//! requests are charged to, and the URI grants that intents carry.

mod broadcasts;
mod grants;
mod providers;
mod quota;
mod services;

use alloc::sync::Arc;
use core::fmt;
use core::ops::RangeInclusive;

use binder::Binder;
use morula_api::{
    BroadcastResult, ComponentError, ComponentName, Configuration, ConnectionEvent, Delivery,
    ErrorKind, ProviderInfo, ServiceCommand, ServiceToken, Uid, Uri,
};

pub use self::broadcasts::{BroadcastManager, Ordered};
pub(crate) use self::grants::{Grant, Grants};
pub use self::providers::{Acquisition, ProviderManager};
pub use self::quota::QUOTA_BYTES;
pub(crate) use self::quota::Quotas;
pub use self::services::ServiceManager;
use crate::packages::Denied;
use crate::processes::{Claim, Death, ProcessId};
use crate::system::System;
use crate::{Caller, Effect};

type Result<T> = core::result::Result<T, ComponentError>;

/// Whom a connection, a reference or an answer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Client {
    /// An app's process.
    App(ProcessId),
    /// system_server itself, as when it runs a command of the shell.
    System,
}

/// A client's own number for a connection, a receiver, a reference or an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Registration(pub u64);

/// A [`Registration`], and whose it is.
type Key = (Client, Registration);

fn keys_of(process: ProcessId) -> RangeInclusive<Key> {
    let client = Client::App(process);
    (client, Registration(0))..=(client, Registration(u64::MAX))
}

/// What a client is told about one of its registrations.
#[derive(Debug)]
pub enum Notice {
    /// News of the service that it is bound to.
    Connection(ComponentName, ConnectionEvent),
    /// A broadcast for its receiver, or the result of one that it sent.
    Broadcast(Delivery),
    /// How a broadcast of [`Client::System`]'s ended. This needs no answer.
    Completed(BroadcastResult),
    /// The end of its wait for a provider.
    Provider(Result<Binder>),
    /// What it observes has changed. It answers with the `receipt`.
    Change {
        /// What has changed.
        uri: Uri,
        /// For [`ProviderManager::change_handled`].
        receipt: u32,
    },
}

/// What these managers ask of the world.
#[derive(Debug)]
pub enum ComponentEffect {
    /// Have a process run a service's callback.
    Service(ProcessId, ServiceToken, ServiceCommand),
    /// Have a process make a receiver of its manifest, and give it a broadcast.
    Receiver(ProcessId, ComponentName, Delivery),
    /// Have a process create a provider that was not enabled when it started.
    InstallProvider(ProcessId, Arc<ProviderInfo>),
    /// Tell a process's application, services and providers of a new configuration.
    Configuration(ProcessId, Configuration),
    /// Tell a client.
    Notify(Client, Registration, Notice),
    /// Put a warning in the log.
    Warn(alloc::string::String),
}

/// What a deadline of these managers is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComponentTimer {
    Service(services::ServiceTimer),
    /// The first of the broadcasts that a process has been given is due to be finished.
    Broadcast(ProcessId),
    Provider(providers::ProviderTimer),
}

/// Bytes of calls that a process may have been sent, and not yet have answered, by each manager.
/// So no app can fill another's buffer through the system. One call may always be under way.
const WINDOW_BYTES: usize = 32 << 10;
/// What a call counts for in that window, apart from its intent or URI.
const CALL_BYTES: usize = 256;

/// The state of all three managers.
#[derive(Default)]
pub(crate) struct Components {
    services: services::Services,
    broadcasts: broadcasts::Broadcasts,
    providers: providers::Providers,
}

impl Components {
    pub fn services<'a>(&'a mut self, system: &'a mut System) -> ServiceManager<'a> {
        ServiceManager { state: &mut self.services, system }
    }

    pub fn broadcasts<'a>(&'a mut self, system: &'a mut System) -> BroadcastManager<'a> {
        BroadcastManager { state: &mut self.broadcasts, system }
    }

    pub fn providers<'a>(&'a mut self, system: &'a mut System) -> ProviderManager<'a> {
        ProviderManager { state: &mut self.providers, system }
    }

    /// A process has been told to create its providers and its application, and can take work.
    #[inline]
    pub fn process_attached(&mut self, system: &mut System, process: ProcessId) {
        self.services(system).process_attached(process);
        self.broadcasts(system).process_attached(process);
    }

    pub fn process_died(&mut self, system: &mut System, process: ProcessId, death: Death) {
        self.providers(system).process_died(process, death);
        self.services(system).process_died(process, death);
        self.broadcasts(system).process_died(process, death);
    }

    /// Forgets what an app, whose processes have been killed, was waiting to run.
    pub fn force_stop(&mut self, system: &mut System, app: Uid) {
        self.services(system).force_stop(app);
        self.broadcasts(system).force_stop(app);
        system.grants.forget(app);
    }

    pub fn timer_expired(&mut self, system: &mut System, timer: ComponentTimer) {
        match timer {
            ComponentTimer::Service(timer) => self.services(system).timer_expired(timer),
            ComponentTimer::Broadcast(process) => self.broadcasts(system).timer_expired(process),
            ComponentTimer::Provider(timer) => self.providers(system).timer_expired(timer),
        }
    }

    /// The reasons that these managers have to keep `process`.
    #[inline]
    pub fn claims(&self, process: ProcessId, claim: &mut dyn FnMut(Claim)) {
        self.services.claims(process, claim);
        self.broadcasts.claims(process, claim);
        self.providers.claims(process, claim);
    }
}

impl System {
    /// Who `caller` is. As on Android, an isolated process may ask for nothing.
    fn client(&self, caller: Caller) -> Result<Client> {
        match self.processes.by_pid(caller.pid).filter(|&it| self.processes.is(it, caller)) {
            Some(_) if caller.uid.is_isolated() => {
                Err(denied(format_args!("an isolated process may not use other components")))
            }
            Some(process) => Ok(Client::App(process)),
            None if caller.uid.is_privileged() => Ok(Client::System),
            None => Err(denied(format_args!("pid {} is no app's process", caller.pid))),
        }
    }

    /// The app's process that `caller` is.
    fn app_client(&self, caller: Caller) -> Result<ProcessId> {
        match self.client(caller)? {
            Client::App(process) => Ok(process),
            Client::System => Err(ComponentError::invalid("only an app's process can do that")),
        }
    }

    fn require(&self, uid: Uid, permission: &str, to: &str) -> Result<()> {
        let lacks = || denied(format_args!("uid {uid} needs {permission} to {to}"));
        self.packages.holds(uid, permission).then_some(()).ok_or_else(lacks)
    }

    fn ask(&mut self, effect: ComponentEffect) {
        self.emit(Effect::Component(effect.into()));
    }

    fn notify(&mut self, (client, registration): Key, notice: Notice) {
        self.ask(ComponentEffect::Notify(client, registration, notice));
    }

    fn warn(&mut self, message: fmt::Arguments) {
        self.ask(ComponentEffect::Warn(alloc::fmt::format(message)));
    }

    /// Names a client in a dump.
    fn describe(&self, client: Client) -> impl fmt::Display {
        fmt::from_fn(move |f| match client {
            Client::App(process) => fmt::Display::fmt(&self.processes[process], f),
            Client::System => f.write_str("system"),
        })
    }
}

fn denied(why: fmt::Arguments) -> ComponentError {
    ComponentError::new(ErrorKind::PermissionDenied, format_args!("permission denied: {why}"))
}

fn refusal(uid: Uid, component: &ComponentName, why: &Denied) -> ComponentError {
    denied(format_args!("uid {uid} may not use {component}: {why}"))
}

fn number_taken() -> ComponentError {
    ComponentError::invalid("the client has a registration with that number already")
}
