//! The steps. They follow from the seed alone, so they are the same with and without `--icount`.

use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::{fmt, time::Duration};
use fastrand::Rng;

/// An app of the image, and the same under another name, as a package to install.
const BUILT_IN: &str = "test.busy";
pub const INSTALLED: &str = "test.installed";
const PACKAGE_FILE: &str = "/system/etc/stress/installed.mpk";
const NOTES: &str = "content://morula.notes/notes";
const SHIPPED: [&str; 4] = ["morula.hello", "morula.notes", "morula.clock", "morula.monitor"];

const ACTIVITIES: [&str; 5] = ["Standard", "Top", "Task", "Instance", "Remote"];
const SERVICES: [&str; 2] = ["Worker", "RemoteWorker"];
/// NEW_TASK, with each of: nothing, CLEAR_TOP, CLEAR_TASK, MULTIPLE_TASK, REORDER_TO_FRONT, NO_HISTORY.
const FLAGS: [u32; 6] = [0, 0x0400_0000, 0x8000, 0x0800_0000, 0x2_0000, 0x4000_0000];
const MISDEEDS: [&str; 6] = ["heap", "shared_memory", "threads", "parcels", "syscalls", "attach"];
/// init reboots the machine at the fifth death of servicemanager.
const SERVICEMANAGER_LIVES: u32 = 4;

pub enum Step {
    Command(String),
    Install(&'static str),
    Sleep(Duration),
    /// Kills a process that long after another step has begun.
    Kill {
        name: String,
        delay: Duration,
        then: Box<Step>,
    },
    /// The same for whichever app is the youngest by then.
    KillNewest {
        delay: Duration,
        then: Box<Step>,
    },
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Command(line) => line.fmt(f),
            Self::Install(path) => write!(f, "pm install -r < {path}"),
            Self::Sleep(delay) => write!(f, "sleep {delay:?}"),
            Self::Kill { name, delay, then } => {
                write!(f, "{then}, and after {delay:?} kill {name}")
            }
            Self::KillNewest { delay, then } => {
                write!(f, "{then}, and after {delay:?} kill the newest app")
            }
        }
    }
}

pub struct Steps {
    rng: Rng,
    daemons: Vec<String>,
    servicemanager_deaths: u32,
}

impl Steps {
    pub fn new(seed: u64, daemons: Vec<String>) -> Self {
        Self { rng: Rng::with_seed(seed), daemons, servicemanager_deaths: 0 }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// From a microsecond, which is a few instructions on a board, to several whole launches.
    fn delay(&mut self) -> Duration {
        let limit = 1 << self.rng.u32(1..14);
        Duration::from_micros(self.rng.u64(..limit))
    }

    fn app(&mut self) -> &'static str {
        let shipped = self.pick(&SHIPPED);
        self.pick(&[BUILT_IN, BUILT_IN, INSTALLED, shipped, "morula.launcher", "test.rogue"])
    }

    fn action(&mut self) -> Step {
        let (busy, seed) = (self.pick(&[BUILT_IN, BUILT_IN, INSTALLED]), self.rng.u16(..));
        let (x, y) = (self.rng.u32(..480), self.rng.u32(..320));
        Step::Command(match self.rng.u32(..100) {
            0..22 => {
                let (class, flags) = (self.pick(&ACTIVITIES), self.pick(&FLAGS));
                format!("am start -n {busy}/.{class} -f {flags:#x} --ei seed {seed}")
            }
            22..28 => format!("am start -n {}/.Main", self.pick(&SHIPPED)),
            28..38 => format!("input tap {x} {y}"),
            38..47 => {
                let key =
                    self.pick(&["BACK", "BACK", "BACK", "HOME", "ENTER", "TAB", "APP_SWITCH"]);
                format!("input keyevent {key}")
            }
            47..49 => format!("input keyevent {}", self.pick(&["SLEEP", "WAKEUP", "WAKEUP"])),
            49..57 => {
                format!("am start-service -n {busy}/.{} --ei seed {seed}", self.pick(&SERVICES))
            }
            57..60 => format!("am stop-service -n {busy}/.{}", self.pick(&SERVICES)),
            60..68 => format!("am broadcast -a test.busy.POKE -p {busy} --ei seed {seed}"),
            68..74 => format!("content query --uri content://{busy}/rows"),
            74..77 => format!("content insert --uri content://{busy}/rows --bind text:s:{seed}"),
            77 => format!("content query --uri {NOTES}"),
            78 => format!("content delete --uri {NOTES}"),
            79 => return Step::Install(PACKAGE_FILE),
            80 if self.rng.u32(..4) == 0 => format!("pm uninstall {INSTALLED}"),
            80 | 81 => format!("content insert --uri {NOTES} --bind text:s:{seed}"),
            82..86 => format!("am force-stop {}", self.app()),
            86 => format!("am crash {}", self.app()),
            87 => {
                let misdeed = self.pick(&MISDEEDS);
                format!(
                    "am start -S -n test.rogue/.Main --es do {misdeed} --el number {seed} --ei count 50"
                )
            }
            _ => return Step::Sleep(self.delay()),
        })
    }

    fn daemon(&mut self) -> String {
        loop {
            let name = &self.daemons[self.rng.usize(..self.daemons.len())];
            self.servicemanager_deaths += u32::from(name == "servicemanager");
            if name != "servicemanager" || self.servicemanager_deaths <= SERVICEMANAGER_LIVES {
                return name.clone();
            }
        }
    }
}

impl Iterator for Steps {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let (action, delay) = (self.action(), self.delay());
        Some(match self.rng.u32(..1000) {
            0..4 => Step::Kill { name: self.daemon(), delay, then: action.into() },
            4..50 => Step::Kill { name: self.app().into(), delay, then: action.into() },
            50..100 => Step::KillNewest { delay, then: action.into() },
            _ => action,
        })
    }
}
