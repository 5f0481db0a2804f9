//! `morula dist`.

use super::test::succeed;
use crate::files;
use anyhow::Context;
use builder::{Flavor, Workspace};
use std::env::consts::{ARCH, OS};
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// Make an archive of the command, the system and the SDK, and print its path
#[derive(clap::Args)]
pub struct Args {
    /// Where to put it [default: target/morula/morula-VERSION-ARCH-OS.tar.gz]
    #[arg(short, long, value_name = "FILE", value_parser = files::destination())]
    output: Option<PathBuf>,
    /// Ship the command that is running, and do not build an optimised one
    #[arg(long)]
    as_built: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let workspace = Workspace::locate()?;
    let system = workspace.build(Flavor::System)?;
    let command =
        if args.as_built { std::env::current_exe()? } else { workspace.build_command()? };

    let name = format!("morula-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = workspace.target().join("morula");
    std::fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
    let stage = tempfile::TempDir::new_in(&folder)?;
    builder::lay_out_release(&stage.path().join(&name), workspace.root(), &command, &system)?;

    let archive = args.output.unwrap_or_else(|| folder.join(format!("{name}.tar.gz")));
    // tar would take a relative path with a colon for one on another host.
    let archive = std::path::absolute(archive)?;
    succeed(Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(stage.path()).arg(name))?;
    writeln!(stdout(), "{}", archive.display())?;
    Ok(ExitCode::SUCCESS)
}
