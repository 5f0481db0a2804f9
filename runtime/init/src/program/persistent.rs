//! The `persist.*` properties, which the storage process keeps.
//!
//! init restarts that process, so it never waits for it on the main thread or under its own lock.

use super::Shared;
use alloc::{format, string::String, string::ToString};
use morula_api::interfaces::os::i_storage;
use morula_api::storage::{Batch, Change, Client};
use rt::sync::Mutex;
use sys::Uid;

pub const PREFIX: &str = "persist.";
const READY: &str = "ro.persistent_properties.ready";

/// Taken before init's lock.
static STORAGE: Mutex<Client> =
    Mutex::new(Client::new(|| servicemanager::get(i_storage::SERVICE).ok()?));

/// Sets the properties that were kept, and then says that this is done, even if it could not be.
pub fn load(shared: &Shared) {
    let mut storage = STORAGE.lock();
    let kept = storage.under(PREFIX.as_bytes(), true);
    let kept =
        kept.inspect_err(|error| log::error!(target: "init", "No persist.* properties: {error}"));
    let mut init = shared.init.lock();
    for entry in kept.unwrap_or_default() {
        let name = format!("{PREFIX}{}", String::from_utf8_lossy(&entry.key));
        let _ = init.request(Uid::ROOT, &name, &String::from_utf8_lossy(&entry.value));
    }
    let _ = init.request(Uid::ROOT, READY, "true");
    shared.changed.notify_all();
}

/// Keeps a value, and only then calls `set`.
pub fn save(
    name: &str,
    value: &str,
    set: impl FnOnce() -> Result<(), init::Error>,
) -> Result<(), init::Error> {
    let change = match value {
        "" => Change::Remove(name.as_bytes()),
        _ => Change::Put(name.as_bytes(), value.as_bytes()),
    };
    let mut storage = STORAGE.lock();
    let kept = storage.commit(&Batch::from_iter([change]));
    kept.map_err(|error| init::Error::NotKept(error.to_string())).and_then(|()| set())
}
