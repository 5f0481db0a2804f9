//! Named runs of bytes.

use super::{Kind, STORAGE};
use crate::StorageError;
use alloc::{string::String, vec::Vec};
use morula_api::storage::{Batch, Change, MAX_VALUE};

/// An app's named runs of bytes, each of up to 16 MiB. They stand in for Android's files.
///
/// ```no_run
/// # fn example(cx: morula_sdk::Context) -> Result<(), morula_sdk::StorageError> {
/// cx.blobs().write("draft", b"Dear")?;
/// assert_eq!(cx.blobs().read("draft")?.as_deref(), Some(&b"Dear"[..]));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Blobs(pub(super) ());

impl Blobs {
    /// A blob, if there is one of that name.
    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>, StorageError> {
        STORAGE.lock().get(&Kind::Blob.key(name)?)
    }

    /// Makes or replaces a blob. After a power cut it is the old one or the new, and whole.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<(), StorageError> {
        StorageError::check_size("a blob", bytes.len(), MAX_VALUE)?;
        STORAGE.lock().commit(&Batch::from_iter([Change::Put(&Kind::Blob.key(name)?, bytes)]))
    }

    /// Removes a blob, if there is one of that name.
    pub fn remove(&self, name: &str) -> Result<(), StorageError> {
        STORAGE.lock().commit(&Batch::from_iter([Change::Remove(&Kind::Blob.key(name)?)]))
    }

    /// The names of all blobs, in order.
    pub fn names(&self) -> Result<Vec<String>, StorageError> {
        let entries = STORAGE.lock().under(&Kind::Blob.key("")?, false)?;
        let names = entries.into_iter().map(|entry| String::from_utf8(entry.key));
        names.collect::<Result<_, _>>().or(Err(StorageError::Malformed))
    }
}
