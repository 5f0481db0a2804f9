//! The three ways to use the system's shell: `-c`, commands on a pipe, and a terminal.

use crate::terminal;
use anyhow::Context;
use builder::SymbolStore;
use link::Stream;
use qemu::{Deadline, Ending, Line, Session};
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);
/// A shell that has not answered by now is not going to.
const GREETING_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct ShellArgs {
    /// Wait for boot to complete, run these commands, and exit with the last one's status
    #[arg(short = 'c', value_name = "COMMANDS", allow_hyphen_values = true)]
    commands: Option<String>,
    /// Give up after this long, with status 124; building is not counted [default with -c: 300]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.filter(|it| !it.is_zero()).ok_or("not a positive number of seconds")
}

impl ShellArgs {
    /// Uses the shell on `line`. If the system is `attended`, a person decides when it starts.
    pub fn attach(
        &self,
        line: Line,
        symbols: SymbolStore,
        attended: bool,
    ) -> anyhow::Result<ExitCode> {
        let default = (self.commands.is_some() && !attended).then_some(DEFAULT_TIMEOUT);
        let timeout = self.timeout.or(default);
        let deadline = Deadline::after(timeout);
        let greeting = timeout.or((!attended).then_some(GREETING_TIMEOUT));
        let session =
            &mut Session::connect(line, symbols, greeting).context("reaching the shell")?;

        let status = match &self.commands {
            None if io::stdin().is_terminal() => terminal::converse(session, deadline),
            None => run_each(session, io::stdin().lines(), deadline),
            Some(commands) => run_each(session, [Ok(commands.clone())], deadline),
        };
        match (status, timeout) {
            (Err(error @ qemu::Error::TimedOut(_)), Some(timeout)) => {
                Err(error).context(format!("--timeout {}", timeout.as_secs_f64()))
            }
            (status, _) => Ok(status?.into()),
        }
    }
}

/// Runs each script on a booted system, and returns the last status.
fn run_each(
    session: &mut Session,
    scripts: impl IntoIterator<Item = io::Result<String>>,
    deadline: Deadline,
) -> qemu::Result<u8> {
    session.timeout = deadline.remaining();
    session.wait_for_boot()?;
    let mut last = Ending::Exit(0);
    for script in scripts {
        let script = script?;
        if script.trim().is_empty() {
            continue;
        }
        session.timeout = deadline.remaining();
        if last == Ending::Reboot {
            session.reconnect()?;
            session.wait_for_boot()?;
        }
        last = session.stream(&script, print)?;
        if last == Ending::PowerOff {
            break;
        }
    }
    Ok(last.status())
}

/// Passes the system's output on to ours, at once.
pub fn print(stream: Stream, bytes: &[u8]) -> io::Result<()> {
    match stream {
        Stream::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Stream::Stderr => io::stderr().write_all(bytes),
    }
}
