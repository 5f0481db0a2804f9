//! Receivers that are registered at run time.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use binder::Parcel;
use morula_api::{ComponentError, Intent, IntentFilter, Senders, Uid};

use super::{Broadcast, BroadcastManager, Target};
use crate::Caller;
use crate::components::quota::Charge;
use crate::components::{Registration, Result, number_taken};
use crate::packages::PackageManager;
use crate::processes::ProcessId;

/// Priorities beyond this are the system's.
const MAX_PRIORITY: i32 = 999;
/// What each action of a filter takes up in the index.
const INDEX_BYTES: usize = 64;

type Key = (ProcessId, Registration);

pub(super) struct Receiver {
    pub uid: Uid,
    pub filter: IntentFilter,
    senders: Senders,
    /// Among receivers of one priority, the one that registered first comes first.
    serial: u64,
    _charge: Charge,
}

impl Receiver {
    pub fn priority(&self) -> i32 {
        self.filter.priority().clamp(-MAX_PRIORITY, MAX_PRIORITY)
    }

    fn takes(&self, packages: &PackageManager, sender: Uid, intent: &Intent) -> bool {
        let is_welcome = match &self.senders {
            _ if sender == self.uid || sender.is_privileged() => true,
            Senders::Anyone => true,
            Senders::Holding(permission) => packages.holds(sender, permission),
            _ => false,
        };
        let is_addressed =
            |package| packages.application(package).is_some_and(|it| it.uid == self.uid);
        is_welcome
            && intent.package().is_none_or(is_addressed)
            && self.filter.matches(intent).is_ok()
    }
}

#[derive(Default)]
pub(super) struct Registry {
    pub receivers: BTreeMap<Key, Receiver>,
    /// For each action, who lists it, by serial.
    by_action: BTreeMap<Arc<str>, BTreeMap<u64, Key>>,
    last_serial: u64,
}

impl Registry {
    /// The receivers that take `intent` from `sender`, in the order that they registered.
    pub fn matching(
        &self,
        packages: &PackageManager,
        sender: Uid,
        intent: &Intent,
    ) -> Vec<(&Key, &Receiver)> {
        let mut found: Vec<_> = match intent.action() {
            Some(action) => {
                let keys = self.by_action.get(action).into_iter().flat_map(BTreeMap::values);
                keys.map(|key| (key, &self.receivers[key])).collect()
            }
            // Without an action it is the data that selects, and without either nothing does.
            None if intent.data().is_none() && intent.mime_type().is_none() => Vec::new(),
            None => self.receivers.iter().collect(),
        };
        found.retain(|(_, receiver)| receiver.takes(packages, sender, intent));
        found.sort_unstable_by_key(|(_, receiver)| receiver.serial);
        found
    }

    fn remove(&mut self, key: Key) -> bool {
        let Some(receiver) = self.receivers.remove(&key) else { return false };
        for action in receiver.filter.actions() {
            if let Some(listeners) = self.by_action.get_mut(action) {
                listeners.remove(&receiver.serial);
                if listeners.is_empty() {
                    self.by_action.remove(action);
                }
            }
        }
        true
    }

    pub fn remove_all(&mut self, process: ProcessId) {
        let keys = (process, Registration(0))..=(process, Registration(u64::MAX));
        while let Some((&key, _)) = self.receivers.range(keys.clone()).next() {
            self.remove(key);
        }
    }
}

impl BroadcastManager<'_> {
    /// Registers a receiver. It is sent the sticky broadcasts that it matches, and the first of
    /// them is returned too.
    pub fn register(
        &mut self,
        caller: Caller,
        registration: Registration,
        filter: IntentFilter,
        senders: Senders,
    ) -> Result<Option<Intent>> {
        let process = self.system.app_client(caller)?;
        let (key, registry) = ((process, registration), &mut self.state.registry);
        if registry.receivers.contains_key(&key) {
            return Err(number_taken());
        }
        // Each item is a block of its own on the heap, several times the size of its parcel form.
        let bytes = 4 * Parcel::of(&filter)?.size() + INDEX_BYTES * filter.actions().len();
        let _charge = self.system.quotas.charge(caller.uid, bytes)?;
        registry.last_serial += 1;
        let (uid, serial) = (caller.uid, registry.last_serial);
        let receiver = Receiver { uid, filter, senders, serial, _charge };

        let kept = self.state.sticky.iter();
        let kept = kept.filter(|it| receiver.takes(&self.system.packages, it.sender, &it.intent));
        let replays = kept.map(|kept| {
            let _charge = self.system.quotas.charge(uid, 0)?;
            Ok(Arc::new(Broadcast { is_replay: true, _charge, ..kept.clone() }))
        });
        let replays = replays.collect::<Result<Vec<_>>>()?;

        for action in receiver.filter.actions() {
            registry.by_action.entry(action.into()).or_default().insert(serial, key);
        }
        registry.receivers.insert(key, receiver);
        for replay in &replays {
            self.enqueue(replay, Target::Registered(process, registration));
        }
        self.run();
        Ok(replays.first().map(|replay| replay.intent.clone()))
    }

    /// Removes one of the caller's receivers.
    pub fn unregister(&mut self, caller: Caller, registration: Registration) -> Result<()> {
        let process = self.system.app_client(caller)?;
        let unknown = || ComponentError::invalid("that receiver is not registered");
        self.state.registry.remove((process, registration)).then_some(()).ok_or_else(unknown)
    }
}
