//! Boots the test image, and turns whatever goes wrong there into a failure that shows the log.

mod host;
mod packages;

pub use host::*;
pub use packages::*;

use builder::{Flavor, System, Workspace};
use qemu::{Board, Config, Deadline, Input, Machine, Output};
use std::sync::{LazyLock, Mutex, MutexGuard};
use std::time::Duration;

/// For what must happen soon, on however loaded a machine.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// Lines of the log that a failure shows.
const LOG_TAIL: usize = 80;

/// The checkout.
pub fn workspace() -> &'static Workspace {
    static WORKSPACE: LazyLock<Workspace> = LazyLock::new(|| Workspace::locate().unwrap());
    &WORKSPACE
}

/// The system that ships, with the packages that say `image = "test"`.
pub fn image() -> &'static System {
    static IMAGE: LazyLock<System> = LazyLock::new(|| workspace().build(Flavor::Test).unwrap());
    &IMAGE
}

/// The board under test, as `--board` takes it.
pub fn board_name() -> &'static str {
    match std::env::var("MORULA_BOARD").as_deref() {
        Ok("raspi3b") => "raspi3b",
        Ok("virt") | Err(_) => "virt",
        Ok(other) => panic!("MORULA_BOARD is {other}, not virt or raspi3b"),
    }
}

/// The board under test, with four cores.
pub fn config() -> Config {
    Config::new(if on_virt() { Board::Virt } else { Board::Raspi3b })
}

/// Whether this is the run on virt. A test that chooses its own board need not run twice.
pub fn on_virt() -> bool {
    board_name() == "virt"
}

/// A system of the test's own.
#[track_caller]
pub fn boot() -> Device {
    Device::boot(&config(), image())
}

/// One system for all tests that leave it as they found it, one at a time.
pub fn shared() -> MutexGuard<'static, Device> {
    static SHARED: LazyLock<Mutex<Device>> = LazyLock::new(|| Mutex::new(boot()));
    SHARED.lock().unwrap_or_else(|after_a_failure| {
        let mut device = after_a_failure.into_inner();
        *device = boot();
        SHARED.clear_poison();
        device
    })
}

/// The number that follows `label` in `text`.
#[track_caller]
pub fn number_after(text: &str, label: &str) -> u64 {
    let rest = text.split_once(label).map_or("", |(_, rest)| rest.trim_start());
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    digits.parse().unwrap_or_else(|_| panic!("no number after {label:?} in:\n{text}"))
}

/// Fails unless `text` has each of `parts`, one after another.
#[track_caller]
pub fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let Some((_, after)) = rest.split_once(part) else {
            panic!("no {part:?} where {parts:?} has it, in:\n{text}");
        };
        rest = after;
    }
}

/// A system that has completed its boot.
pub struct Device {
    pub machine: Machine,
}

impl Device {
    /// For a machine or an image that differs from the usual.
    #[track_caller]
    pub fn boot(config: &Config, system: &System) -> Self {
        match config.boot(system) {
            Ok(machine) => Self { machine },
            Err(error) => panic!("booting: {error}"),
        }
    }

    /// Runs commands, whatever their status.
    #[track_caller]
    pub fn run(&mut self, script: &str) -> Output {
        self.run_on(script, b"")
    }

    /// The same, with `input` for them to read.
    #[track_caller]
    pub fn run_on(&mut self, script: &str, input: &[u8]) -> Output {
        match self.machine.run_on(script, Input::Bytes(input)) {
            Ok(output) => output,
            Err(error) => panic!("`{script}`: {error}"),
        }
    }

    /// Runs commands that must succeed, and returns their results.
    #[track_caller]
    pub fn ok(&mut self, script: &str) -> String {
        let Output { stdout, stderr, status } = self.run(script);
        assert!(status == 0, "`{script}` ended with {status}:\n{stdout}{stderr}");
        stdout
    }

    /// Runs commands that must fail, and returns all that they printed.
    #[track_caller]
    pub fn fails(&mut self, script: &str) -> String {
        let Output { stdout, stderr, status } = self.run(script);
        assert!(status != 0, "`{script}` succeeded:\n{stdout}{stderr}");
        stdout + &stderr
    }

    /// Repeats commands until their results are `wanted`, and returns those.
    #[track_caller]
    pub fn until(&mut self, script: &str, mut wanted: impl FnMut(&str) -> bool) -> String {
        let (deadline, mut pause) = (Deadline::after(PATIENCE), Duration::from_millis(5));
        loop {
            let Output { stdout, stderr, .. } = self.run(script);
            if wanted(&stdout) {
                return stdout;
            }
            assert!(!deadline.has_passed(), "`{script}` still gives:\n{stdout}{stderr}");
            std::thread::sleep(pause);
            pause = (pause * 2).min(Duration::from_millis(250));
        }
    }

    /// Waits for `text` in the main log, and returns the whole log.
    #[track_caller]
    pub fn await_log(&mut self, text: &str) -> String {
        self.until("logcat -d", |log| log.contains(text))
    }

    /// The first process of that name.
    #[track_caller]
    pub fn pid(&mut self, name: &str) -> Option<u32> {
        self.run(&format!("pidof {name}")).stdout.split_whitespace().next()?.parse().ok()
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.machine.timeout = Some(Duration::from_secs(5));
        if std::thread::panicking()
            && self.machine.reconnect().is_ok()
            && let Ok(log) = self.machine.run(&format!("logcat -b all -t {LOG_TAIL}"))
        {
            eprintln!("The end of the log:\n{}", log.stdout);
        }
    }
}
