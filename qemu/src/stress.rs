//! The host's side of a stress run. The program that takes the steps is `qemu/guest/stress`.

use crate::{Board, Config, Deadline, Error, Screen};
use builder::{System, Workspace};
use std::time::Duration;

const PROGRAM: &str = "/system/bin/stress";
/// The busy app again, under another name, for the run to install.
const INSTALLED: (&str, &str) = ("test.installed", "/system/etc/stress/installed.mpk");
/// The smallest, since pixels cost more than all else and find no more faults.
const SCREEN: Screen = Screen(480, 320);
/// Longer than the program waits for anything.
const SILENCE: Duration = Duration::from_secs(300);

/// What to put the system through.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum Load {
    /// The seeded mix, with no more than that much memory free at its start.
    Mix { seed: u64, steps: u64, free_mib: u32 },
    /// That many cold starts in a row.
    ColdStarts(u64),
}

/// How a run went.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Those that were begun, each with its number.
    pub steps: Vec<String>,
    /// The end of the log, after a fault.
    pub log: Vec<String>,
    /// What was done, or what went wrong.
    pub verdict: String,
    /// Whether all held.
    pub passed: bool,
}

/// The system that ships, with what a run needs.
pub fn image(workspace: &Workspace) -> builder::Result<System> {
    let mut system = workspace.build_with(&["stress", "busy", "rogue"])?;
    let key = package::SigningKey::from_seed([1; 32]).expect("only a seed of zeros is refused");
    let package = workspace.repack(&system, "busy", INSTALLED.0, &key)?;
    system.add(INSTALLED.1.into(), package)?;
    Ok(system)
}

/// Boots `system`, which is from [`image`], and tells `progress` of each step.
pub fn run(
    config: &Config,
    system: &System,
    load: Load,
    mut progress: impl FnMut(usize),
) -> crate::Result<Report> {
    let arguments = match load {
        Load::Mix { seed, steps, free_mib } => format!("mix {seed} {steps} {free_mib}"),
        Load::ColdStarts(count) => format!("cold {count}"),
    };
    let rc = format!("service stress {PROGRAM} {arguments}\n    class late_start\n    oneshot\n");
    let (mut system, mut config) = (system.clone(), config.clone());
    system.add("/system/etc/init/stress.rc".into(), rc.into())?;
    if config.board != Board::Raspi3b {
        config.cores.get_or_insert(4);
    }
    config.screen = Some(SCREEN);
    config.extra.push("-no-reboot".into());

    let (_qemu, mut line) = config.start(&system)?;
    let mut report = Report::default();
    loop {
        let text = match line.read_until(Some("\n"), Deadline::after(SILENCE)) {
            Ok(text) => text,
            Err(Error::Closed(_)) if !report.verdict.is_empty() => return Ok(report),
            Err(Error::Closed(_)) => return Ok(report.failed("the machine has gone down".into())),
            Err(Error::TimedOut(_)) => return Ok(report.failed("the system has hung".into())),
            Err(panic @ Error::KernelPanic(_)) => return Ok(report.failed(panic.to_string())),
            Err(error) => return Err(error),
        };
        match text.strip_prefix("stress ").and_then(|rest| rest.trim_end().split_once(' ')) {
            Some(("step", step)) => {
                report.steps.push(step.into());
                progress(report.steps.len());
            }
            Some(("log", record)) => report.log.push(record.into()),
            Some((kind @ ("passed" | "failed"), words)) => {
                report.passed = kind == "passed";
                report.verdict.extend([words, "\n"]);
            }
            // The shell's prompt.
            _ => {}
        }
    }
}

impl Report {
    fn failed(self, verdict: String) -> Self {
        Self { verdict: verdict + "\n", passed: false, ..self }
    }
}
