//! The three ways to use the system's shell: `-c`, commands on a pipe, and a terminal.

use crate::{files, terminal};
use anyhow::Context;
use builder::SymbolStore;
use link::{Channel, Stream};
use qemu::{Deadline, Ending, Input, Line, Received, Session, adb};
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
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
    /// Let `adb connect 127.0.0.1:PORT` reach the system; with 0, a free port is chosen
    #[arg(long, value_name = "PORT")]
    adb: Option<u16>,
    /// Save the screen as it is after the last command
    #[arg(long, value_name = "FILE.png", value_parser = files::destination())]
    screenshot: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.filter(|it| !it.is_zero()).ok_or("not a positive number of seconds")
}

impl ShellArgs {
    pub fn has_commands(&self) -> bool {
        self.commands.is_some()
    }

    /// Uses the shell on `line`, and returns its last status and the session, which is still
    /// connected. If the system is `attended`, a person decides when it starts.
    pub fn attach(
        &self,
        line: Line,
        symbols: SymbolStore,
        attended: bool,
    ) -> anyhow::Result<(Ending, Session)> {
        let bind = |port| adb::Server::bind(port).with_context(|| format!("--adb {port}"));
        let adb = self.adb.map(bind).transpose()?;
        let default = (self.commands.is_some() && !attended).then_some(DEFAULT_TIMEOUT);
        let timeout = self.timeout.or(default);
        let deadline = Deadline::after(timeout);
        let greeting = timeout.or((!attended).then_some(GREETING_TIMEOUT));
        let mut session =
            Session::connect(line, symbols, greeting).context("reaching the shell")?;
        if let Some(server) = adb {
            eprintln!("Ready for: adb connect {}", server.address()?);
            server.serve(session.remote());
        }

        let ending = match &self.commands {
            None if io::stdin().is_terminal() => terminal::converse(&mut session, deadline),
            None => run_lines(&mut session, deadline, self.adb.is_some()),
            Some(commands) => run_script(&mut session, commands, deadline),
        };
        if let (Some(file), Ok(ending)) = (&self.screenshot, &ending) {
            let saved = save_screenshot(&mut session, *ending, file);
            saved.with_context(|| format!("--screenshot {}", file.display()))?;
        }
        match (ending, timeout) {
            (Err(error @ qemu::Error::TimedOut(_)), Some(timeout)) => {
                Err(error).context(format!("--timeout {}", timeout.as_secs_f64()))
            }
            (ending, _) => Ok((ending?, session)),
        }
    }
}

/// Waits until home is on the screen, and tells the user what the system has gone on without.
/// Returns whether every app that came with it is installed.
pub fn await_boot(session: &mut Session) -> qemu::Result<bool> {
    session.wait_for_boot()?;
    // Or a start that is counted at once would include the launcher's first frame.
    session.run("wm wait-for-idle")?;
    match session.run("getprop ro.storage.problem")?.stdout.trim() {
        "" => {}
        why => eprintln!("morula: {why}. It is left untouched, and nothing of this run is kept."),
    }
    // What is on the disk can stand in an app's way, and the version there would run unnoticed.
    let mut has_all = true;
    for line in session.run("logcat -d -s PackageManager:E")?.stdout.lines() {
        if let Some((_, why)) = line.split_once(&format!(".{}: ", package::EXTENSION)) {
            eprintln!("morula: an app of --app is not installed: {why}");
            has_all = false;
        }
    }
    Ok(has_all)
}

fn save_screenshot(session: &mut Session, ending: Ending, file: &Path) -> anyhow::Result<()> {
    anyhow::ensure!(
        !matches!(ending, Ending::PowerOff | Ending::Reboot),
        "the system has shut down"
    );
    let (mut png, mut complaint) = (Vec::new(), Vec::new());
    session.timeout = Some(DEFAULT_TIMEOUT);
    let ending = session.stream("screencap -p", Input::NONE, |stream, bytes| {
        if stream == Stream::Stdout { &mut png } else { &mut complaint }.write_all(bytes)
    })?;
    anyhow::ensure!(ending.status() == 0, "{}", String::from_utf8_lossy(&complaint).trim_end());
    Ok(std::fs::write(file, png)?)
}

fn run_script(session: &mut Session, script: &str, deadline: Deadline) -> qemu::Result<Ending> {
    session.timeout = deadline.remaining();
    if !await_boot(session)? {
        // Commands that passed with the wrong version would mislead.
        return Ok(Ending::Exit(1));
    }
    session.timeout = deadline.remaining();
    let stdin = io::stdin();
    let input = if stdin.is_terminal() { Input::NONE } else { Input::File(stdin.as_fd()) };
    session.stream(script, input, print)
}

/// Runs each line of our input as it comes. With `linger`, the system stays up after the last.
fn run_lines(session: &mut Session, deadline: Deadline, linger: bool) -> qemu::Result<Ending> {
    let stdin = io::stdin();
    let mut lines = Lines { file: Some(stdin.as_fd()), unread: Vec::new() };
    let mut last = Ending::Done(0);
    session.timeout = deadline.remaining();
    await_boot(session)?;
    loop {
        session.timeout = deadline.remaining();
        match last {
            Ending::Done(_) => {}
            Ending::Exit(_) | Ending::PowerOff => return Ok(last),
            Ending::Reboot => {
                session.reconnect()?;
                await_boot(session)?;
                last = Ending::Done(0);
            }
        }
        match lines.take() {
            Some(line) if line.trim().is_empty() => {}
            Some(line) => last = session.stream(&line, Input::NONE, print)?,
            None if lines.file.is_none() && !linger => return Ok(last),
            None => match session.receive(lines.file, deadline)? {
                Received::Readable => lines.fill()?,
                Received::Ended(Channel::CONTROL, ending) => last = ending,
                _ => {}
            },
        }
    }
}

/// Reads a file without waiting for a line to end, which would leave adb unserved.
struct Lines<'a> {
    /// Until its end.
    file: Option<BorrowedFd<'a>>,
    unread: Vec<u8>,
}

impl Lines<'_> {
    fn fill(&mut self) -> io::Result<()> {
        let mut bytes = [0; 4096];
        let len = self.file.map_or(Ok(0), |file| rustix::io::read(file, &mut bytes))?;
        self.unread.extend(if len == 0 { b"\n" } else { &bytes[..len] });
        self.file.take_if(|_| len == 0);
        Ok(())
    }

    fn take(&mut self) -> Option<String> {
        let end = self.unread.iter().position(|&byte| byte == b'\n')?;
        let line = self.unread.drain(..=end);
        Some(String::from_utf8_lossy(line.as_slice()).trim_start_matches('\u{feff}').into())
    }
}

/// Passes the system's output on to ours, at once.
pub fn print(stream: Stream, bytes: &[u8]) -> io::Result<()> {
    match stream {
        Stream::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        Stream::Stderr => io::stderr().write_all(bytes),
    }
}
