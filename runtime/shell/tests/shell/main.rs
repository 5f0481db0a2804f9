//! The shell's logic, on the host.

mod console;
mod editor;
mod logcat;
mod report;
mod script;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { cases: 200, rng_seed: RngSeed::Fixed(1), ..Config::default() }
}
