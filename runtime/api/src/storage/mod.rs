//! What the storage process and its clients share.

mod batch;
mod client;

pub use batch::{Batch, Change, Changes};
pub use client::Client;

use crate::{ComponentError, ErrorKind};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use binder::Status;

/// Bytes in a key.
pub const MAX_KEY: usize = 512;
/// Bytes in a value.
pub const MAX_VALUE: usize = 16 << 20;

/// Why data was not read or written. After a commit that failed, what was stored is still there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StorageError {
    /// The app would hold more than it may.
    #[error("the app's storage quota is used up")]
    QuotaExceeded,
    /// All apps together would hold more than the medium takes.
    #[error("the disk is full")]
    DiskFull,
    /// A name, a key, a value or one commit is past its limit.
    #[error("{0}")]
    TooLarge(String),
    /// The caller may not do this.
    #[error("the caller may not use this storage")]
    Denied,
    /// The medium or the storage process has failed. A commit may have been made, or not.
    #[error("storage is not available: {0}")]
    Unavailable(String),
    /// The bytes are not what they should be.
    #[error("the data is malformed")]
    Malformed,
    /// Another commit came between this one's reading and its writing. It can be tried again.
    #[error("the data was changed meanwhile by another thread or process")]
    Conflict,
}

impl StorageError {
    /// Refuses `what` if it has more than `limit` bytes.
    #[doc(hidden)]
    pub fn check_size(what: &str, size: usize, limit: usize) -> Result<(), Self> {
        let refusal = || alloc::format!("{what} has {size} bytes, and the limit is {limit}");
        if size <= limit { Ok(()) } else { Err(Self::TooLarge(refusal())) }
    }
}

impl From<StorageError> for Status {
    fn from(error: StorageError) -> Self {
        match error {
            StorageError::QuotaExceeded => Self::service_specific(1, error.to_string()),
            StorageError::DiskFull => Self::service_specific(2, error.to_string()),
            StorageError::TooLarge(what) => Self::service_specific(3, what),
            StorageError::Denied => Self::service_specific(4, error.to_string()),
            StorageError::Unavailable(why) => Self::service_specific(5, why),
            StorageError::Malformed => Self::service_specific(6, error.to_string()),
            StorageError::Conflict => Self::service_specific(7, error.to_string()),
        }
    }
}

impl From<Status> for StorageError {
    fn from(status: Status) -> Self {
        match (status.service_specific_code(), status.error()) {
            (Some(1), _) => Self::QuotaExceeded,
            (Some(2), _) => Self::DiskFull,
            (Some(3), _) => Self::TooLarge(status.message().into()),
            (Some(4), _) => Self::Denied,
            (Some(5), _) => Self::Unavailable(status.message().into()),
            (Some(6), _) => Self::Malformed,
            (Some(7), _) => Self::Conflict,
            (_, Some(binder::Error::TooLarge { .. })) => Self::TooLarge(status.to_string()),
            _ => Self::Unavailable(status.to_string()),
        }
    }
}

impl From<StorageError> for ComponentError {
    fn from(error: StorageError) -> Self {
        use StorageError::*;
        let kind = match error {
            QuotaExceeded | DiskFull | TooLarge(_) => ErrorKind::LimitReached,
            Denied => ErrorKind::PermissionDenied,
            Conflict => ErrorKind::InvalidState,
            Unavailable(_) | Malformed => ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}

/// A bound that is above every key that starts with `prefix`, and above no other greater key.
pub fn end_of(prefix: &[u8]) -> Vec<u8> {
    match prefix.iter().rposition(|&byte| byte != u8::MAX) {
        Some(last) => [&prefix[..last], &[prefix[last] + 1]].concat(),
        None => alloc::vec![u8::MAX; MAX_KEY + 1],
    }
}
