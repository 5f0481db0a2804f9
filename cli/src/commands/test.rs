//! `morula test`.

use anyhow::{Context, bail, ensure};
use builder::{Flavor, Target, Workspace};
use std::io::{Write, stdout};
use std::process::{Command, ExitCode};
use std::time::Instant;

/// Check the format and the lints, and run the tests on the host and in QEMU
#[derive(clap::Args)]
pub struct Args {
    /// Run only the tests whose names contain this, and no lints
    filter: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let workspace = Workspace::locate()?;
    let root = workspace.root();
    let cargo = |arguments: &[&str]| {
        let mut cargo = Command::new("cargo");
        cargo.current_dir(root).args(arguments);
        cargo
    };

    let tools = workspace.test_tools()?;
    if !tools.is_empty() {
        succeed(Command::new(root.join("x")).arg("--install").args(tools))?;
    }

    let mut steps = Steps::default();
    if args.filter.is_none() {
        let strict = ["--", "-D", "warnings"];
        steps.run("format", || succeed(&mut cargo(&["fmt", "--all", "--check"])));
        steps.run("host lints", || succeed(cargo(&["clippy", "--all-targets"]).args(strict)));
        for target in [Target::Kernel, Target::User] {
            let packages = workspace.packages(target)?.flat_map(|name| ["--package", name]);
            steps.run(&format!("{target} lints"), || {
                succeed(target.cargo("clippy", root).args(packages).args(strict))
            });
        }
    }
    steps.run("images", || {
        let mut flavors = [Flavor::System, Flavor::Bench, Flavor::Test].into_iter();
        Ok(flavors.try_for_each(|flavor| workspace.build(flavor).map(drop))?)
    });
    let test = |board, which: &[&str]| {
        let mut test = cargo(&["test", "--no-fail-fast"]);
        succeed(test.args(which).arg("--").args(&args.filter).env("MORULA_BOARD", board))
    };
    steps.run("tests on the host and on virt", || test("virt", &[]));
    steps.run("tests on raspi3b", || test("raspi3b", &["--test", "e2e"]));

    if !steps.failed.is_empty() {
        bail!("failed: {}", steps.failed.join(", "));
    }
    writeln!(stdout(), "All checks passed.")?;
    Ok(ExitCode::SUCCESS)
}

/// Carries on past a failure, so that one run shows all that is wrong.
#[derive(Default)]
struct Steps {
    failed: Vec<String>,
}

impl Steps {
    fn run(&mut self, name: &str, step: impl FnOnce() -> anyhow::Result<()>) {
        eprintln!("==> {name}");
        let start = Instant::now();
        match step() {
            Ok(()) => eprintln!("==> {name}: ok in {:.0?}", start.elapsed()),
            Err(error) => {
                eprintln!("==> {name}: {error:#}");
                self.failed.push(name.into());
            }
        }
    }
}

pub(super) fn succeed(command: &mut Command) -> anyhow::Result<()> {
    let program = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(())
}
