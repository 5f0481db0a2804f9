//! Every instruction of a start, by function. Sampling cannot see the kernel, which runs with
//! interrupts masked, so this is made of QEMU's log of each instruction that it executes.

mod debugger;
mod execution;
mod flame;
mod stacks;
mod symbols;
mod text;

use crate::scenario::{self, Scenario};
use crate::{Cause, Error, Recording, Result};
use builder::System;
use execution::Execution;
use stacks::Window;
use std::collections::BTreeMap;
use symbols::Symbols;
use sys::trace::Mode;

/// A tree of calls: processes, their functions, and the kernel's on top of those that trapped.
#[derive(Debug)]
pub struct Profile {
    title: String,
    root: Frame,
}

#[derive(Debug, Default)]
struct Frame {
    /// Instructions of its own and of all that it called.
    total: u64,
    callees: BTreeMap<Function, Frame>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Function {
    name: String,
    place: Place,
    inlined: bool,
}

/// Whose code a function is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// It is not a function, but stands for a whole process.
    Process,
    System,
    App,
    Kernel,
}

impl Frame {
    fn add(&mut self, stack: &[&Function], count: u64) {
        self.total += count;
        if let [first, rest @ ..] = stack {
            if !self.callees.contains_key(*first) {
                self.callees.insert((*first).clone(), Self::default());
            }
            self.callees.get_mut(*first).into_iter().for_each(|callee| callee.add(rest, count));
        }
    }
}

impl Profile {
    /// Runs a scenario's start once more.
    pub fn of_start(system: &System, scenario: &Scenario) -> Result<Self> {
        let symbols = Symbols::load(system, scenario.package())?;
        let machine = scenario.machine(&[Mode::Switches])?;
        let from_reset = scenario.cause == Cause::Boot;
        let (output, execution) = Execution::log(machine, system, &symbols, from_reset)?;
        let recording = scenario.recording(&output)?;
        let window = scenario.start_in(&recording).and_then(|start| {
            Some(Window::Records { after: start.phases[0].index, until: start.end.index? })
        });
        let window = window.ok_or(Error::Unfinished(output))?;
        let of = scenario.package().map(|package| format!(" of {package}")).unwrap_or_default();
        let root = stacks::replay(&execution, &recording, &symbols, window)?;
        Ok(Self { title: format!("The {}{of}", scenario.cause.name()), root })
    }

    /// Takes one sample of one of `bench`'s metrics. `system` must hold the benchmarks.
    pub fn of_metric(system: &System, metric: &str) -> Result<Self> {
        let symbols = Symbols::load(system, None)?;
        let program = if metric == "type_character" { "bench_launch" } else { "bench" };
        let script = format!("{program} --traced {} && trace dump", qemu::quoted(metric));
        let (output, execution) =
            Execution::log(scenario::unattended(&script), system, &symbols, false)?;
        let recording = Recording::parse_all(&scenario::finished(output.clone())?)?.pop();
        let recording = recording.ok_or(Error::Unfinished(output))?;
        let root = stacks::replay(&execution, &recording, &symbols, Window::LastSample)?;
        Ok(Self { title: format!("One sample of {metric}"), root })
    }

    /// How many instructions it holds.
    pub fn total(&self) -> u64 {
        self.root.total
    }
}
