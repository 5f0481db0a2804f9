//! What an app keeps: preferences, blobs and tables, all in its one map in the storage process.

mod blobs;
mod preferences;
mod rows;

pub use blobs::Blobs;
pub use preferences::Preferences;

use crate::sync::Mutex;
use crate::{Context, StorageError, context};
use alloc::vec::Vec;
use morula_api::interfaces::os::{IStorage, i_storage};
use morula_api::storage::Client;

/// Bytes in the name of preferences, a blob or a table.
const MAX_NAME: usize = 255;

static STORAGE: Mutex<Client> = Mutex::new(Client::new(|| {
    context::service::<dyn IStorage>(i_storage::SERVICE).ok().map(Into::into)
}));

/// The first byte of a key. These are on users' disks, and never change.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Kind {
    Blob = b'b',
    Preferences = b'p',
    Table = b't',
}

impl Kind {
    fn key(self, name: &str) -> Result<Vec<u8>, StorageError> {
        StorageError::check_size("a name", name.len(), MAX_NAME)?;
        Ok([&[self as u8], name.as_bytes()].concat())
    }
}

/// How much an app keeps, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StorageUsage {
    /// With the names, and a little for each item.
    pub used: u64,
    /// The most that `used` can be.
    pub quota: u64,
}

/// Storage. It is private to the app, outlasts upgrades, and goes with `pm clear` or an uninstall.
/// A write that has returned is on the medium.
impl Context {
    /// The preferences of this name, which start empty.
    pub fn preferences<'a>(&self, name: &'a str) -> Preferences<'a> {
        Preferences(name)
    }

    /// The app's blobs.
    pub fn blobs(&self) -> Blobs {
        Blobs(())
    }

    /// How much the app keeps, and may.
    pub fn storage_usage(&self) -> Result<StorageUsage, StorageError> {
        let usage = STORAGE.lock().usage()?;
        Ok(StorageUsage { used: usage.used as u64, quota: usage.quota as u64 })
    }
}
