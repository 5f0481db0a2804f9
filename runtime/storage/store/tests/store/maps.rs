use crate::{APP, FakeDisk, OTHER, commit, contents, open};
use morula_api::Uid;
use morula_api::storage::Change::{Erase, Put, Remove, RemovePrefix, Replace};
use morula_api::storage::{Batch, Changes, MAX_KEY, StorageError};
use store::Store;

#[test]
fn each_uid_has_a_map_of_its_own() {
    let mut store = open(&FakeDisk::new(1)).unwrap();
    commit(&mut store, APP, &[Put(b"a", b"1"), Put(b"b", b""), Put(b"c", b"3")]).unwrap();
    commit(&mut store, OTHER, &[RemovePrefix(b""), Put(b"a", b"other")]).unwrap();
    assert_eq!(store.get(APP, b"a"), Ok(Some(b"1".to_vec())));
    assert_eq!((store.get(APP, b"b"), store.get(OTHER, b"b")), (Ok(Some(vec![])), Ok(None)));
    assert_eq!(store.scan(APP, b"c", b"a", true).unwrap().entries, []);

    assert_eq!(commit(&mut store, OTHER, &[Erase(APP)]), Err(StorageError::Denied));
    assert_eq!(commit(&mut store, Uid(99_000), &[Put(b"a", b"")]), Err(StorageError::Denied));
    commit(&mut store, Uid::SYSTEM, &[Erase(APP)]).unwrap();
    assert_eq!((contents(&mut store, APP).len(), contents(&mut store, OTHER).len()), (0, 1));
}

#[test]
fn a_value_of_any_length_comes_back_and_its_charge_goes_with_it() {
    let mut store = open(&FakeDisk::new(4)).unwrap();
    for len in [100_000, 0, 4062, 4063, 4064, 2 * 4063, 1] {
        let value: Vec<u8> = (0..len).map(|index| (index % 251) as u8).collect();
        commit(&mut store, APP, &[Put(b"k", &value)]).unwrap();
        assert!(store.get(APP, b"k") == Ok(Some(value)), "{len}");
    }
    assert_eq!(store.owners(), Ok(vec![(APP, 18)]));
    commit(&mut store, APP, &[Remove(b"k")]).unwrap();
    assert_eq!(store.owners(), Ok(vec![(APP, 0)]));
}

#[test]
fn a_commit_that_builds_on_an_old_value_changes_nothing_but_may_be_sent_twice() {
    let mut store = open(&FakeDisk::new(1)).unwrap();
    let replace = |old, new| Replace { key: b"head", old, new };
    for _ in 0..2 {
        commit(&mut store, APP, &[Put(b"row", b"first"), replace(b"", b"1")]).unwrap();
    }
    let late = commit(&mut store, APP, &[Put(b"row", b"second"), replace(b"", b"2")]);
    assert_eq!(late, Err(StorageError::Conflict));
    assert_eq!(store.get(APP, b"row"), Ok(Some(b"first".to_vec())));
    commit(&mut store, APP, &[replace(b"1", b"2")]).unwrap();
}

#[test]
fn a_bad_batch_changes_nothing() {
    let mut store = open(&FakeDisk::new(1)).unwrap();
    let error = commit(&mut store, APP, &[Put(b"a", b"1"), Put(&[0; MAX_KEY + 1], b"")]);
    assert_eq!(error.unwrap_err().to_string(), "a key has 513 bytes, and the limit is 512");
    let batch = Batch::from_iter([Put(b"a", b"1"), Put(b"b", b"2")]);
    for len in 12..batch.as_bytes().len() {
        let cut = Changes(&batch.as_bytes()[..len]);
        assert_eq!(store.commit(APP, cut), Err(StorageError::Malformed));
    }
    assert_eq!(contents(&mut store, APP).len(), 0);
}

#[test]
fn a_damaged_batch_is_refused_or_is_read_as_it_stands() {
    let sound = Batch::from_iter([Put(b"a", b"123"), Remove(b""), RemovePrefix(b"c"), Erase(APP)]);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut bytes = sound.as_bytes().to_vec();
        let at = rng.usize(..bytes.len());
        bytes[at] = if rng.bool() { rng.u8(..8) } else { rng.u8(..) };
        match Changes(&bytes).collect::<Result<Batch, _>>() {
            Ok(batch) => assert_eq!(batch.as_bytes(), bytes),
            Err(error) => assert_eq!(error, StorageError::Malformed),
        }
    }
}

/// Puts values of `len` bytes, four to a commit. Returns how many went in, and why no more did.
fn fill(store: &mut Store, owner: Uid, len: usize) -> (usize, StorageError) {
    let (value, mut count) = (vec![7; len], 0);
    loop {
        let keys = [0, 1, 2, 3].map(|index: usize| (count + index).to_be_bytes());
        match commit(store, owner, &keys.each_ref().map(|key| Put(key, &value))) {
            Ok(()) => count += keys.len(),
            Err(error) => return (count, error),
        }
    }
}

#[test]
fn a_full_quota_or_disk_is_an_error_that_loses_nothing() {
    // Values of just over half a page waste the most.
    for len in [2050, 1400, 5000] {
        let disk = FakeDisk::new(3);
        let mut store = open(&disk).unwrap();
        let (first, error) = fill(&mut store, APP, len);
        assert_eq!(error, StorageError::QuotaExceeded);
        assert!((first * len) as u64 > store.quota(APP) * 9 / 10);
        let (second, error) = fill(&mut store, OTHER, len);
        assert_eq!(error, StorageError::DiskFull);
        commit(&mut store, Uid::SYSTEM, &[Put(b"room", &[0; 30_000])]).unwrap();

        let mut store = open(&FakeDisk::holding(disk.state().bytes.clone())).unwrap();
        assert_eq!(contents(&mut store, APP).len(), first);
        assert_eq!(contents(&mut store, OTHER).len(), second);
        commit(&mut store, APP, &[RemovePrefix(b"")]).unwrap();
        assert_eq!(fill(&mut store, OTHER, len), (first, StorageError::QuotaExceeded));
    }
}

#[test]
fn ten_times_the_rows_move_less_than_twice_the_sectors() {
    let disk = FakeDisk::new(32);
    let (mut store, mut rng) = (open(&disk).unwrap(), fastrand::Rng::with_seed(1));
    let mut measure = |rows: std::ops::Range<u32>| {
        let keys: Vec<_> = rows.clone().map(|id| (2 * id).to_be_bytes()).collect();
        let puts: Vec<_> = keys.iter().map(|key| Put(key, &[1; 30])).collect();
        commit(&mut store, APP, &puts).unwrap();
        disk.state().sectors_moved = 0;
        for id in std::iter::repeat_with(|| 2 * rng.u32(..rows.end)).take(50) {
            assert!(store.get(APP, &id.to_be_bytes()).unwrap().is_some());
            commit(&mut store, APP, &[Put(&(id + 1).to_be_bytes(), &[2; 30])]).unwrap();
        }
        disk.state().sectors_moved
    };
    let (few, many) = (measure(0..10_000), measure(10_000..100_000));
    assert!(many <= 2 * few, "{few} sectors, then {many}");
}
