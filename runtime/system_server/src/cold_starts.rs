//! Each app's last cold start by phase, from the marks in the kernel's trace.

use alloc::{collections::BTreeMap, string::String, sync::Arc, vec::Vec};
use core::fmt::Write;
use managers::packages::PackageManager;
use morula_api::{ColdStart, Stamp};
use sys::trace::{Marked, Phase};

/// The phases of an activity's cold start.
const PHASES: [Phase; 11] = [
    Phase::Resolve,
    Phase::Pause,
    Phase::Fork,
    Phase::Attach,
    Phase::BindApplication,
    Phase::Load,
    Phase::Providers,
    Phase::ApplicationCreate,
    Phase::ActivityCreate,
    Phase::Start,
    Phase::Resume,
];

#[derive(Default)]
pub struct ColdStarts(BTreeMap<Arc<str>, [Stamp; PHASES.len()]>);

impl ColdStarts {
    /// Reads a start's marks, from the one at its `end` back to `since`. If the trace no longer has
    /// them all, the app's start before this one stands.
    pub fn record(&mut self, package: &str, since: Stamp, end: Marked) {
        let mut costs = [Stamp::default(); _];
        let mut until = Stamp { instructions: end.instructions, cycles: end.cycles };
        for serial in (0..end.serial).rev() {
            let Ok(record) = sys::trace_read(serial) else { return };
            let Some(index) = PHASES.iter().position(|&it| Some(it) == record.phase()) else {
                continue;
            };
            let sys::Counters { instructions, cycles, .. } = record.counters;
            let from = Stamp { instructions, cycles };
            costs[index].instructions += until.since(from).instructions;
            costs[index].cycles += until.since(from).cycles;
            until = from;
            if cycles <= since.cycles {
                break;
            }
        }
        match self.0.get_mut(package) {
            Some(last) => *last = costs,
            None => _ = self.0.insert(package.into(), costs),
        }
    }

    /// Those of the apps that are still installed, by package.
    pub fn list(&self, packages: &PackageManager) -> Vec<ColdStart> {
        let machine = sys::system_info().map(|it| (it.emulated != 0, it.counts_instructions != 0));
        let (unit, count): (_, fn(&Stamp) -> u64) = match machine {
            Ok((true, true)) => ("instructions", |cost| cost.instructions),
            Ok((true, false)) => ("emulated nanoseconds", |cost| cost.cycles),
            _ => ("cycles", |cost| cost.cycles),
        };
        let installed = self.0.iter().filter(|(name, _)| packages.application(name).is_some());
        let starts = installed.map(|(package, costs)| {
            let phases = PHASES.map(Phase::name).into_iter().zip(costs.iter().map(count));
            ColdStart::new(package.clone(), unit, phases)
        });
        starts.collect()
    }

    /// `dumpsys activity starts`.
    pub fn dump(&self, packages: &PackageManager, out: &mut String) {
        out.push_str("ACTIVITY MANAGER COLD STARTS (dumpsys activity starts)\n");
        for start in self.list(packages) {
            let _ = writeln!(out, "  {}: {} {}", start.package, start.total(), start.unit);
            for phase in &start.phases {
                let _ = writeln!(out, "    {}: {}", phase.name, phase.count);
            }
        }
    }
}
