//! Clients that are bound to a service.
//!
//! The service is asked for an interface once for each distinct intent. That is a binding, and all
//! the connections that were made with an equal intent share it.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use binder::Binder;
use morula_api::{BindFlags, ComponentError, ConnectionEvent, Intent, ServiceCommand};

use super::calls::Purpose;
use super::{Result, ServiceId, ServiceManager, Stage};
use crate::Caller;
use crate::components::quota::Charge;
use crate::components::{Client, Key, Notice, Registration, keys_of, number_taken};
use crate::footprint::intent_bytes;
use crate::processes::ProcessId;

/// A binding with no client is kept for the next one, unless the service has more than this many.
const BINDINGS_KEPT: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BindingId(u64);

/// One client's request to be bound.
pub(super) struct Connection {
    /// It has none once the service has been stopped.
    to: Option<(ServiceId, BindingId)>,
    pub flags: BindFlags,
    charge: Charge,
}

/// How far the present instance has got with a binding's `on_bind`.
#[derive(Default)]
pub(super) enum Interface {
    #[default]
    Unasked,
    Asked,
    Given(Option<Binder>),
}

pub(super) struct Binding {
    pub intent: Intent,
    pub interface: Interface,
    pub connections: BTreeSet<Key>,
    /// Whether the instance is owed an `on_unbind`.
    is_bound: bool,
    /// Whether it has asked to hear when a client comes again.
    wants_rebind: bool,
    charge: Charge,
}

/// A service's bindings.
#[derive(Default)]
pub(super) struct Bindings {
    pub all: BTreeMap<BindingId, Binding>,
    /// How many connections have `AUTO_CREATE`.
    pub keepers: usize,
    /// How many connections each process has with each set of flags.
    pub clients: BTreeMap<(ProcessId, u32), usize>,
    last_id: u64,
}

impl Bindings {
    fn for_intent(&mut self, intent: Intent, charge: &Charge) -> BindingId {
        if let Some((&id, _)) = self.all.iter().find(|(_, it)| it.intent.filter_equals(&intent)) {
            return id;
        }
        self.last_id += 1;
        let binding = Binding {
            intent,
            interface: Interface::Unasked,
            connections: BTreeSet::new(),
            is_bound: false,
            wants_rebind: false,
            charge: charge.clone(),
        };
        self.all.insert(BindingId(self.last_id), binding);
        BindingId(self.last_id)
    }
}

impl ServiceManager<'_> {
    /// Binds the caller to a service. It hears of the service under `registration` until it unbinds.
    pub fn bind(
        &mut self,
        caller: Caller,
        registration: Registration,
        intent: Intent,
        flags: BindFlags,
    ) -> Result<()> {
        let process = self.system.app_client(caller)?;
        let (key, flags) = ((Client::App(process), registration), flags & BindFlags::all());
        if self.state.connections.contains_key(&key) {
            return Err(number_taken());
        }
        let info = self.resolve(caller, &intent)?;
        let charge = self.system.quotas.charge(caller.uid, intent_bytes(&intent))?;

        let id = self.wanted(caller, info);
        let bindings = &mut self.state.records[id].bindings;
        let binding_id = bindings.for_intent(intent, &charge);
        bindings.keepers += usize::from(flags.contains(BindFlags::AUTO_CREATE));
        *bindings.clients.entry((process, flags.bits())).or_default() += 1;
        self.state
            .connections
            .insert(key, Connection { to: Some((id, binding_id)), flags, charge });
        let binding = self.binding(id, binding_id).expect("it has just been found or made");
        binding.connections.insert(key);

        if let Interface::Given(binder) = &binding.interface {
            let event = arrival(binder);
            self.tell(id, [key], &event);
        }
        self.request_binding(id, binding_id);
        self.reweigh(id);
        if flags.contains(BindFlags::AUTO_CREATE) {
            self.bring_up_for(id, caller.uid);
        }
        Ok(())
    }

    /// Ends one of the caller's connections.
    pub fn unbind(&mut self, caller: Caller, registration: Registration) -> Result<()> {
        let process = self.system.app_client(caller)?;
        let unknown = || ComponentError::invalid("that connection is not bound");
        self.disconnect(process, registration).then_some(()).ok_or_else(unknown)
    }

    pub(super) fn disconnect_all(&mut self, process: ProcessId) {
        while let Some((&(_, registration), _)) =
            self.state.connections.range(keys_of(process)).next()
        {
            self.disconnect(process, registration);
        }
    }

    /// Returns whether there was such a connection.
    fn disconnect(&mut self, process: ProcessId, registration: Registration) -> bool {
        let key = (Client::App(process), registration);
        let Some(Connection { to, flags, charge }) = self.state.connections.remove(&key) else {
            return false;
        };
        let Some((id, binding_id)) = to else { return true };
        let bindings = &mut self.state.records[id].bindings;
        bindings.keepers -= usize::from(flags.contains(BindFlags::AUTO_CREATE));
        let count = bindings.clients.entry((process, flags.bits())).or_default();
        *count -= 1;
        if *count == 0 {
            bindings.clients.remove(&(process, flags.bits()));
        }
        let binding = self.binding(id, binding_id).expect("a connection keeps its binding");
        binding.connections.remove(&key);
        if binding.connections.is_empty() {
            let is_worth_keeping = !matches!(binding.interface, Interface::Unasked);
            self.release_binding(id, binding_id, charge);
            let all = &mut self.state.records[id].bindings.all;
            if !is_worth_keeping || all.len() > BINDINGS_KEPT {
                all.remove(&binding_id);
            }
        }

        let record = &self.state.records[id];
        if record.stage != Stage::Dormant || record.bindings.clients.is_empty() {
            self.bring_down_if_unneeded(id);
        }
        true
    }

    fn binding(&mut self, id: ServiceId, binding: BindingId) -> Option<&mut Binding> {
        self.state.records[id].bindings.all.get_mut(&binding)
    }

    fn binding_ids(&self, id: ServiceId) -> Vec<BindingId> {
        self.state.records[id].bindings.all.keys().copied().collect()
    }

    pub(super) fn request_bindings(&mut self, id: ServiceId) {
        self.binding_ids(id).into_iter().for_each(|binding| self.request_binding(id, binding));
    }

    /// Has a running service run `on_bind` or `on_rebind`, if either is due.
    fn request_binding(&mut self, id: ServiceId, binding_id: BindingId) {
        let record = &mut self.state.records[id];
        let (Stage::Running(_), Some(binding)) =
            (record.stage, record.bindings.all.get_mut(&binding_id))
        else {
            return;
        };
        let Some(client) = binding.connections.first() else { return };
        let (command, purpose) = match binding.interface {
            Interface::Unasked => {
                binding.interface = Interface::Asked;
                (ServiceCommand::Bind(binding.intent.clone()), Purpose::Bind(binding_id))
            }
            _ if binding.wants_rebind => {
                (ServiceCommand::Rebind(binding.intent.clone()), Purpose::None)
            }
            _ => return,
        };
        (binding.is_bound, binding.wants_rebind) = (true, false);
        let charge = self.state.connections[client].charge.clone();
        self.call(id, command, purpose, Some(charge));
    }

    /// Has the service run `on_unbind`, if that is due.
    fn release_binding(&mut self, id: ServiceId, binding_id: BindingId, charge: Charge) {
        if let Some(binding) = self.binding(id, binding_id).filter(|binding| binding.is_bound) {
            binding.is_bound = false;
            let command = ServiceCommand::Unbind(binding.intent.clone());
            self.call(id, command, Purpose::Unbind(binding_id), Some(charge));
        }
    }

    /// `on_bind` has returned.
    pub(super) fn publish(&mut self, id: ServiceId, binding: BindingId, binder: Option<Binder>) {
        if let Some(binding) = self.binding(id, binding) {
            let (clients, event) = (binding.connections.clone(), arrival(&binder));
            binding.interface = Interface::Given(binder);
            self.tell(id, clients, &event);
        }
    }

    /// `on_unbind` has returned true. A client may have come again meanwhile.
    pub(super) fn rebind_wanted(&mut self, id: ServiceId, binding_id: BindingId) {
        if let Some(binding) = self.binding(id, binding_id) {
            binding.wants_rebind = true;
            self.request_binding(id, binding_id);
        }
    }

    /// The instance is gone, or is about to be. The connections wait for the next.
    pub(super) fn lose_interfaces(&mut self, id: ServiceId) {
        let mut clients = Vec::new();
        self.state.records[id].bindings.all.retain(|_, binding| {
            if let Interface::Given(Some(_)) = core::mem::take(&mut binding.interface) {
                clients.extend(&binding.connections);
            }
            (binding.is_bound, binding.wants_rebind) = (false, false);
            !binding.connections.is_empty()
        });
        self.tell(id, clients, &ConnectionEvent::Disconnected);
    }

    /// The service is being stopped, and no connection that is left will ever connect again.
    pub(super) fn end_bindings(&mut self, id: ServiceId) {
        for binding in self.binding_ids(id) {
            let charge = self.state.records[id].bindings.all[&binding].charge.clone();
            self.release_binding(id, binding, charge);
        }
        self.lose_interfaces(id);
        let bindings = self.state.records[id].bindings.all.values();
        let clients: Vec<Key> = bindings.flat_map(|it| &it.connections).copied().collect();
        for key in &clients {
            self.state.connections.entry(*key).and_modify(|connection| connection.to = None);
        }
        self.tell(id, clients, &ConnectionEvent::BindingDied);
    }

    fn tell(
        &mut self,
        id: ServiceId,
        clients: impl IntoIterator<Item = Key>,
        event: &ConnectionEvent,
    ) {
        let name = self.state.records[id].name();
        for key in clients {
            self.system.notify(key, Notice::Connection(name.clone(), event.clone()));
        }
    }
}

fn arrival(binder: &Option<Binder>) -> ConnectionEvent {
    binder.clone().map_or(ConnectionEvent::NullBinding, ConnectionEvent::Connected)
}
