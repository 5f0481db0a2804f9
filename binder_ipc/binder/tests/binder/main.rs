//! The library by itself. What takes two processes is tested in `qemu/guest/binder_tests`.

mod hostile;
mod objects;
mod wire;

use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
