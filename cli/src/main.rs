//! The `morula` command. Results go to stdout; progress and errors to stderr.
#![forbid(unsafe_code)]

mod card;
mod commands;
mod shell;
mod terminal;

use clap::Parser;
use std::io::ErrorKind;
use std::process::ExitCode;

/// As `timeout` has them, so that neither is mistaken for a status of the system's shell.
const TIMED_OUT: u8 = 124;
const SYSTEM_FAILED: u8 = 125;
/// As if by SIGPIPE.
const READER_GONE: u8 = 141;

/// Builds, boots, tests and measures Morula: Android's app model on bare metal.
#[derive(Parser)]
#[command(name = "morula", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    Cli::parse().command.run().unwrap_or_else(|error| {
        let status = match error.downcast_ref() {
            Some(qemu::Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {
                return READER_GONE.into();
            }
            Some(qemu::Error::TimedOut(_)) => TIMED_OUT,
            Some(_) => SYSTEM_FAILED,
            None => 1,
        };
        eprintln!("morula: {error:#}");
        status.into()
    })
}
