//! `morula stress`.

use super::run::BoardName;
use builder::Workspace;
use clap::value_parser;
use qemu::stress::{self, Load};
use qemu::{Board, Clock, Config};
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::process::ExitCode;

/// A line of progress for this many steps.
const STRIDE: usize = 500;

/// Run a seeded mix of launches, installs and kills on four cores, and check that nothing breaks or leaks
#[derive(clap::Args)]
pub struct Args {
    /// Decides the steps [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many to take
    #[arg(long, value_name = "N", default_value = "1000", value_parser = value_parser!(u64).range(1..))]
    steps: u64,
    /// Make each step a cold start instead, and check that free memory ends where it began
    #[arg(long, conflicts_with = "seed")]
    cold_starts: bool,
    /// The machine to emulate
    #[arg(long, default_value = "virt")]
    board: BoardName,
    /// Memory; on raspi3b, what the system is left of its own
    #[arg(long, value_name = "MIB", default_value = "32", value_parser = value_parser!(u32).range(16..))]
    mem: u32,
    /// Count instructions, so that the run repeats exactly
    #[arg(long)]
    icount: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Args { steps, mem, .. } = args;
    let mut config = Config::new(args.board.into());
    config.memory_mib = (config.board == Board::Virt).then_some(mem);
    config.clock = if args.icount { Clock::Exact } else { Clock::Host };
    let seed = args.seed.unwrap_or_else(|| RandomState::new().hash_one(()) >> 32);
    let (load, name) = match args.cold_starts {
        true => (Load::ColdStarts(steps), "cold starts".into()),
        false => (Load::Mix { seed, steps, free_mib: mem }, format!("seed {seed}")),
    };

    let system = stress::image(&Workspace::locate()?)?;
    eprintln!("Stress: {name}");
    let progress = |step: usize| {
        if step.is_multiple_of(STRIDE) {
            eprintln!("step {step}");
        }
    };
    let report = stress::run(&config, &system, load, progress)?;
    let mut out = std::io::stdout().lock();
    if report.passed {
        write!(out, "Passed, {name}: {}", report.verdict)?;
        return Ok(ExitCode::SUCCESS);
    }
    writeln!(out, "Steps:\n{}\n\nLog:\n{}\n", report.steps.join("\n"), report.log.join("\n"))?;
    write!(out, "FAILED, {name}, at step {}: {}", report.steps.len(), report.verdict)?;
    Ok(ExitCode::FAILURE)
}
