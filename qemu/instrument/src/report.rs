//! A start by phase. This is the shape of `morula coldstart --json`.

use crate::recording::{Mark, Recording, Start};
use crate::scenario::Measurement;
use qemu::bench::Unit;
use serde::Serialize;
use std::collections::BTreeMap;
use sys::trace::Phase;

/// One start, by phase.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Report {
    /// Such as `cold start`.
    pub start: &'static str,
    /// The app. The boot has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    /// Of every count.
    pub unit: &'static str,
    /// The sum of the phases' counts.
    pub total: u64,
    /// Those of the run with the median total.
    pub phases: Vec<Row>,
    /// What follows the total, for an activity that draws.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_frame: Option<Row>,
    /// How many starts were measured.
    pub runs: usize,
    /// The least of their totals.
    pub min: u64,
    /// The greatest.
    pub max: u64,
    /// A board's measured clock rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_hertz: Option<u64>,
    /// What the instrument itself costs.
    pub tracing: Tracing,
}

/// One phase.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Row {
    pub name: &'static str,
    pub count: u64,
    /// The least count of any run.
    pub min: u64,
    /// The greatest.
    pub max: u64,
    pub binder_calls: u64,
    pub page_faults: u64,
    pub context_switches: u64,
    pub tlb_flushes: u64,
    pub bytes_copied: u64,
    /// Of the first-level data caches. Only a board has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cache_refills: Option<u64>,
}

/// What the instrument itself costs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tracing {
    /// The marks between the phases. Every start pays for them, so they are part of the total.
    pub marks: usize,
    /// What one of them costs.
    pub mark_cost: u64,
    /// The total of a start with all else recorded too, as `--trace` has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traced_total: Option<u64>,
}

impl Row {
    fn new(phase: Phase) -> Self {
        Self { name: phase.name(), ..Self::default() }
    }

    fn add(&mut self, recording: &Recording, from: &Mark, to: &Mark) {
        let (from, to) = (&from.record, &to.record);
        self.count += recording.count(to).saturating_sub(recording.count(from));
        (self.min, self.max) = (self.count, self.count);
        let more =
            |of: fn(&sys::Counters) -> u64| of(&to.counters).saturating_sub(of(&from.counters));
        self.binder_calls += more(|it| it.binder_calls);
        self.page_faults += more(|it| it.page_faults);
        self.context_switches += more(|it| it.context_switches);
        self.tlb_flushes += more(|it| it.tlb_flushes);
        self.bytes_copied += more(|it| it.bytes_copied);
        if recording.unit == Unit::Cycles {
            *self.cache_refills.get_or_insert(0) += more(|it| it.cache_refills);
        }
    }
}

/// One run's phases, in the order of [`Phase`].
struct Run {
    rows: BTreeMap<Phase, Row>,
    first_frame: Option<Row>,
    marks: usize,
}

impl Run {
    fn of(recording: &Recording, start: &Start) -> Self {
        let mut rows = BTreeMap::new();
        for (from, to) in start.spans() {
            rows.entry(from.phase).or_insert_with(|| Row::new(from.phase)).add(recording, from, to);
        }
        // An app without providers skips the mark, but every process that is bound has the phase.
        if rows.contains_key(&Phase::BindApplication) {
            rows.entry(Phase::Providers).or_insert_with(|| {
                let mut row = Row::new(Phase::Providers);
                row.add(recording, &start.end, &start.end);
                row
            });
        }
        let first_frame = start.shown.map(|shown| {
            let mut row = Row::new(Phase::FirstFrame);
            row.add(recording, &start.end, &shown);
            row
        });
        Self { rows, first_frame, marks: start.phases.iter().flat_map(|it| it.index).count() }
    }

    fn total(&self) -> u64 {
        self.rows.values().map(|row| row.count).sum()
    }
}

impl Report {
    /// Sums a measurement up.
    pub fn of(measurement: &Measurement) -> Self {
        let Measurement { scenario, runs: recordings, traced, mark_cost } = measurement;
        let run = |recording| Some(Run::of(recording, &scenario.start_in(recording)?));
        let mut runs: Vec<Run> = recordings.iter().filter_map(run).collect();
        runs.sort_by_key(Run::total);
        let (median, machine) = (&runs[runs.len() / 2], &recordings[0]);
        let spread = |row: &Row, count_in: &dyn Fn(&Run) -> Option<u64>| {
            let counts = || runs.iter().map(|run| count_in(run).unwrap_or(0));
            Row { min: counts().min().unwrap_or(0), max: counts().max().unwrap_or(0), ..*row }
        };
        let phases = (median.rows.iter())
            .map(|(phase, row)| spread(row, &|run| Some(run.rows.get(phase)?.count)));
        let first_frame = (median.first_frame.as_ref())
            .map(|row| spread(row, &|run| Some(run.first_frame.as_ref()?.count)));
        Self {
            start: scenario.cause.name(),
            package: scenario.package().map(String::from),
            unit: match machine.unit {
                Unit::Instructions => "instructions",
                other => other.name(),
            },
            total: median.total(),
            phases: phases.collect(),
            first_frame,
            runs: runs.len(),
            min: runs[0].total(),
            max: runs[runs.len() - 1].total(),
            clock_hertz: (machine.unit == Unit::Cycles).then_some(machine.core_hertz),
            tracing: Tracing {
                marks: median.marks,
                mark_cost: *mark_cost,
                traced_total: traced.as_ref().and_then(run).map(|run| run.total()),
            },
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::recording::tests::marks;
    use crate::{Cause, Scenario};
    use Phase::*;

    pub fn report(cause: Cause, runs: Vec<Recording>) -> Report {
        let scenario = Scenario::new("a.b", cause).unwrap();
        Report::of(&Measurement { scenario, runs, traced: None, mark_cost: 90 })
    }

    fn counts(report: &Report) -> Vec<(&str, u64)> {
        report.phases.iter().map(|row| (row.name, row.count)).collect()
    }

    #[test]
    fn the_phases_add_up_and_the_first_frame_comes_after_them() {
        let before = [(Resume, 1), (FirstFrame, 5)];
        let start = [(Resolve, 10), (Shown, 12), (Fork, 30), (Resolve, 70), (Resume, 75)];
        let all = [&before[..], &start, &[(FirstFrame, 110), (Shown, 500)]].concat();
        let report = report(Cause::Cold, vec![marks(&all)]);
        assert_eq!(counts(&report), [("resolve", 25), ("fork", 40), ("resume", 35)]);
        assert_eq!((report.total, report.phases[0].page_faults), (100, 3));
        assert_eq!((report.first_frame.unwrap().count, report.tracing.marks), (390, 4));
    }

    #[test]
    fn the_boot_is_counted_from_reset() {
        let report = report(Cause::Boot, vec![marks(&[(Init, 7), (Resolve, 9), (FirstFrame, 12)])]);
        assert_eq!(counts(&report), [("kernel", 7), ("init", 2), ("resolve", 3)]);
    }

    #[test]
    fn a_board_gives_cycles_of_the_median_run_with_the_spread_of_all() {
        let run = |(fork, end)| Recording {
            unit: Unit::Cycles,
            core_hertz: 2_000_000_000,
            ..marks(&[(Resolve, 0), (Fork, fork), (FirstFrame, end)])
        };
        let report = report(Cause::Cold, [(1, 90), (9, 10), (4, 20)].map(run).into());
        assert_eq!((report.unit, report.clock_hertz), ("cycles", Some(2_000_000_000)));
        assert_eq!((report.min, report.total, report.max), (20, 40, 180));
        let Row { min, count, max, cache_refills, .. } = report.phases[0];
        assert_eq!((min, count, max, cache_refills), (2, 8, 18, Some(0)));
    }
}
