//! The service "storage". Whose map a call works on is the kernel's word alone.

use alloc::{string::String, vec::Vec};
use binder::{Interface, Object, Parcel, Reader, Status};
use core::fmt::Write;
use morula_api::interfaces::os::IStorage;
use morula_api::interfaces::os::i_storage::{Page, Usage};
use morula_api::storage::{Changes, MAX_KEY};
use morula_api::{StorageError, Uid};
use rt::sync::Mutex;
use store::Store;

pub struct Medium {
    pub is_disk: bool,
    /// Or why the disk, which worked earlier in this boot, does not now.
    pub store: Result<Store, String>,
}

#[derive(Default)]
pub struct Service(Mutex<Option<Medium>>);

impl Service {
    pub fn start(&self, medium: Medium) {
        *self.0.lock() = Some(medium);
    }

    fn with<T>(
        &self,
        work: impl FnOnce(&mut Store, Uid) -> Result<T, StorageError>,
    ) -> Result<T, Status> {
        let mut medium = self.0.lock();
        let store = medium.as_mut().expect("no call is served before the start").store.as_mut();
        let store = store.map_err(|why| StorageError::Unavailable(why.clone()))?;
        Ok(work(store, Uid(binder::calling_uid()))?)
    }
}

/// A bound may be just past the longest key.
fn bounded(key: &[u8]) -> Result<&[u8], StorageError> {
    StorageError::check_size("a key", key.len(), MAX_KEY + 1).map(|()| key)
}

impl IStorage for Service {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, Status> {
        self.with(|store, caller| store.get(caller, bounded(key)?))
    }

    fn scan(&self, first: &[u8], end: &[u8], with_values: bool) -> Result<Page, Status> {
        self.with(|store, caller| store.scan(caller, bounded(first)?, bounded(end)?, with_values))
    }

    fn commit(&self, batch: &[u8]) -> Result<(), Status> {
        self.with(|store, caller| store.commit(caller, Changes(batch)))
    }

    fn usage(&self) -> Result<Usage, Status> {
        self.with(|store, caller| {
            let used = store.owners()?.into_iter().find(|&(owner, _)| owner == caller);
            let used = used.map_or(0, |(_, used)| used);
            Ok(Usage { used: used as i64, quota: store.quota(caller) as i64 })
        })
    }

    fn is_durable(&self) -> Result<bool, Status> {
        Ok(self.0.lock().as_ref().is_some_and(|medium| medium.is_disk))
    }
}

impl Object for Service {
    fn descriptor(&self) -> &str {
        <dyn IStorage>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IStorage>::dispatch(self, code, data, reply)
    }

    fn dump(&self, _: &[&str], out: &mut String) {
        let medium = if self.is_durable() == Ok(true) { "disk" } else { "RAM" };
        let listed = self.with(|store, _| {
            let owners = store.owners()?;
            let used: u64 = owners.iter().map(|(_, used)| used).sum();
            let _ = writeln!(out, "Medium: {medium}\nUsed: {used} of {} bytes", store.budget());
            for (owner, used) in owners {
                let _ = writeln!(out, "  uid {owner}: {used} of {}", store.quota(owner));
            }
            Ok(())
        });
        if let Err(status) = listed {
            let _ = writeln!(out, "Medium: {medium}\n{}", status.message());
        }
    }
}
