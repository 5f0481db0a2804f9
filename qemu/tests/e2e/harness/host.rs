//! Programs of the host: `./x` and the tools that are used with it.

use super::{PATIENCE, config, workspace};
use builder::System;
use qemu::{Deadline, Output, Qemu};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};
use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{BufRead, BufReader};
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

/// For a command that may have to build first.
pub const BUILD_PATIENCE: Duration = Duration::from_secs(900);

/// `./x ARGUMENTS`, with no input.
pub fn x(arguments: &[&str]) -> Command {
    let mut x = Command::new(workspace().root().join("x"));
    x.args(arguments).stdin(Stdio::null()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    x
}

/// A folder outside the checkout that outlasts the run, and is the caller's while it has the lock.
pub fn kept_folder(name: &str) -> (PathBuf, File) {
    let checkout = BuildHasherDefault::<DefaultHasher>::default().hash_one(workspace().root());
    let folder = std::env::temp_dir().join(format!("morula-{name}-{checkout:x}"));
    let lock = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join("lock")));
    (folder, lock.and_then(|file| file.lock().map(|()| file)).unwrap())
}

/// Runs a program to its end.
#[track_caller]
pub fn output_of(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into());
    Output { stdout, stderr, status: output.status.code().unwrap_or(-1) as u8 }
}

/// Runs a program that must succeed, and returns its results.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let Output { stdout, stderr, status } = output_of(command);
    assert_eq!(status, 0, "{command:?}:\n{stdout}{stderr}");
    stdout
}

/// Tries until there is a result.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Deadline::after(PATIENCE);
    loop {
        match attempt() {
            Some(result) => return result,
            None => assert!(!deadline.has_passed(), "it never came about"),
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A program that is ended when this is dropped, and the lines of its stderr.
pub struct Running(pub Child, mpsc::Receiver<String>);

impl Running {
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let child = command.stderr(Stdio::piped()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (stderr, (sender, lines)) = (child.stderr.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            for line in BufReader::new(stderr).lines().map_while(Result::ok) {
                eprintln!("{line}");
                let _ = sender.send(line);
            }
        });
        Self(child, lines)
    }

    /// Waits for a line with `marker`, and returns what follows that.
    #[track_caller]
    pub fn await_line(&mut self, marker: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.1.recv_timeout(BUILD_PATIENCE).ok());
        let rest = lines.find_map(|line| Some(line.split_once(marker)?.1.into()));
        rest.unwrap_or_else(|| panic!("it never said {marker:?}"))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A pseudo-terminal.
pub struct Pty {
    pub controller: OwnedFd,
    pub device: OwnedFd,
    /// The device's.
    pub path: String,
}

impl Pty {
    pub fn open() -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let controller = pty::openpt(flags).unwrap();
        pty::grantpt(&controller).and_then(|()| pty::unlockpt(&controller)).unwrap();
        let path = pty::ptsname(&controller, Vec::new()).unwrap().into_string().unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = rustix::fs::open(&path, flags, Mode::empty()).unwrap();
        Self { controller, device, path }
    }
}

/// Boots `system` with its UART on a serial device, as a board's is.
pub fn on_a_serial_device(system: &System) -> (Qemu, Pty) {
    let pty = Pty::open();
    // A wire does not echo.
    let mut mode = termios::tcgetattr(&pty.device).unwrap();
    mode.make_raw();
    termios::tcsetattr(&pty.device, OptionalActions::Now, &mode).unwrap();
    let uart = || pty.controller.try_clone().unwrap().into();
    (Qemu::start(&config(), system, uart(), uart()).unwrap(), pty)
}
