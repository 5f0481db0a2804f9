//! Which machine to emulate, as QEMU's command line.

use crate::{Error, Result};
use boards::drivers::framebuffer::{DEFAULT_SIZE, is_supported};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;
use std::time::Duration;

pub(crate) const QEMU: &str = "qemu-system-aarch64";
/// A zero byte ends them.
pub(crate) const MAX_KERNEL_ARGUMENTS: usize = sys::limits::ARGUMENT_BYTES - 1;

/// A machine that QEMU emulates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Board {
    /// The generic machine.
    Virt,
    /// A Raspberry Pi 3B.
    Raspi3b,
    /// Any other value of `-machine`. Cores and memory are QEMU's choice unless they are given.
    Other(String),
}

impl Board {
    pub(crate) fn is_raspi(&self) -> bool {
        match self {
            Self::Virt => false,
            Self::Raspi3b => true,
            Self::Other(machine) => machine.starts_with("raspi"),
        }
    }
}

/// What drives the guest's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The host's clock. Instructions are not counted.
    Host,
    /// A nanosecond for each instruction, and real time while idle.
    Counted,
    /// A tick for each instruction, and idle time skipped. Without input, a run repeats exactly.
    Exact,
}

/// A screen's width and height in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Screen(pub u32, pub u32);

impl Default for Screen {
    fn default() -> Self {
        Self(DEFAULT_SIZE[0], DEFAULT_SIZE[1])
    }
}

impl FromStr for Screen {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text
            .split_once(['x', 'X', '×'])
            .map(|(width, height)| (width.parse(), height.parse()))
        {
            Some((Ok(width), Ok(height))) if is_supported([width, height]) => {
                Ok(Self(width, height))
            }
            _ => Err("not a size from 480x320 to 1920x1080"),
        }
    }
}

/// How to run QEMU.
#[derive(Clone, Debug)]
pub struct Config {
    /// The machine.
    pub board: Board,
    /// The core's model.
    pub cpu: String,
    /// On virt, four by default, or one when instructions are counted.
    pub cores: Option<u32>,
    /// On virt, 256 by default.
    pub memory_mib: Option<u32>,
    /// The guest's clock.
    pub clock: Clock,
    /// Stop at reset, and wait for a debugger on this port of the loopback interface.
    pub gdb_port: Option<u16>,
    /// The kernel's command line.
    pub kernel_arguments: Option<String>,
    /// The file that is its disk or card, made if need be.
    pub disk: Option<PathBuf>,
    /// On virt, it comes with a keyboard and a tablet. A Pi always has one.
    pub screen: Option<Screen>,
    /// Show the screen in a window of the desktop.
    pub window: bool,
    /// Passed on to QEMU.
    pub extra: Vec<String>,
    /// For the boot, and for each command.
    pub timeout: Option<Duration>,
}

impl Config {
    /// The board as it is by default.
    pub fn new(board: Board) -> Self {
        Self {
            board,
            cpu: "cortex-a53".into(),
            cores: None,
            memory_mib: None,
            clock: Clock::Host,
            gdb_port: None,
            kernel_arguments: None,
            disk: None,
            screen: Some(Screen::default()),
            window: false,
            extra: Vec::new(),
            timeout: Some(Duration::from_secs(120)),
        }
    }

    /// The machine that the Linux peer is measured on, running `commands` with no input.
    pub fn measuring(commands: &str) -> Self {
        Self {
            memory_mib: Some(512),
            clock: Clock::Exact,
            kernel_arguments: Some(format!("{}{commands}", link::RUN_ARGUMENT)),
            ..Self::new(Board::Virt)
        }
    }

    /// Whether there can be such a machine. Starting it checks this too.
    pub fn check(&self) -> Result<()> {
        let fixed = |what| Err(Error::FixedOnRaspi(what));
        match (&self.board, self.kernel_arguments.as_ref().map_or(0, String::len)) {
            // Cut short, its commands would never power off.
            (_, len) if len > MAX_KERNEL_ARGUMENTS => Err(Error::ArgumentsTooLong(len)),
            (Board::Raspi3b, _) if self.cores.is_some_and(|it| it != 4) => fixed("four cores"),
            (Board::Raspi3b, _) if self.memory_mib.is_some_and(|mib| mib != 1024) => {
                fixed("1024 MiB of memory")
            }
            (board, _) if board.is_raspi() && self.screen.is_none() => fixed("a screen"),
            _ => Ok(()),
        }
    }

    /// QEMU, booting `image` with the UART on its standard input and output.
    pub(crate) fn command(&self, image: &Path) -> Result<Command> {
        self.check()?;
        let (machine, cores, memory_mib) = match &self.board {
            Board::Virt => {
                let cores = if self.clock == Clock::Host { 4 } else { 1 };
                ("virt", self.cores.or(Some(cores)), self.memory_mib.or(Some(256)))
            }
            Board::Raspi3b => ("raspi3b", None, None),
            Board::Other(machine) => (machine.as_str(), self.cores, self.memory_mib),
        };
        let (counter, clock): (_, &[_]) = match self.clock {
            Clock::Host => ("", &[]),
            Clock::Counted => ("", &["-icount", "shift=0,sleep=on"]),
            Clock::Exact => (
                ",cntfrq=1000000000",
                &["-icount", "shift=0,sleep=off", "-seed", "1", "-rtc", "base=2024-01-01,clock=vm"],
            ),
        };

        let mut qemu = Command::new(QEMU);
        qemu.args(["-machine", machine, "-cpu", &format!("{}{counter}", self.cpu)]).args(clock);
        qemu.args(["-nic", "none", "-monitor", "none"]);
        qemu.args(["-display", if self.window { "gtk,show-cursor=on" } else { "none" }]);
        match (self.screen, self.board.is_raspi()) {
            (None, _) => {}
            (Some(Screen(width, height)), true) => {
                qemu.args(["-global", &format!("bcm2835-fb.xres={width}")]);
                qemu.args(["-global", &format!("bcm2835-fb.yres={height}")]);
            }
            (Some(Screen(width, height)), false) => {
                qemu.args(["-fw_cfg", &format!("name=opt/morula/screen,string={width}x{height}")]);
                for device in ["ramfb", "virtio-keyboard-device", "virtio-tablet-device"] {
                    qemu.args(["-device", device]);
                }
            }
        }
        qemu.args(["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"]);
        qemu.arg("-kernel").arg(image);
        let options = [
            ("-smp", cores.map(|cores| cores.to_string())),
            ("-m", memory_mib.map(|mib| mib.to_string())),
            ("-append", self.kernel_arguments.clone()),
            ("-gdb", self.gdb_port.map(|port| format!("tcp:127.0.0.1:{port}"))),
        ];
        for (option, value) in options {
            qemu.args(value.iter().flat_map(|value| [option, value]));
        }
        qemu.args(self.gdb_port.map(|_| "-S")).args(&self.extra);
        Ok(qemu)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arguments(config: Config) -> String {
        let command = config.command(Path::new("Image")).unwrap();
        command.get_args().map(|it| format!("{} ", it.display())).collect()
    }

    #[test]
    fn counting_takes_one_core_unless_told_otherwise() {
        let counted = Config { clock: Clock::Counted, ..Config::new(Board::Virt) };
        assert!(arguments(Config::new(Board::Virt)).contains("-smp 4 -m 256 "));
        assert!(arguments(counted.clone()).contains("-smp 1 "));
        assert!(arguments(Config { cores: Some(2), ..counted }).contains("-smp 2 "));
    }

    #[test]
    fn commands_that_the_kernel_would_cut_short_are_refused() {
        let command = |len| Config::measuring(&"x".repeat(len)).command(Path::new("Image"));
        let room = MAX_KERNEL_ARGUMENTS - link::RUN_ARGUMENT.len();
        assert!(command(room).is_ok());
        assert!(matches!(command(room + 1), Err(Error::ArgumentsTooLong(1024))));
    }

    #[test]
    fn the_debugger_listens_on_loopback_only() {
        let config = Config { gdb_port: Some(1234), ..Config::new(Board::Virt) };
        assert!(arguments(config).contains("-gdb tcp:127.0.0.1:1234 -S "));
    }
}
