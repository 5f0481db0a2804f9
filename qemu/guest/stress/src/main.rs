//! `stress mix SEED STEPS FREE_MIB` and `stress cold COUNT`.
//!
//! init starts it, so that it outlives the shell, and it takes no input, so that a run with counted
//! instructions repeats exactly. It writes to the console itself, and ends by switching off.
#![no_std]
#![no_main]

extern crate alloc;

mod census;
mod invariants;
mod steps;
mod system;

use alloc::{format, string::String, vec::Vec};
use census::Census;
use invariants::Watch;
use steps::{Step, Steps};
use sys::layout::PAGE;
use system::{ok, say};

/// Steps between looks at the invariants.
const CHECK_EVERY: u64 = 20;
/// Steps between comparisons with the start. A restart of system_server hides what it had leaked.
const CENSUS_EVERY: u64 = 500;
/// Starts after which every table has reached its size.
const WARM_UP: u64 = 50;
/// A heap or a pool of threads may reach a new peak in one round, but only a leak does in all.
const COLD_ROUNDS: usize = 4;

/// What is wrong with the system.
type Result<T = ()> = core::result::Result<T, String>;

rt::main!(main);

fn main() {
    let args: Vec<_> = rt::args().collect();
    let numbers: Vec<u64> = args.iter().filter_map(|arg| arg.parse().ok()).collect();
    let result = system::await_boot().and_then(|()| match (args.get(1), &numbers[..]) {
        (Some(&"mix"), &[seed, steps, free_mib]) => mix(seed, steps, free_mib),
        (Some(&"cold"), &[count]) => cold_starts(count),
        _ => Err(format!("bad arguments: {args:?}")),
    });
    match result {
        Ok(summary) => say("passed", &summary),
        Err(fault) => {
            system::show_log();
            say("failed", &fault);
        }
    }
    sys::power(sys::Power::Off);
}

fn mix(seed: u64, count: u64, free_mib: u64) -> Result<String> {
    hold_all_memory_but((free_mib << 20) / PAGE as u64)?;
    // A device keeps its DMA memory for good, so all drivers must have taken theirs before the count.
    Census::at_rest()?;
    let pages = census::kernel_alone()?;
    let (start, mut watch) = (Census::at_rest()?, Watch::new());
    let (steps, mut succeeded) = (Steps::new(seed, watch.daemons()), 0);
    for (number, step) in (1..=count).zip(steps) {
        say("step", &format!("{number} {step}"));
        succeeded += u64::from(take(&step, &mut watch)?);
        if number % CHECK_EVERY == 0 || number == count {
            watch.check()?;
        }
        if number % CENSUS_EVERY == 0 || number == count {
            start.await_return()?;
            watch.check()?;
        }
    }
    let now = census::kernel_alone()?;
    if now.pages_accounted_for() != pages.pages_accounted_for() {
        return Err(format!("the kernel began with {pages:?}, and has ended with {now:?}"));
    }
    let instructions = sys::counters().unwrap_or_default().instructions;
    let counted =
        if instructions == 0 { "".into() } else { format!(" in {instructions} instructions") };
    Ok(format!("{count} steps{counted}; {succeeded} succeeded, and the rest were refused"))
}

/// Returns whether it did what it says. Many cannot, since they take no notice of each other.
fn take(step: &Step, watch: &mut Watch) -> Result<bool> {
    match step {
        Step::Command(line) => Ok(system::run(line, None)?.0),
        Step::Install(path) => Ok(system::run("pm install -r", Some(path))?.0),
        Step::Sleep(delay) => {
            rt::thread::sleep(*delay);
            Ok(true)
        }
        Step::Kill { name, delay, then } => {
            let (victim, delay) = (system::find(name), *delay);
            let killer = rt::thread::spawn(move || {
                rt::thread::sleep(delay);
                victim.is_some_and(|pid| sys::kill(pid).is_ok())
            });
            take(then, watch)?;
            let killed = killer.is_ok_and(|killer| killer.join());
            victim.map_or(Ok(()), |pid| watch.killed(name, pid))?;
            Ok(killed)
        }
        Step::KillNewest { delay, then } => {
            let delay = *delay;
            let killer = rt::thread::spawn(move || {
                rt::thread::sleep(delay);
                let newest = system::processes().filter(|it| !it.uid.is_system()).last();
                newest.is_some_and(|process| sys::kill(process.pid).is_ok())
            });
            take(then, watch)?;
            Ok(killer.is_ok_and(|killer| killer.join()))
        }
    }
}

/// A Pi cannot be given less memory, so it has the rest taken away.
fn hold_all_memory_but(pages: u64) -> Result {
    loop {
        let excess = system::info().free_pages.saturating_sub(pages) as usize;
        if excess == 0 {
            return Ok(());
        }
        let len = (excess * PAGE).min(sys::limits::MEMORY_BYTES);
        sys::memory_create(len).map_err(|error| format!("cannot set memory aside: {error}"))?;
    }
}

fn cold_starts(count: u64) -> Result<String> {
    let rest = Census::at_rest()?;
    let start_many = |count| {
        for number in 1..=count {
            say("step", &format!("{number} cold start"));
            let report = ok("am start -W -n morula.hello/.Main")?;
            if !report.contains("LaunchState: COLD") {
                return Err(format!("a start was not cold:\n{report}"));
            }
            ok("am force-stop morula.hello")?;
            system::await_home()?;
        }
        rest.await_return().map(|()| system::info().free_pages)
    };
    let mut free = Vec::from([start_many(WARM_UP)?]);
    for _ in 0..COLD_ROUNDS {
        let (before, after) = (free[free.len() - 1], start_many(count)?);
        free.push(after);
        if after >= before {
            return Ok(format!(
                "{count} cold starts; free pages before each round and after: {free:?}"
            ));
        }
    }
    Err(format!("free pages have fallen in every round: {free:?}"))
}
