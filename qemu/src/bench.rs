//! The benchmarks: running their programs, and making metrics of what those print.
//!
//! A benchmark is a program of the bench image whose name starts with `bench`. It prints lines of
//! the form `sample NAME VALUE...`, and the values of all lines with one name make a metric.

use crate::{Config, Session};
use builder::System;
use link::Platform;
use serde::Serialize;

/// The metric that checks the method: a loop of exactly this many instructions.
const KNOWN_LOOP: (&str, u64) = ("known_loop", 100_000);
const FINISHED: &str = "bench finished";

/// Why there are no figures.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Machine(#[from] crate::Error),
    #[error("the system has no benchmarks; make its card with `image --bench`")]
    NotInImage,
    #[error("the benchmarks failed:\n{0}")]
    Failed(String),
    #[error("a benchmark printed a line that is not `sample NAME NUMBER...`: {0}")]
    BadLine(String),
    #[error("instructions are not counted exactly: a loop of {} measured {:?}", KNOWN_LOOP.1, .0)]
    Miscounted(Option<u64>),
}

/// What a figure counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Under `-icount`.
    Instructions,
    /// On a board.
    Cycles,
    /// What QEMU's cycle counter gives without `-icount`.
    EmulatedNanoseconds,
}

impl Unit {
    /// As the Linux peer would put it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Instructions => "guest instructions",
            Self::Cycles => "cycles",
            Self::EmulatedNanoseconds => "emulated cycles (nanoseconds)",
        }
    }
}

/// One metric's samples, summed up as the Linux peer does it.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Summary {
    pub median: u64,
    pub min: u64,
    pub p99: u64,
    pub n: usize,
}

impl Summary {
    fn of(mut samples: Vec<u64>) -> Self {
        samples.sort_unstable();
        let n = samples.len();
        Self {
            median: samples[n / 2],
            min: samples[0],
            p99: samples[(n * 99).div_ceil(100) - 1],
            n,
        }
    }
}

/// The figures of one run.
#[derive(Debug, PartialEq, Eq)]
pub struct Report {
    /// Of all of them.
    pub unit: Unit,
    /// The calibration loop.
    pub known_loop: Option<Summary>,
    /// In the order that they were measured.
    pub metrics: Vec<(String, Summary)>,
}

impl Report {
    /// Boots `system` as the Linux peer is booted, and has it measure itself.
    pub fn measure(system: &System) -> Result<Self, Error> {
        let config = Config::measuring(&format!("{}; poweroff", script(system)));
        Self::parse(&config.run_unattended(system)?, Unit::Instructions)
    }

    /// Runs the benchmarks of `system` on a machine that has already booted it.
    pub fn measure_on(session: &mut Session, system: &System) -> Result<Self, Error> {
        let output = session.run(&script(system))?;
        let unit = match session.platform() {
            Platform::Hardware => Unit::Cycles,
            Platform::Emulated => Unit::EmulatedNanoseconds,
            Platform::EmulatedCounting => Unit::Instructions,
        };
        Self::parse(&(output.stdout + &output.stderr), unit)
    }

    fn parse(output: &str, unit: Unit) -> Result<Self, Error> {
        if output.contains("bench: not found") {
            return Err(Error::NotInImage);
        }
        if !output.lines().any(|line| line == FINISHED) {
            let rest = output.lines().filter(|line| !line.starts_with("sample "));
            return Err(Error::Failed(rest.collect::<Vec<_>>().join("\n")));
        }
        let mut samples: Vec<(&str, Vec<u64>)> = Vec::new();
        for line in output.lines().filter_map(|line| line.strip_prefix("sample ")) {
            let bad_line = || Error::BadLine(line.into());
            let (name, values) = line.trim().split_once(' ').ok_or_else(bad_line)?;
            let values: Result<Vec<u64>, _> = values.split_whitespace().map(str::parse).collect();
            let values = values.map_err(|_| bad_line())?;
            match samples.iter_mut().find(|(known, _)| *known == name) {
                Some((_, earlier)) => earlier.extend(values),
                None => samples.push((name, values)),
            }
        }
        let mut metrics: Vec<_> =
            samples.into_iter().map(|(name, values)| (name.into(), Summary::of(values))).collect();
        let known_loop = metrics.extract_if(.., |(name, _)| name == KNOWN_LOOP.0).next();
        let known_loop = known_loop.map(|(_, summary)| summary);
        let counted = known_loop.map(|summary| summary.median);
        if unit == Unit::Instructions && counted != Some(KNOWN_LOOP.1) {
            return Err(Error::Miscounted(counted));
        }
        Ok(Self { unit, known_loop, metrics })
    }
}

/// Runs each benchmark until one fails, and then shows why it might have.
fn script(system: &System) -> String {
    let programs = system.paths().filter_map(|path| path.strip_prefix("/system/bin/"));
    let steps: String = programs
        .filter(|name| name.starts_with("bench"))
        .map(|name| format!("{name} && "))
        .collect();
    format!("{steps}echo {FINISHED} || logcat -d '*:W'")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(samples: &str) -> Result<Report, Error> {
        Report::parse(&format!("{samples}\r\n{FINISHED}\r\n"), Unit::Instructions)
    }

    #[test]
    fn lines_with_one_name_make_one_metric() {
        let many: String = (2..=200).rev().map(|value| format!(" {value}")).collect();
        let output =
            format!("sample b{many}\nnoise\nsample known_loop 100000\nsample a 7\nsample b 1");
        let b = Summary { median: 101, min: 1, p99: 198, n: 200 };
        let a = Summary { median: 7, min: 7, p99: 7, n: 1 };
        assert_eq!(parse(&output).unwrap().metrics, [("b".into(), b), ("a".into(), a)]);
    }

    #[test]
    fn a_run_that_cannot_be_trusted_gives_no_figures() {
        assert!(matches!(parse("sample known_loop 100001"), Err(Error::Miscounted(Some(100_001)))));
        assert!(matches!(parse("sample a 1"), Err(Error::Miscounted(None))));
        assert!(matches!(parse("sample a "), Err(Error::BadLine(_))));
        assert!(matches!(parse("sample a 1 x"), Err(Error::BadLine(_))));
        let cut_short = Report::parse("sample known_loop 100000\nit broke\n", Unit::Instructions);
        assert!(matches!(cut_short, Err(Error::Failed(why)) if why == "it broke"));
    }
}
