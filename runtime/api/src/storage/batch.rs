//! The changes of one commit, in a form that the storage process reads without copying.

use super::StorageError;
use crate::Uid;
use alloc::vec::Vec;

const PUT: u8 = 0;
const REMOVE: u8 = 1;
const REMOVE_PREFIX: u8 = 2;
const ERASE: u8 = 3;
const REPLACE: u8 = 4;

/// One change. Each can be made twice with the same result, so a commit can be sent again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change<'a> {
    /// Gives a key a value.
    Put(&'a [u8], &'a [u8]),
    /// Puts `new`, if the key has that or `old`, which is empty for a key that is not there. Otherwise
    /// the commit is a [`StorageError::Conflict`].
    #[allow(missing_docs)]
    Replace { key: &'a [u8], old: &'a [u8], new: &'a [u8] },
    /// Removes a key, if it is there.
    Remove(&'a [u8]),
    /// Removes every key that starts with these bytes.
    RemovePrefix(&'a [u8]),
    /// Removes all that an app has stored. Only the system may.
    Erase(Uid),
}

/// Changes, in order. Each is a tag and its fields, and each field is a length and its bytes.
#[derive(Clone, Debug, Default)]
pub struct Batch(Vec<u8>);

impl Batch {
    /// Adds a change.
    pub fn push(&mut self, change: Change) -> &mut Self {
        match change {
            Change::Put(key, value) => self.record(PUT, &[key, value]),
            Change::Replace { key, old, new } => self.record(REPLACE, &[key, old, new]),
            Change::Remove(key) => self.record(REMOVE, &[key]),
            Change::RemovePrefix(prefix) => self.record(REMOVE_PREFIX, &[prefix]),
            Change::Erase(uid) => self.record(ERASE, &[&uid.0.to_le_bytes()]),
        }
        self
    }

    fn record(&mut self, tag: u8, fields: &[&[u8]]) {
        self.0.reserve(1 + fields.iter().map(|field| 4 + field.len()).sum::<usize>());
        self.0.push(tag);
        for field in fields {
            self.0.extend_from_slice(&(field.len() as u32).to_le_bytes());
            self.0.extend_from_slice(field);
        }
    }

    /// What [`Changes`] reads.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl<'a> FromIterator<Change<'a>> for Batch {
    fn from_iter<I: IntoIterator<Item = Change<'a>>>(changes: I) -> Self {
        let mut batch = Self::default();
        changes.into_iter().for_each(|change| _ = batch.push(change));
        batch
    }
}

/// Reads the bytes of a [`Batch`], and trusts nothing in them.
#[derive(Clone, Debug)]
pub struct Changes<'a>(pub &'a [u8]);

impl<'a> Changes<'a> {
    fn field(&mut self) -> Option<&'a [u8]> {
        let len = u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?);
        self.0.split_off(..len as usize)
    }

    fn change(&mut self, tag: u8) -> Option<Change<'a>> {
        Some(match tag {
            PUT => Change::Put(self.field()?, self.field()?),
            REPLACE => {
                Change::Replace { key: self.field()?, old: self.field()?, new: self.field()? }
            }
            REMOVE => Change::Remove(self.field()?),
            REMOVE_PREFIX => Change::RemovePrefix(self.field()?),
            ERASE => Change::Erase(Uid(u32::from_le_bytes(self.field()?.try_into().ok()?))),
            _ => return None,
        })
    }
}

impl<'a> Iterator for Changes<'a> {
    type Item = Result<Change<'a>, StorageError>;

    fn next(&mut self) -> Option<Self::Item> {
        let tag = *self.0.split_off_first()?;
        Some(self.change(tag).ok_or(StorageError::Malformed))
    }
}
