//! `morula replay`.

use super::run::BoardName;
use crate::files;
use anyhow::{Context, ensure};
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
    /// Files in the format of the suite's `intent_tests`, or folders of them
    #[arg(value_name = "CASE.json", required = true)]
    cases: Vec<PathBuf>,
    /// The machine to emulate
    #[arg(long, default_value = "virt")]
    board: BoardName,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut cases = Vec::new();
    for path in &args.cases {
        let before = cases.len();
        find_cases(path, &mut cases).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(cases.len() > before, "there is no .json file in {}", path.display());
    }
    let system = Workspace::locate()?.build_with(&[TEST_APP])?;
    let mut machine = Config::new(args.board.into()).boot(&system)?;
    let (mut stdout, mut failed) = (std::io::stdout(), 0);
    for path in &cases {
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
        writeln!(stdout, "{line}")?;
    }
    let passed = cases.len() - failed;
    writeln!(stdout, "{passed} passed, {failed} failed")?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Adds `path`, or the `.json` files under it in the order of their names.
fn find_cases(path: &Path, cases: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if !path.is_dir() {
        cases.push(path.into());
        return Ok(());
    }
    let mut entries = path.read_dir()?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries {
        if entry.file_type()?.is_dir() || entry.path().extension().is_some_and(|it| it == "json") {
            find_cases(&entry.path(), cases)?;
        }
    }
    Ok(())
}

fn play(path: &Path, machine: &mut Machine) -> anyhow::Result<()> {
    let case = Case::parse(files::read_text(path)?.as_bytes())?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_stands_for_the_json_files_under_it() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second, other] =
            ["a/z.json", "b.json", "notes.md"].map(|it| folder.path().join(it));
        std::fs::create_dir(folder.path().join("a")).unwrap();
        [&second, &other, &first].iter().for_each(|file| std::fs::write(file, "").unwrap());
        let mut cases = Vec::new();
        find_cases(folder.path(), &mut cases).unwrap();
        assert_eq!(cases, [first, second]);
    }
}
