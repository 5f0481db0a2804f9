//! `morula replay`.

use super::run::BoardName;
use builder::Workspace;
use conformance::{Booted, Case, Failure};
use qemu::{Config, Machine};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// The package of the workspace whose activities make the launches.
const TEST_APP: &str = "activity_tests";

/// Play task cases of Android's compatibility suite on the booted system
#[derive(clap::Args)]
pub struct Args {
    /// Files in the format of the suite's `intent_tests`
    #[arg(value_name = "CASE.json", required = true)]
    cases: Vec<PathBuf>,
    /// The machine to emulate
    #[arg(long, default_value = "virt")]
    board: BoardName,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let system = Workspace::locate()?.build_with(&[TEST_APP])?;
    let mut machine = Config::new(args.board.into()).boot(&system)?;
    let (mut stdout, mut failed) = (std::io::stdout(), 0);
    for path in &args.cases {
        let line = match play(path, &mut machine) {
            Ok(()) => format!("ok    {}", path.display()),
            // No later case can pass on a machine that has stopped.
            Err(error) if error.is::<qemu::Error>() => {
                return Err(error.context(path.display().to_string()));
            }
            Err(why) => {
                failed += 1;
                format!("FAIL  {}: {why}", path.display())
            }
        };
        writeln!(stdout, "{line}").map_err(qemu::Error::Io)?;
    }
    let passed = args.cases.len() - failed;
    writeln!(stdout, "{passed} passed, {failed} failed").map_err(qemu::Error::Io)?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn play(path: &Path, machine: &mut Machine) -> anyhow::Result<()> {
    let case = Case::parse(&std::fs::read(path)?)?;
    let played = case.play(&mut Booted(|script: &str| {
        let output = machine.run(script).map_err(|error| Failure::Shell(error.into()))?;
        Ok(output.stdout + &output.stderr)
    }));
    played.map_err(|failure| match failure {
        Failure::Shell(error) => error
            .downcast::<qemu::Error>()
            .map_or_else(anyhow::Error::from_boxed, |it| (*it).into()),
        other => other.into(),
    })
}
