use crate::{APP, FakeDisk, Map, OTHER, commit, contents, open};
use fastrand::Rng;
use morula_api::Uid;
use morula_api::storage::Change;
use store::Store;

const OWNERS: [Uid; 3] = [APP, OTHER, Uid::SYSTEM];

type Model = [Map; 3];

/// Commits random changes. Returns what the store should then hold, and whether it said so.
fn random_commit(store: &mut Store, mut model: Model, rng: &mut Rng) -> (Model, bool) {
    let owner = rng.usize(..OWNERS.len());
    let entries: Vec<_> = (0..rng.usize(1..6))
        .map(|_| {
            let len = [0, 30, 4062, 9000][rng.usize(..4)] + rng.usize(..2);
            ([rng.u8(253..), rng.u8(..4)], vec![rng.u8(..); len])
        })
        .collect();
    let mut changes = Vec::new();
    for (key, value) in &entries {
        let change = match rng.u8(..10) {
            0 => Change::RemovePrefix(&key[..1]),
            1 | 2 => Change::Remove(key),
            3 if OWNERS[owner] == Uid::SYSTEM => Change::Erase(APP),
            _ => Change::Put(key, value),
        };
        match change {
            Change::Put(..) => _ = model[owner].insert(key.to_vec(), value.clone()),
            Change::Remove(key) => _ = model[owner].remove(key),
            Change::RemovePrefix(prefix) => model[owner].retain(|key, _| !key.starts_with(prefix)),
            Change::Erase(_) => model[0].clear(),
            Change::Replace { .. } => unreachable!("none is made"),
        }
        changes.push(change);
    }
    (model, commit(store, OWNERS[owner], &changes).is_ok())
}

/// Commits until the disk fails. Returns the last state that was acknowledged, and the one after.
fn commit_until_failure(store: &mut Store, mut model: Model, rng: &mut Rng) -> [Model; 2] {
    loop {
        match random_commit(store, model.clone(), rng) {
            (next, true) => model = next,
            (next, false) => return [model, next],
        }
    }
}

fn held(store: &mut Store) -> Model {
    OWNERS.map(|owner| contents(store, owner))
}

#[test]
fn a_power_cut_loses_no_acknowledged_commit_and_leaves_none_in_part() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (mut disk, mut allowed) = (FakeDisk::new(2), [Model::default(), Model::default()]);
        for _ in 0..8 {
            // A short life ends while the disk is being formatted or repaired.
            let life = [15, 150][rng.usize(..2)];
            disk.state().fails_after = Some(rng.usize(..life));
            if let Ok(mut store) = open(&disk) {
                let left = disk.state().fails_after.take();
                let found = held(&mut store);
                assert!(allowed.contains(&found), "seed {seed}");
                disk.state().fails_after = left;
                allowed = commit_until_failure(&mut store, found, &mut rng);
            }
            disk = disk.cut_power(&mut rng);
            let mut copy = open(&disk.cut_power(&mut rng)).unwrap();
            assert!(allowed.contains(&held(&mut copy)), "seed {seed}");
        }
    }
}

#[test]
fn the_store_carries_on_when_a_failing_disk_recovers() {
    let (disk, mut rng) = (FakeDisk::new(2), Rng::with_seed(1));
    let (mut store, mut model) = (open(&disk).unwrap(), Model::default());
    for life in 0..60 {
        disk.state().fails_after = Some(life);
        let allowed = commit_until_failure(&mut store, model, &mut rng);
        disk.state().fails_after = None;
        model = held(&mut store);
        assert!(allowed.contains(&model), "after {life} requests");
    }
    assert!(model.iter().any(|map| !map.is_empty()));
}
