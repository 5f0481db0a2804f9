//! The shared types. Tests named after a row, as `f1_`, check that row of Android's behaviour.

mod bundles;
mod constants;
mod filters;
mod uris;

use binder::{Deserialize, Parcel, Serialize};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// What another process would get.
fn sent<T: Serialize + Deserialize>(value: &T) -> binder::Result<T> {
    Parcel::of(value)?.reader().read()
}
