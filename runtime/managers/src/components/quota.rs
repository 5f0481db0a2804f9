//! How much of the system's memory an app's requests may take up.
//!
//! Whatever is kept for a request holds its [`Charge`], so nothing has to remember to give it back.

use alloc::collections::BTreeMap;
use alloc::sync::{Arc, Weak};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use morula_api::{ComponentError, ErrorKind, Uid};

/// What the system keeps, at one time, of one app's starts, bindings, broadcasts, receivers,
/// references, observers and grants together.
pub const QUOTA_BYTES: usize = 2 << 20;
/// What each of those counts for, apart from its intent, filter or URI.
const RECORD_BYTES: usize = 512;

/// What each uid has in use.
#[derive(Default)]
pub(crate) struct Quotas(BTreeMap<Uid, Arc<AtomicUsize>>);

/// A part of an app's quota, which is free again when the last clone is dropped.
#[derive(Clone, Debug)]
pub(crate) struct Charge(Arc<Debt>);

impl PartialEq for Charge {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug)]
struct Debt {
    account: Arc<AtomicUsize>,
    bytes: usize,
}

impl Drop for Debt {
    fn drop(&mut self) {
        self.account.fetch_sub(self.bytes, Relaxed);
    }
}

/// Tells whether a [`Charge`] is still held.
pub(super) struct Watch(Weak<Debt>);

impl Charge {
    pub(super) fn watch(&self) -> Watch {
        Watch(Arc::downgrade(&self.0))
    }
}

impl Watch {
    pub fn charge(&self) -> Option<Charge> {
        self.0.upgrade().map(Charge)
    }

    pub fn is_held(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl Quotas {
    /// Charges `uid` for one record and `bytes` more. Root and the system are never refused.
    pub(super) fn charge(&mut self, uid: Uid, bytes: usize) -> Result<Charge, ComponentError> {
        let (account, bytes) = (self.0.entry(uid).or_default(), RECORD_BYTES + bytes);
        let used = account.load(Relaxed);
        if used + bytes > QUOTA_BYTES && !uid.is_privileged() {
            return Err(ComponentError::new(
                ErrorKind::LimitReached,
                format_args!(
                    "the system keeps {used} bytes of requests for uid {uid}; \
                     {bytes} more would pass the limit of {QUOTA_BYTES}"
                ),
            ));
        }
        account.fetch_add(bytes, Relaxed);
        Ok(Charge(Arc::new(Debt { account: account.clone(), bytes })))
    }

    /// What `uid` has in use.
    pub fn used(&self, uid: Uid) -> usize {
        self.0.get(&uid).map_or(0, |account| account.load(Relaxed))
    }
}
