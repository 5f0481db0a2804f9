//! The `morula` command. Results go to stdout; progress and errors to stderr.
#![forbid(unsafe_code)]

mod card;
mod commands;
mod files;
mod shell;
mod terminal;

use clap::Parser;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

/// As `clap` has it.
const WRONG_ARGUMENTS: u8 = 2;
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
        let status = status_of(&error);
        if status != READER_GONE {
            let _ = writeln!(io::stderr(), "morula: {error:#}");
        }
        status.into()
    })
}

fn status_of(error: &anyhow::Error) -> u8 {
    let is_broken_pipe = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match error.downcast_ref() {
        Some(qemu::Error::Io(error)) if is_broken_pipe(error) => READER_GONE,
        Some(qemu::Error::TimedOut(_)) => TIMED_OUT,
        Some(qemu::Error::FixedOnRaspi(_) | qemu::Error::ArgumentsTooLong(_)) => WRONG_ARGUMENTS,
        Some(qemu::Error::Device { .. }) => 1,
        Some(_) => SYSTEM_FAILED,
        None if error.downcast_ref().is_some_and(is_broken_pipe) => READER_GONE,
        None => 1,
    }
}
