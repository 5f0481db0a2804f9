//! An index that finds one app's records without a look at any other's.

use alloc::vec::Vec;

use hashbrown::HashMap;
use morula_api::Uid;

/// Which keys belong to which uid.
#[derive(Default)]
pub(crate) struct ByUid<K>(HashMap<Uid, Vec<K>>);

impl<K: Copy + PartialEq> ByUid<K> {
    pub fn insert(&mut self, uid: Uid, key: K) {
        self.0.entry(uid).or_default().push(key);
    }

    pub fn remove(&mut self, uid: Uid, key: K) {
        self.0.entry(uid).and_replace_entry_with(|_, mut keys| {
            keys.retain(|&other| other != key);
            (!keys.is_empty()).then_some(keys)
        });
    }

    pub fn get(&self, uid: Uid) -> impl Iterator<Item = K> {
        self.0.get(&uid).map_or(&[][..], Vec::as_slice).iter().copied()
    }
}
