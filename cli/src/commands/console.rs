//! `morula console`.

use crate::shell::ShellArgs;
use builder::Workspace;
use qemu::Line;
use std::path::PathBuf;
use std::process::ExitCode;

/// Give the shell of a board, with the kernel's log decoded
#[derive(clap::Args)]
pub struct Args {
    /// The serial device that the board's UART is on, such as /dev/ttyUSB0
    #[arg(long, value_name = "DEVICE")]
    serial: PathBuf,
    #[command(flatten)]
    shell: ShellArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let line = Line::open(&args.serial)?;
    eprintln!("Waiting for the shell on {}", args.serial.display());
    let (ending, _) = args.shell.attach(line, Workspace::locate()?.symbols(), true)?;
    Ok(ending.status().into())
}
