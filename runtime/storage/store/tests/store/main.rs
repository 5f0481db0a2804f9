//! The store, on a disk that loses power, fails and rots.

mod disk;
mod maps;
mod power;
mod refusals;

use disk::FakeDisk;
use morula_api::Uid;
use morula_api::storage::{Batch, Change, Changes, StorageError, end_of};
use std::collections::BTreeMap;
use store::{Partition, Refusal, Store};

const APP: Uid = Uid(10_000);
const OTHER: Uid = Uid(10_001);

type Map = BTreeMap<Vec<u8>, Vec<u8>>;

fn open(disk: &FakeDisk) -> Result<Store, Refusal> {
    Store::open(Partition::find(disk.clone())?)
}

fn commit(store: &mut Store, owner: Uid, changes: &[Change]) -> Result<(), StorageError> {
    store.commit(owner, Changes(Batch::from_iter(changes.iter().copied()).as_bytes()))
}

fn contents(store: &mut Store, owner: Uid) -> Map {
    let mut map = Map::new();
    loop {
        let first = map.keys().next_back().map_or(vec![], |key| [key, &[0][..]].concat());
        let page = store.scan(owner, &first, &end_of(&[]), true).unwrap();
        map.extend(page.entries.into_iter().map(|entry| (entry.key, entry.value)));
        if !page.more {
            return map;
        }
    }
}
