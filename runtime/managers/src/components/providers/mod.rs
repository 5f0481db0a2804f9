//! Content providers, after Android's `ContentProviderHelper` and `ContentService`.
//!
//! The system only introduces a client to a provider and keeps count of who depends on whom. The
//! queries themselves go straight from one process to the other.

mod dump;
mod hosts;
mod observers;
mod references;

use alloc::collections::{BTreeMap, BTreeSet};
use core::time::Duration;

use hashbrown::HashMap;
use morula_api::{ComponentError, ComponentName, ErrorKind, Uid, Uri, UriAccess};

use self::hosts::Host;
use self::observers::Observers;
pub use self::references::Acquisition;
use self::references::Reference;
use super::grants::Target;
use super::{Client, ComponentTimer, Key, Result, denied};
use crate::Caller;
use crate::processes::{Claim, Death, ProcessId, Tie};
use crate::system::System;
use crate::timers::Timer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProviderTimer {
    /// A process has to publish its providers.
    Publish(ProcessId),
    /// The first of the clients that wait for a provider has waited long enough.
    Wait,
}

impl From<ProviderTimer> for Timer {
    fn from(timer: ProviderTimer) -> Self {
        Self::Component(ComponentTimer::Provider(timer))
    }
}

/// The providers that run or are starting, their clients, and who observes what.
#[derive(Default)]
pub(super) struct Providers {
    hosts: HashMap<ProcessId, Host>,
    references: BTreeMap<Key, Reference>,
    /// The references that wait for their provider, by when they give up.
    waiting: BTreeSet<(Duration, Key)>,
    observers: Observers,
}

impl Providers {
    #[inline]
    pub fn claims(&self, process: ProcessId, claim: &mut dyn FnMut(Claim)) {
        if let Some(host) = self.hosts.get(&process) {
            host.clients().for_each(|client| match client {
                Client::App(client) => claim(Claim::Client { client, tie: Tie::Provider }),
                Client::System => claim(Claim::External),
            });
        }
    }
}

/// Takes the events that concern providers, their observers and the grants of their URIs.
pub struct ProviderManager<'a> {
    pub(super) state: &'a mut Providers,
    pub(super) system: &'a mut System,
}

impl ProviderManager<'_> {
    /// Who `caller` is, as a client.
    pub fn client(&self, caller: Caller) -> Result<Client> {
        self.system.client(caller)
    }

    /// Whether `uid` may do all of `access` with `uri`; with no access, whether it may use the
    /// provider at all. A provider asks this about each call of another app, and names itself, or
    /// the caller could pass with the URI of a provider that is open to it.
    pub fn check(
        &self,
        uid: Uid,
        uri: &Uri,
        access: UriAccess,
        provider: Option<&ComponentName>,
    ) -> Result<()> {
        let target = Target::find(&self.system.packages, uri)?;
        match provider.filter(|&name| *name != target.provider.component.name) {
            Some(name) => Err(denied(format_args!("{uri} is no URI of {name}"))),
            None => self.system.check_uri(uid, &target, access),
        }
    }

    /// Lets `package` use `uri` until that is revoked, or one of the apps concerned is force-stopped.
    pub fn grant(
        &mut self,
        caller: Caller,
        package: &str,
        uri: &Uri,
        access: UriAccess,
    ) -> Result<()> {
        self.system.client(caller)?;
        let holder = self.system.packages.application(package).ok_or_else(|| {
            ComponentError::new(
                ErrorKind::NotFound,
                format_args!("unknown package: {package:.200}"),
            )
        })?;
        self.system.grant(uri, access, (caller.uid, holder.uid), true).map(drop)
    }

    /// Ends the grants of `uri` and of what is under it: all of them if the provider is the
    /// caller's own, and otherwise those that the caller made.
    pub fn revoke(&mut self, caller: Caller, uri: &Uri, access: UriAccess) -> Result<()> {
        self.system.client(caller)?;
        self.system.revoke(caller.uid, uri, access)
    }

    pub(super) fn process_died(&mut self, process: ProcessId, death: Death) {
        self.state.observers.remove_all(process);
        self.release_all(process);
        if let Some(host) = self.state.hosts.remove(&process) {
            self.system.timers.cancel(ProviderTimer::Publish(process).into());
            host.references.into_iter().for_each(|key| self.provider_died(key, death));
        }
    }

    pub(super) fn timer_expired(&mut self, timer: ProviderTimer) {
        match timer {
            ProviderTimer::Publish(process) => {
                self.system.doomed.push((process, Death::NotPublished))
            }
            ProviderTimer::Wait => self.wait_over(),
        }
    }
}
