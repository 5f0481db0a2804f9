//! The processes that providers run in, and what they have published.

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Bound::{Excluded, Unbounded};
use core::time::Duration;

use binder::Binder;
use morula_api::{ComponentError, ComponentName, ErrorKind, ProviderInfo};

use super::{ProviderManager, ProviderTimer};
use crate::Caller;
use crate::components::{Client, ComponentEffect, Key, Registration, Result};
use crate::processes::ProcessId;

const PUBLISH_TIMEOUT: Duration = Duration::from_secs(10);

/// A process that has providers.
#[derive(Default)]
pub(super) struct Host {
    /// Those that it has been told to create, with the interface of each that it has.
    pub providers: Vec<(Arc<ProviderInfo>, Option<Binder>)>,
    /// Those who use them, or wait to.
    pub references: BTreeSet<Key>,
}

impl Host {
    /// Each client once, however many references it has.
    pub fn clients(&self) -> impl Iterator<Item = Client> {
        core::iter::successors(self.references.first().map(|key| key.0), |&client| {
            let rest = (Excluded((client, Registration(u64::MAX))), Unbounded);
            self.references.range(rest).next().map(|key| key.0)
        })
    }

    fn slot(&mut self, name: &ComponentName) -> Option<&mut Option<Binder>> {
        let mut providers = self.providers.iter_mut();
        providers.find(|(info, _)| info.component.name == *name).map(|(_, binder)| binder)
    }
}

impl ProviderManager<'_> {
    /// The providers that a process which has just attached is to create, in order, before its
    /// application.
    #[inline]
    pub(crate) fn process_attached(&mut self, process: ProcessId) -> Vec<Arc<ProviderInfo>> {
        let package = &self.system.processes[process].application.package;
        if self.system.packages.components::<ProviderInfo>(package).next().is_none() {
            return Vec::new();
        }
        self.assign_providers(process)
    }

    #[cold]
    fn assign_providers(&mut self, process: ProcessId) -> Vec<Arc<ProviderInfo>> {
        let record = &self.system.processes[process];
        let declared = self.system.packages.components::<ProviderInfo>(&record.application.package);
        let is_here = |info: &&Arc<ProviderInfo>| {
            info.component.process == record.name && info.component.uid() == record.uid
        };
        let mut providers: Vec<_> = declared.filter(is_here).cloned().collect();
        providers.sort_by_key(|info| Reverse(info.init_order));
        providers.iter().for_each(|info| self.expect(process, info));
        providers
    }

    fn expect(&mut self, process: ProcessId, info: &Arc<ProviderInfo>) {
        self.state.hosts.entry(process).or_default().providers.push((info.clone(), None));
        self.system.set_timer(ProviderTimer::Publish(process).into(), PUBLISH_TIMEOUT);
    }

    /// The process of a provider, and its interface if it has published one. The process is
    /// started, and the provider created, if need be.
    pub(super) fn launch(&mut self, info: &Arc<ProviderInfo>) -> (ProcessId, Option<Binder>) {
        let process = self.system.process_for(&info.component);
        let slot = self.state.hosts.entry(process).or_default().slot(&info.component.name).cloned();
        if slot.is_none() && self.system.processes[process].attached {
            self.expect(process, info);
            self.system.ask(ComponentEffect::InstallProvider(process, info.clone()));
        }
        (process, slot.flatten())
    }

    /// The caller has created a provider.
    pub fn publish(&mut self, caller: Caller, name: &ComponentName, binder: Binder) -> Result<()> {
        let unasked = || {
            let message = format_args!("this process was not asked to create {name}");
            ComponentError::new(ErrorKind::InvalidState, message)
        };
        let process = self.system.app_client(caller)?;
        let host = self.state.hosts.get_mut(&process).ok_or_else(unasked)?;
        *host.slot(name).filter(|slot| slot.is_none()).ok_or_else(unasked)? = Some(binder.clone());
        if host.providers.iter().all(|(_, binder)| binder.is_some()) {
            self.system.timers.cancel(ProviderTimer::Publish(process).into());
        }
        let clients = host.references.iter().copied();
        let waiting = clients.filter(|key| self.state.references[key].waits_for(name));
        for key in waiting.collect::<Vec<_>>() {
            self.end_wait(key, Ok(binder.clone()));
        }
        Ok(())
    }
}
