//! Sending a broadcast: whether it may be sent, and who is to get it.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Reverse;

use morula_api::{
    BroadcastOptions, BroadcastResult, ComponentError, ComponentName, Intent, IntentFlags,
    ReceiverInfo, Uid, permission,
};

use super::{Broadcast, BroadcastManager, Chain, Target};
use crate::Caller;
use crate::components::{Client, Registration, Result, denied, refusal};
use crate::footprint::{bundle_bytes, intent_bytes};

/// What makes a broadcast an ordered one.
#[derive(Debug, Default)]
pub struct Ordered {
    /// What the first receiver is given.
    pub initial: BroadcastResult,
    /// Under what number the sender is to be given the result, if it wants that.
    pub result_to: Option<Registration>,
}

pub(super) fn result_bytes(result: &BroadcastResult) -> usize {
    result.data.as_deref().map_or(0, str::len) + bundle_bytes(&result.extras)
}

impl BroadcastManager<'_> {
    /// Sends a broadcast.
    pub fn send(
        &mut self,
        caller: Caller,
        intent: Intent,
        options: &BroadcastOptions,
        ordered: Option<Ordered>,
    ) -> Result<()> {
        let client = self.system.client(caller)?;
        self.check_sender(caller.uid, &intent, options)?;
        self.send_as((client, caller.uid), intent, options, ordered)
    }

    /// Forgets the sticky broadcast that equals `intent`.
    pub fn remove_sticky(&mut self, caller: Caller, intent: &Intent) -> Result<()> {
        self.system.client(caller)?;
        self.check_sender(caller.uid, intent, &BroadcastOptions::sticky())?;
        self.state.sticky.retain(|kept| !kept.intent.filter_equals(intent));
        Ok(())
    }

    /// The receivers that `intent` does not reach, only because their apps are stopped.
    pub fn passed_by(&self, intent: &Intent) -> Vec<ComponentName> {
        let names = |intent| {
            let targets = self.targets(Uid::SYSTEM, intent, &BroadcastOptions::default());
            targets.into_iter().filter_map(|target| match target {
                Target::Declared(info) => Some(info.component.name.clone()),
                _ => None,
            })
        };
        let waking = intent.clone().with_flags(IntentFlags::INCLUDE_STOPPED_PACKAGES);
        let reached: BTreeSet<_> = names(intent).collect();
        names(&waking).filter(|name| !reached.contains(name)).collect()
    }

    fn check_sender(&self, uid: Uid, intent: &Intent, options: &BroadcastOptions) -> Result<()> {
        let packages = &self.system.packages;
        if let Some(action) = intent.action().filter(|it| packages.is_protected_broadcast(it))
            && !uid.is_privileged()
        {
            return Err(denied(format_args!("only the system may broadcast {action}")));
        }
        if options.sticky {
            self.system.require(uid, permission::BROADCAST_STICKY, "use sticky broadcasts")?;
            if options.permission.is_some() || intent.component().is_some() {
                let message = "a sticky broadcast can name neither a permission nor a component";
                return Err(ComponentError::invalid(message));
            }
        }
        // Android drops this without a word, but a sender that names its receiver wants to know.
        match intent.component().and_then(|name| packages.get::<ReceiverInfo>(name)) {
            Some(info) => packages
                .check_access(uid, &info.component)
                .map_err(|why| refusal(uid, &info.component.name, &why)),
            None => Ok(()),
        }
    }

    pub(super) fn send_as(
        &mut self,
        (client, sender): (Client, Uid),
        intent: Intent,
        options: &BroadcastOptions,
        ordered: Option<Ordered>,
    ) -> Result<()> {
        let targets = self.targets(sender, &intent, options);
        let bytes = intent_bytes(&intent)
            + targets.len() * size_of::<Target>()
            + ordered.as_ref().map_or(0, |ordered| result_bytes(&ordered.initial));
        let _charge = self.system.quotas.charge(sender, bytes)?;
        let broadcast = Arc::new(Broadcast { intent, sender, is_replay: false, _charge });
        if options.sticky {
            self.state.sticky.retain(|kept| !kept.intent.filter_equals(&broadcast.intent));
            self.state.sticky.push(Broadcast::clone(&broadcast));
        }

        if let Some(Ordered { initial, result_to }) = ordered {
            let result_to = result_to.map(|registration| (client, registration));
            let chain =
                Chain { rest: targets.into(), result: initial, result_charge: None, result_to };
            self.pass_on(&broadcast, Some(Box::new(chain)));
        } else {
            targets.into_iter().for_each(|target| self.enqueue(&broadcast, target));
        }
        self.run();
        Ok(())
    }

    /// Highest priority first. At one priority, the registered come before those of manifests.
    fn targets(&self, sender: Uid, intent: &Intent, options: &BroadcastOptions) -> Vec<Target> {
        let (packages, flags) = (&self.system.packages, intent.flags());
        let may_get = |uid| options.permission.as_ref().is_none_or(|it| packages.holds(uid, it));
        let mut found = Vec::new();
        if intent.component().is_none() {
            let registered = self.state.registry.matching(packages, sender, intent).into_iter();
            found.extend(
                registered
                    .filter(|(_, it)| may_get(it.uid))
                    .map(|(&(process, id), it)| (it.priority(), Target::Registered(process, id))),
            );
        }
        if !flags.contains(IntentFlags::RECEIVER_REGISTERED_ONLY) {
            let wakes_stopped = intent.component().is_some()
                || flags.contains(IntentFlags::INCLUDE_STOPPED_PACKAGES);
            let declared =
                packages.query::<ReceiverInfo>(sender, intent).into_iter().filter(|it| {
                    let component = &it.info.component;
                    (wakes_stopped || !self.state.stopped.contains(&component.uid()))
                        && may_get(component.uid())
                        && packages.check_access(sender, component).is_ok()
                });
            found.extend(declared.map(|it| (it.priority, Target::Declared(it.info.clone()))));
        }
        found.sort_by_key(|&(priority, _)| Reverse(priority));
        found.into_iter().map(|(_, target)| target).collect()
    }
}
