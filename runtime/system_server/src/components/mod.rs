//! The services "active_services", "broadcast" and "content", and the effects that they lead to.

mod broadcasts;
mod content;
mod services;

pub use content::with_content_type;

use crate::server::{self, State, caller};
use alloc::{collections::BTreeMap, sync::Arc};
use binder::{Binder, Status, Strong};
use managers::components::{Client, ComponentEffect, Notice, Registration};
use managers::processes::ProcessId;
use managers::{Caller, Managers};
use morula_api::interfaces::app::{IActiveServices, IBroadcasts, i_active_services, i_broadcasts};
use morula_api::interfaces::content::i_content_service;
use morula_api::{BroadcastResult, ComponentError};
use sys::trace::Phase;

type Result<T, E = Status> = core::result::Result<T, E>;

/// Those who wait for an answer that does not go through an app's main thread.
#[derive(Default)]
pub struct Waiting {
    providers: content::Waiters,
    /// The shell's broadcasts, with the result of each that has ended.
    pub broadcasts: BTreeMap<Registration, Option<BroadcastResult>>,
    pub last_broadcast: u64,
}

impl Waiting {
    pub fn forget(&mut self, process: ProcessId) {
        self.providers.forget(process);
    }
}

pub fn publish() -> Result<()> {
    let services = Strong::<dyn IActiveServices>::new(Arc::new(services::Service));
    let broadcasts = Strong::<dyn IBroadcasts>::new(Arc::new(broadcasts::Service));
    servicemanager::add(i_active_services::SERVICE, services.as_binder())?;
    servicemanager::add(i_broadcasts::SERVICE, broadcasts.as_binder())?;
    servicemanager::add(i_content_service::SERVICE, &Binder::new(content::Service))
}

/// Passes the caller's event to the managers.
fn event<T>(event: impl FnOnce(&mut Managers, Caller) -> Result<T, ComponentError>) -> Result<T> {
    let caller = caller();
    Ok(server::with(|state| event(&mut state.managers, caller))?)
}

fn registration(id: i64) -> Registration {
    Registration(id as u64)
}

impl State {
    pub fn carry_out_for_component(&mut self, effect: ComponentEffect) {
        match effect {
            ComponentEffect::Service(process, token, command) => {
                self.call(process, |app| app.schedule_service(token.0 as i64, &command));
            }
            ComponentEffect::Receiver(process, class, delivery) => {
                self.call(process, |app| app.schedule_receiver(&class, &delivery));
            }
            ComponentEffect::InstallProvider(process, info) => {
                self.call(process, |app| app.schedule_install_provider(&info.component.name));
            }
            ComponentEffect::Configuration(process, configuration) => {
                self.call(process, |app| app.schedule_configuration(&configuration));
            }
            ComponentEffect::Notify(client, id, notice) => self.notify(client, id, notice),
            ComponentEffect::Warn(message) => log::warn!(target: "ActivityManager", "{message}"),
        }
    }

    fn notify(&mut self, client: Client, registration: Registration, notice: Notice) {
        let id = registration.0 as i64;
        match (notice, client) {
            (Notice::Provider(outcome), _) => {
                sys::mark(Phase::Done);
                self.waiting.providers.answer(client, registration, outcome);
            }
            (Notice::Completed(result), _) => {
                self.waiting.broadcasts.entry(registration).and_modify(|it| *it = Some(result));
                server::wake_waiters();
            }
            (Notice::Connection(service, event), Client::App(process)) => {
                self.call(process, |app| app.deliver_connection(id, &service, &event));
            }
            (Notice::Broadcast(delivery), Client::App(process)) => {
                self.call(process, |app| app.deliver_broadcast(id, &delivery));
            }
            (Notice::Change { uri, receipt }, Client::App(process)) => {
                self.call(process, |app| app.deliver_change(id, &uri, receipt as i32));
            }
            // Only an app's process can bind, register or observe.
            (_, Client::System) => {}
        }
    }
}
