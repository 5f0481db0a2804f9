//! `morula run`.

use crate::files;
use crate::shell::ShellArgs;
use anyhow::ensure;
use builder::{Flavor, Workspace};
use clap::{ValueEnum, value_parser};
use qemu::{Board, Clock, Config, Screen, desktop};
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// Build the system, boot it in QEMU, and give its shell
#[derive(clap::Args)]
pub struct Args {
    /// The machine to emulate
    #[arg(long, default_value = "virt")]
    board: BoardName,
    /// Cores [default: 4, or 1 with --icount]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=8))]
    smp: Option<u32>,
    /// Memory [default: 256]
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u32).range(10..))]
    mem: Option<u32>,
    /// Count instructions, so that `am start -W` can report them
    #[arg(long)]
    icount: bool,
    /// Boot with this app installed: its folder, which is built first, or its package
    #[arg(long = "app", value_name = "DIR|PACKAGE", value_parser = files::existing())]
    apps: Vec<PathBuf>,
    /// Keep apps and their data in this file, which is made if it is missing
    #[arg(long, value_name = "FILE")]
    disk: Option<PathBuf>,
    /// The screen's size, from 480x320 to 1920x1080 [default: 800x480]
    #[arg(long, value_name = "WIDTHxHEIGHT")]
    screen: Option<Screen>,
    /// Leave out the screen, the keyboard and the pointer
    #[arg(long, conflicts_with_all = ["screen", "screenshot"])]
    no_screen: bool,
    /// Stay in the terminal, even on a desktop
    #[arg(long)]
    no_window: bool,
    /// Stop at reset and wait for gdb, on a port of the loopback interface
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "1234")]
    gdb: Option<u16>,
    /// Add the programs and apps of the tests or of the benchmarks
    #[arg(long, value_name = "EXTRAS")]
    with: Option<Extras>,
    #[command(flatten)]
    shell: ShellArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BoardName {
    Virt,
    Raspi3b,
}

impl From<BoardName> for Board {
    fn from(name: BoardName) -> Self {
        match name {
            BoardName::Virt => Self::Virt,
            BoardName::Raspi3b => Self::Raspi3b,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Extras {
    Tests,
    Bench,
}

impl Args {
    fn config(&self) -> Config {
        Config {
            cores: self.smp,
            memory_mib: self.mem,
            clock: if self.icount { Clock::Counted } else { Clock::Host },
            gdb_port: self.gdb,
            screen: (!self.no_screen).then(|| self.screen.unwrap_or_default()),
            disk: self.disk.clone(),
            ..Config::new(self.board.into())
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = args.config();
    config.check()?;
    if let (Some(mib), Some(screen @ Screen(width, height))) = (config.memory_mib, config.screen) {
        let needed = memory_for(screen);
        ensure!(
            mib >= needed,
            "a screen of {width}x{height} takes --mem {needed}; or see --screen and --no-screen"
        );
    }
    let workspace = Workspace::locate()?;
    let mut system = workspace.build(match args.with {
        None => Flavor::System,
        Some(Extras::Tests) => Flavor::Test,
        Some(Extras::Bench) => Flavor::Bench,
    })?;
    for app in &args.apps {
        workspace.add_app(&mut system, app)?;
    }
    let wanted = !(args.no_screen || args.no_window || args.shell.has_commands());
    let window = wanted && desktop::is_named() && can_open_window(&workspace);
    let (qemu, line) = Config { window, ..config }.start(&system)?;
    if args.gdb.is_some() {
        eprintln!(
            "Stopped at reset. Attach with: gdb-multiarch -x {}",
            qemu.gdb_script().display()
        );
        eprintln!("There, `symbols-NAME` adds a program's symbols to the kernel's.");
    }
    let (ending, _) = args.shell.attach(line, system.symbols, args.gdb.is_some())?;
    Ok(ending.status().into())
}

/// The MiB that hold the system, the screen, and the windows on both sides of a launch.
fn memory_for(Screen(width, height): Screen) -> u32 {
    let picture = 4 * width * height;
    6 + (4 * picture).div_ceil(1 << 20)
}

fn can_open_window(workspace: &Workspace) -> bool {
    let install =
        || Command::new(workspace.root().join("x")).args(["--install", desktop::PACKAGE]).status();
    let supported = desktop::is_supported() || (install().is_ok() && desktop::is_supported());
    let works = supported && desktop::is_reachable();
    if !works {
        let why =
            if supported { "QEMU cannot reach the desktop" } else { "QEMU has no GTK display" };
        eprintln!("No window: {why}. `--screenshot FILE.png` shows the screen all the same.");
    }
    works
}
