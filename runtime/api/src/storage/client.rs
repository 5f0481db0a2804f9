//! Calls to the storage process that outlast its death.

use super::{Batch, StorageError};
use crate::interfaces::os::IStorage;
use crate::interfaces::os::i_storage::{Entry, Usage};
use alloc::vec::Vec;
use binder::{Binder, Error, Status, Strong};
use core::ops::ControlFlow;

/// How many storage processes one call is sent to.
const ATTEMPTS: usize = 4;

/// The caller's own map. See [`IStorage`] for the calls.
pub struct Client {
    find: fn() -> Option<Binder>,
    service: Option<Strong<dyn IStorage>>,
}

impl Client {
    /// `find` looks the service up, and waits a while if it is not there. Nothing calls it yet.
    pub const fn new(find: fn() -> Option<Binder>) -> Self {
        Self { find, service: None }
    }

    fn call<T>(
        &mut self,
        call: impl Fn(&dyn IStorage) -> Result<T, Status>,
    ) -> Result<T, StorageError> {
        for _ in 0..ATTEMPTS {
            let found = self.service.take().or_else(|| (self.find)().map(Strong::from_binder));
            let Some(service) = found else { continue };
            match call(&*service) {
                Err(status) if status.error() == Some(Error::DeadObject) => {}
                answer => {
                    self.service = Some(service);
                    return Ok(answer?);
                }
            }
        }
        Err(StorageError::Unavailable("its process is not running".into()))
    }

    /// A key's value.
    pub fn get(&mut self, key: &[u8]) -> Result<Option<Vec<u8>>, StorageError> {
        self.call(|storage| storage.get(key))
    }

    /// Visits the entries from `first` up to and without `end`, which come a page at a time.
    pub fn scan(
        &mut self,
        (first, end): (&[u8], &[u8]),
        with_values: bool,
        mut visit: impl FnMut(Entry) -> ControlFlow<()>,
    ) -> Result<(), StorageError> {
        let mut first = first.to_vec();
        loop {
            let page = self.call(|storage| storage.scan(&first, end, with_values))?;
            let last = page.entries.last().filter(|_| page.more);
            let next = last.map(|entry| [&entry.key[..], &[0]].concat());
            match (page.entries.into_iter().try_for_each(&mut visit), next) {
                (ControlFlow::Continue(()), Some(next)) => first = next,
                _ => return Ok(()),
            }
        }
    }

    /// The entries whose keys start with `prefix`, with that taken off them.
    pub fn under(&mut self, prefix: &[u8], with_values: bool) -> Result<Vec<Entry>, StorageError> {
        let mut entries = Vec::new();
        self.scan((prefix, &super::end_of(prefix)), with_values, |mut entry| {
            entry.key.drain(..prefix.len());
            entries.push(entry);
            ControlFlow::Continue(())
        })?;
        Ok(entries)
    }

    /// Makes all the changes or none.
    pub fn commit(&mut self, batch: &Batch) -> Result<(), StorageError> {
        self.call(|storage| storage.commit(batch.as_bytes()))
    }

    /// How much the caller holds, and may.
    pub fn usage(&mut self) -> Result<Usage, StorageError> {
        self.call(|storage| storage.usage())
    }

    /// Whether data outlasts a reboot.
    pub fn is_durable(&mut self) -> Result<bool, StorageError> {
        self.call(|storage| storage.is_durable())
    }
}
