//! Starts and drives QEMU, and talks to the shell over any serial line.
//!
//! ```no_run
//! use builder::{Flavor, Workspace};
//!
//! let system = Workspace::locate()?.build(Flavor::System)?;
//! let mut machine = qemu::Config::new(qemu::Board::Virt).boot(&system)?;
//! assert_eq!(machine.run("echo hello")?.stdout, "hello\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod adb;
mod backtrace;
pub mod bench;
mod config;
pub mod desktop;
pub mod disk;
mod error;
mod gdb;
mod kernel_log;
mod line;
mod machine;
mod process;
mod remote;
mod session;
pub mod stress;

pub use config::{Board, Clock, Config, Screen};
pub use error::{Error, Result};
pub use line::{Deadline, Line};
pub use machine::Machine;
pub use process::Qemu;
pub use remote::Remote;
pub use session::{Ending, Input, Output, Received, Session, quoted};
