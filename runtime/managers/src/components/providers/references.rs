//! Clients' references to providers.
//!
//! A reference keeps the provider's process as important as the client's. A stable one also says
//! that the client cannot do without: if the provider dies, the client is killed.

use alloc::sync::Arc;
use core::time::Duration;

use binder::Binder;
use morula_api::{ComponentError, ComponentName, ErrorKind, ProviderInfo};

use super::{ProviderManager, ProviderTimer};
use crate::Caller;
use crate::components::grants::provider_of;
use crate::components::quota::Charge;
use crate::components::{Client, Key, Notice, Registration, Result, keys_of, number_taken};
use crate::processes::{Death, ProcessId};

/// How long a client waits for a provider to be published.
const WAIT_TIMEOUT: Duration = Duration::from_secs(20);
/// How often, for one client, a process that died before it published is started again.
const MAX_RETRIES: u32 = 3;

/// A client's request for a provider.
#[derive(Clone, Copy, Debug)]
pub struct Acquisition<'a> {
    /// The authority of the provider's URIs.
    pub authority: &'a str,
    /// Whether the client is to be killed if the provider dies.
    pub stable: bool,
    /// Whether it asks on its main thread, which is where its own providers are created.
    pub on_main_thread: bool,
    /// Whether an interface's process still lives. The news of a death may not have come yet.
    pub is_alive: fn(&Binder) -> bool,
}

pub(super) struct Reference {
    pub provider: Arc<ProviderInfo>,
    pub stable: bool,
    /// The provider's process, until that dies.
    host: Option<ProcessId>,
    /// When it gives up, for as long as it waits.
    pub deadline: Option<Duration>,
    retries: u32,
    _charge: Charge,
}

impl Reference {
    pub fn waits_for(&self, name: &ComponentName) -> bool {
        self.deadline.is_some() && self.provider.component.name == *name
    }
}

impl ProviderManager<'_> {
    /// Gives the caller a reference to a provider, and its interface. If there is none yet, a
    /// [`Notice::Provider`] follows.
    pub fn acquire(
        &mut self,
        caller: Caller,
        registration: Registration,
        request: Acquisition,
    ) -> Result<Option<Binder>> {
        let key = (self.system.client(caller)?, registration);
        if self.state.references.contains_key(&key) {
            return Err(number_taken());
        }
        let provider = provider_of(&self.system.packages, request.authority)?.clone();
        self.system.check_reach(caller.uid, &provider)?;
        let _charge = self.system.quotas.charge(caller.uid, 0)?;

        let (process, binder) = self.launch(&provider);
        let binder = binder.filter(request.is_alive);
        if binder.is_none() && request.on_main_thread && key.0 == Client::App(process) {
            let name = &provider.component.name;
            let message = format_args!("{name} has not been created yet; see android:initOrder");
            return Err(ComponentError::new(ErrorKind::InvalidState, message));
        }
        let deadline = binder.is_none().then(|| self.system.now + WAIT_TIMEOUT);
        let stable = request.stable;
        let reference = Reference { provider, stable, host: None, deadline, retries: 0, _charge };
        self.state.references.insert(key, reference);
        self.tie(key, process);
        if let Some(deadline) = deadline {
            self.state.waiting.insert((deadline, key));
            self.set_wait_timer();
        }
        Ok(binder)
    }

    /// Gives up one of the caller's references.
    pub fn release(&mut self, caller: Caller, registration: Registration) -> Result<()> {
        let key = (self.system.client(caller)?, registration);
        let unknown = || ComponentError::invalid("that reference is not held");
        self.forget(key).then_some(()).ok_or_else(unknown)
    }

    pub(super) fn release_all(&mut self, process: ProcessId) {
        while let Some((&key, _)) = self.state.references.range(keys_of(process)).next() {
            self.forget(key);
        }
    }

    fn tie(&mut self, key: Key, process: ProcessId) {
        self.state.references.entry(key).and_modify(|reference| reference.host = Some(process));
        self.state.hosts.entry(process).or_default().references.insert(key);
        self.system.reweigh(process);
    }

    /// Returns whether there was such a reference.
    fn forget(&mut self, key: Key) -> bool {
        self.stop_waiting(key);
        let Some(reference) = self.state.references.remove(&key) else { return false };
        if let Some(process) = reference.host {
            self.state.hosts.entry(process).and_modify(|host| _ = host.references.remove(&key));
            self.system.reweigh(process);
        }
        true
    }

    fn stop_waiting(&mut self, key: Key) {
        if let Some(deadline) =
            self.state.references.get_mut(&key).and_then(|it| it.deadline.take())
        {
            self.state.waiting.remove(&(deadline, key));
            self.set_wait_timer();
        }
    }

    fn set_wait_timer(&mut self) {
        match self.state.waiting.first() {
            Some(&(deadline, _)) => self.system.timers.set(ProviderTimer::Wait.into(), deadline),
            None => self.system.timers.cancel(ProviderTimer::Wait.into()),
        }
    }

    /// Answers a client that waits. After an error it has no reference.
    pub(super) fn end_wait(&mut self, key: Key, outcome: Result<Binder>) {
        if outcome.is_ok() {
            self.stop_waiting(key);
        } else {
            self.forget(key);
        }
        self.system.notify(key, Notice::Provider(outcome));
    }

    pub(super) fn wait_over(&mut self) {
        let Some(&(_, key)) = self.state.waiting.first() else { return };
        let (name, seconds) =
            (&self.state.references[&key].provider.component.name, WAIT_TIMEOUT.as_secs());
        let message = format_args!("{name} was not ready within {seconds} s");
        self.end_wait(key, Err(ComponentError::new(ErrorKind::TimedOut, message)));
    }

    /// The process of the provider that `key` refers to has died.
    pub(super) fn provider_died(&mut self, key: Key, death: Death) {
        let reference = self.state.references.get_mut(&key).expect("a host lists what exists");
        let provider = reference.provider.clone();
        reference.host = None;
        if reference.deadline.is_none() {
            if let (true, Client::App(client)) = (reference.stable, key.0)
                && !self.system.processes[client].is_persistent()
            {
                self.system.doomed.push((client, Death::ProviderDied));
            }
        } else if reference.retries < MAX_RETRIES
            && !matches!(death, Death::ForceStopped | Death::NotPublished)
        {
            reference.retries += 1;
            let (process, _) = self.launch(&provider);
            self.tie(key, process);
        } else {
            let name = &provider.component.name;
            let message = format_args!("the process of {name} did not start: {death}");
            self.end_wait(key, Err(ComponentError::new(ErrorKind::Dead, message)));
        }
    }
}
