//! Finding services by name: the calls that a program makes to servicemanager.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod interfaces {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use interfaces::morula::os::{IServiceCallback, IServiceManager};

use alloc::{string::String, sync::Arc, vec::Vec};
use binder::{Binder, Error, Status, Strong};
use core::time::Duration;
use rt::sync::{Condvar, Mutex};
use sys::Instant;

/// How long [`get`] waits, as on Android.
const PATIENCE: Duration = Duration::from_secs(5);
/// A waiter also looks for itself, ever less often: it may have no pool to be told on, or
/// servicemanager may not be there yet.
const FIRST_LOOK: Duration = Duration::from_millis(1);
const LAST_LOOK: Duration = Duration::from_secs(1);

/// servicemanager itself.
pub const fn manager() -> Strong<dyn IServiceManager> {
    Strong::from_binder(Binder::context_manager())
}

/// Names a service until its process dies. See [`IServiceManager::add_service`] for who may.
pub fn add(name: &str, service: &Binder) -> Result<(), Status> {
    manager().add_service(name, service)
}

/// The service that has this name now.
pub fn check(name: &str) -> Result<Option<Binder>, Status> {
    manager().check_service(name)
}

/// The same, but it waits five seconds for one to be added.
pub fn get(name: &str) -> Result<Option<Binder>, Status> {
    wait_until(name, rt::time::after(PATIENCE))
}

/// The same, but it waits for ever.
pub fn wait(name: &str) -> Result<Binder, Status> {
    wait_until(name, Instant::NEVER)?.ok_or_else(|| Error::TimedOut.into())
}

/// The names of the live services, in order.
pub fn list() -> Result<Vec<String>, Status> {
    manager().list_services()
}

/// Waits for a service until `deadline`, and for servicemanager too if that is not running.
pub fn wait_until(name: &str, deadline: Instant) -> Result<Option<Binder>, Status> {
    let (mut watch, mut pause) = (None, FIRST_LOOK);
    loop {
        match check(name) {
            Ok(None) if sys::now() < deadline => {}
            Err(status) if status.error() == Some(Error::DeadObject) && sys::now() < deadline => {}
            answer => return answer,
        }
        let next_look = rt::time::after(pause).min(deadline);
        if let Some(found) = watch.get_or_insert_with(|| Watch::new(name)).wait(next_look) {
            return Ok(Some(found));
        }
        pause = (pause * 2).min(LAST_LOOK);
    }
}

#[derive(Default)]
struct Inbox {
    found: Mutex<Option<Binder>>,
    arrived: Condvar,
}

impl IServiceCallback for Inbox {
    fn on_registration(&self, _: &str, service: &Binder) -> Result<(), Status> {
        *self.found.lock() = Some(service.clone());
        self.arrived.notify_one();
        Ok(())
    }
}

/// A request to be told of one name, for as long as this lives.
struct Watch<'a> {
    name: &'a str,
    inbox: Arc<Inbox>,
    callback: Option<Strong<dyn IServiceCallback>>,
}

impl<'a> Watch<'a> {
    fn new(name: &'a str) -> Self {
        let inbox = Arc::new(Inbox::default());
        let callback = rt::ipc::has_pool()
            .then(|| Strong::<dyn IServiceCallback>::new(inbox.clone()))
            .filter(|callback| manager().register_for_notifications(name, callback).is_ok());
        Self { name, inbox, callback }
    }

    fn wait(&self, deadline: Instant) -> Option<Binder> {
        let Inbox { found, arrived } = &*self.inbox;
        arrived.wait_while(found.lock(), deadline, |found| found.is_none()).take()
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        if let Some(callback) = &self.callback {
            let _ = manager().unregister_for_notifications(self.name, callback);
        }
    }
}
