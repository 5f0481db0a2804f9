//! The driver against a model: threads call, reply, pass objects, give up and die in seeded order.
//!
//! `SEEDS=N` runs more seeds than usual.

mod actions;
mod events;
mod kernel;
mod shortage;
mod world;

use std::collections::BTreeMap;
use world::World;

/// What the seeds must cover between them, or the test has stopped testing it.
const COVERED: [&str; 22] = [
    "call",
    "call timed out",
    "call, the short way",
    "callee died",
    "death notice",
    "memory",
    "nested call",
    "no work",
    "object came again",
    "object came home",
    "oneway",
    "oneway, the short way",
    "refused: dead",
    "refused: forged",
    "refused: full",
    "refused: no memory",
    "release",
    "release on a reply",
    "reply",
    "reply refused",
    "reply, the short way",
    "upgrade refused",
];

#[test]
fn calls_and_deaths_in_any_order_leave_nothing_behind() {
    let mut seen = BTreeMap::new();
    for seed in 0..std::env::var("SEEDS").map_or(60, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        let mut world = World::new(seed);
        world.kernel.bad_luck = [0.0, 0.02, 0.1][seed as usize % 3];
        if seed % 10 == 0 {
            world.large_in_256 = 200;
        }
        (0..3000).for_each(|_| world.step());
        world.wind_down();
        seen.extend(world.seen);
    }
    assert_eq!(seen.into_keys().collect::<Vec<_>>(), COVERED);
}

/// The same short history, with each process killed after each of its steps in turn.
#[test]
fn a_death_after_any_step_leaves_nothing_behind() {
    for (seed, steps) in (0..3).flat_map(|seed| (0..100).map(move |steps| (seed, steps))) {
        for victim in (0..world::PROCESSES).map(binder_driver::table::Key::at) {
            println!("seed {seed}, {victim:?} dies after {steps} steps");
            let mut world = World::new(seed);
            (0..steps).for_each(|_| world.step());
            world.replace(victim);
            world.wind_down();
        }
    }
}
