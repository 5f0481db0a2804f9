//! The service "content".

use super::{Result, event, registration};
use crate::server::{self, State, caller};
use crate::shell::say;
use alloc::{collections::BTreeMap, string::String, sync::Arc};
use binder::{Binder, DeathLink, Error, Interface, Object, Parcel, Reader, Strong};
use core::sync::atomic::{AtomicI64, Ordering::Relaxed};
use core::time::Duration;
use managers::Caller;
use managers::components::{Acquisition, Client, Registration};
use managers::processes::ProcessId;
use morula_api::interfaces::content::{IContentProvider, IContentService, IProviderWaiter};
use morula_api::{ComponentError, ComponentName, Intent, MAX_NAME_BYTES, Pid, Uid, Uri, UriAccess};
use rt::sync::Mutex;
use slotmap::SecondaryMap;

type Provider = Strong<dyn IContentProvider>;
type Waiter = Strong<dyn IProviderWaiter>;

/// How long a provider has to start, and then to name a type.
const PATIENCE: Duration = Duration::from_secs(3);

/// Whom to tell when the wait for a provider has ended.
#[derive(Default)]
pub struct Waiters {
    apps: SecondaryMap<ProcessId, Waiter>,
    /// The references of programs such as `content`, each with the program's own number for it.
    /// The managers know nothing of those processes, so their deaths are watched for here.
    programs: BTreeMap<Registration, (i64, Waiter, Option<DeathLink>)>,
}

impl Waiters {
    pub fn forget(&mut self, process: ProcessId) {
        self.apps.remove(process);
    }

    pub fn answer(
        &mut self,
        client: Client,
        reference: Registration,
        outcome: Result<Binder, ComponentError>,
    ) {
        let found = match client {
            Client::App(process) => self.apps.get(process).map(|it| (reference.0 as i64, it)),
            Client::System => self.programs.get(&reference).map(|(id, it, _)| (*id, it)),
        };
        let Some((id, waiter)) = found else { return };
        let told = match outcome {
            Ok(provider) => waiter.on_ready(id, &Strong::from_binder(provider)),
            Err(error) => waiter.on_failed(id, &error),
        };
        if let Err(status) = told {
            log::warn!(target: "ActivityManager", "Cannot tell a client of its provider: {status}");
        }
    }
}

/// All programs are one client to the managers, so their numbers must not meet.
fn reference(client: Client, caller: Caller, id: i64) -> Registration {
    match client {
        Client::App(_) => registration(id),
        Client::System => Registration(u64::from(caller.pid.0) << 32 | u64::from(id as u32)),
    }
}

fn is_alive(provider: &Binder) -> bool {
    provider.link_to_death(|| ()).err() != Some(Error::DeadObject)
}

fn access(bits: i32) -> UriAccess {
    UriAccess::from_bits_truncate(bits as u32)
}

impl State {
    fn acquire(
        &mut self,
        caller: Caller,
        id: i64,
        request: Acquisition,
        waiter: &Waiter,
    ) -> Result<Option<Binder>, ComponentError> {
        let client = self.managers.providers().client(caller)?;
        let reference = reference(client, caller, id);
        let on_death = move || _ = server::with(|state| state.release(caller, id));
        let is_program = client == Client::System && waiter.as_binder().is_remote();
        let link = is_program.then(|| waiter.as_binder().link_to_death(on_death));
        let link = link.transpose()?;
        let ready = self.managers.providers().acquire(caller, reference, request)?;

        let waiters = &mut self.waiting.providers;
        if client == Client::System {
            waiters.programs.insert(reference, (id, waiter.clone(), link));
        } else if let (Client::App(process), None) = (client, &ready) {
            waiters.apps.insert(process, waiter.clone());
        }
        Ok(ready)
    }

    fn release(&mut self, caller: Caller, id: i64) -> Result<(), ComponentError> {
        let client = self.managers.providers().client(caller)?;
        let reference = reference(client, caller, id);
        if client == Client::System {
            self.waiting.providers.programs.remove(&reference);
        }
        self.managers.providers().release(caller, reference)
    }
}

/// system_server's own wait for a provider.
#[derive(Default)]
struct OwnWaiter(Mutex<Option<Provider>>);

impl IProviderWaiter for OwnWaiter {
    fn on_ready(&self, _: i64, provider: &Provider) -> Result<()> {
        *self.0.lock() = Some(provider.clone());
        server::wake_waiters();
        Ok(())
    }

    fn on_failed(&self, _: i64, _: &ComponentError) -> Result<()> {
        Ok(())
    }
}

/// Gives a command's intent the type of its content, if it needs that and the provider is prompt.
pub fn with_content_type(intent: Intent) -> Intent {
    static NEXT_ID: AtomicI64 = AtomicI64::new(0);
    let ask = |uri: &Uri| {
        let own = Caller { pid: Pid(sys::identity().pid.0), uid: Uid::SYSTEM };
        let (id, authority) = (NEXT_ID.fetch_add(1, Relaxed), &uri.authority()?);
        let request = Acquisition { authority, stable: false, on_main_thread: false, is_alive };
        let waiter = Arc::new(OwnWaiter::default());
        let callback = Waiter::new(waiter.clone());
        let ready = server::with(|state| state.acquire(own, id, request, &callback)).ok()?;
        let provider = ready
            .map(Provider::from_binder)
            .or_else(|| server::wait_for(PATIENCE, |_| waiter.0.lock().take()));
        let found =
            provider.and_then(|it| binder::with_timeout(PATIENCE, || it.get_type(uri)).ok());
        let _ = server::with(|state| state.release(own, id));
        found?.filter(|mime_type| mime_type.len() <= MAX_NAME_BYTES)
    };
    match intent.untyped_content().and_then(ask) {
        Some(mime_type) => intent.with_type(&mime_type),
        None => intent,
    }
}

pub struct Service;

impl Object for Service {
    fn descriptor(&self) -> &str {
        <dyn IContentService>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IContentService>::dispatch(self, code, data, reply)
    }

    fn dump(&self, _: &[&str], out: &mut String) {
        server::with(|state| say!(out, "{}", state.managers.dump_providers("")));
    }
}

impl IContentService for Service {
    fn acquire_provider(
        &self,
        id: i64,
        authority: &str,
        stable: bool,
        on_main_thread: bool,
        waiter: &Waiter,
    ) -> Result<Option<Provider>> {
        // A call to one of system_server's own objects would run at once, under the lock.
        if !waiter.as_binder().is_remote() {
            return Err(Error::BadType.into());
        }
        let (caller, request) =
            (caller(), Acquisition { authority, stable, on_main_thread, is_alive });
        let ready = server::with(|state| state.acquire(caller, id, request, waiter))?;
        Ok(ready.map(Strong::from_binder))
    }

    fn release_provider(&self, id: i64) -> Result<()> {
        let caller = caller();
        Ok(server::with(|state| state.release(caller, id))?)
    }

    fn publish_provider(&self, name: &ComponentName, provider: &Provider) -> Result<()> {
        event(|it, caller| it.providers().publish(caller, name, provider.as_binder().clone()))
    }

    fn check_uri_permission(
        &self,
        uid: i32,
        uri: &Uri,
        bits: i32,
        provider: Option<&ComponentName>,
    ) -> Result<()> {
        event(|it, _| it.providers().check(Uid(uid as u32), uri, access(bits), provider))
    }

    fn grant_uri_permission(&self, package: &str, uri: &Uri, bits: i32) -> Result<()> {
        event(|it, caller| it.providers().grant(caller, package, uri, access(bits)))
    }

    fn revoke_uri_permission(&self, uri: &Uri, bits: i32) -> Result<()> {
        event(|it, caller| it.providers().revoke(caller, uri, access(bits)))
    }

    fn register_observer(&self, id: i64, uri: &Uri, descendants: bool) -> Result<()> {
        event(|it, caller| {
            it.providers().observe(caller, registration(id), uri.clone(), descendants)
        })
    }

    fn unregister_observer(&self, id: i64) -> Result<()> {
        event(|it, caller| it.providers().stop_observing(caller, registration(id)))
    }

    fn notify_change(&self, uri: &Uri) -> Result<()> {
        event(|it, caller| it.providers().notify_change(caller, uri))
    }

    fn change_handled(&self, receipt: i32) -> Result<()> {
        event(|it, caller| it.providers().change_handled(caller, receipt as u32))
    }
}
