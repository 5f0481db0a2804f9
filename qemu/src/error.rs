//! Why a machine did not do as asked.

use std::io;
use std::path::PathBuf;

/// How the kernel begins its last words.
pub(crate) const PANIC: &str = "kernel panic";

/// The result of driving a machine.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a machine did not do as asked. Each text is what the line carried outside frames.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Build(#[from] builder::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("cannot start {qemu}: {0}", qemu = crate::config::QEMU)]
    Start(io::Error),
    #[error("{}: {cause}", path.display())]
    Device { path: PathBuf, cause: io::Error },
    #[error("raspi3b always has {0}")]
    FixedOnRaspi(&'static str),
    #[error(
        "the commands to run at boot take {0} bytes, and the kernel's command line holds {max}",
        max = crate::config::MAX_KERNEL_ARGUMENTS
    )]
    ArgumentsTooLong(usize),
    #[error("the system stopped with a {0}")]
    KernelPanic(String),
    #[error("the serial line carried a damaged frame, or text between frames{}", shown(.0))]
    Garbled(String),
    #[error("the serial line closed{}", shown(.0))]
    Closed(String),
    #[error("timed out{}", shown(.0))]
    TimedOut(String),
    #[error("the system did not finish booting; its log{}", shown(.0))]
    NotBooted(String),
    #[error("the system speaks version {0} of the serial protocol, not {ours}", ours = link::VERSION)]
    Version(u8),
}

impl Error {
    /// A kernel panic if `text` holds one, and `otherwise` if not.
    pub(crate) fn from_text(text: &[u8], otherwise: fn(String) -> Self) -> Self {
        let readable = |c: &char| !c.is_control() || matches!(c, '\n' | '\t');
        let text: String = String::from_utf8_lossy(text).chars().filter(readable).collect();
        match text.find(PANIC) {
            Some(start) => Self::KernelPanic(text[start..].trim_end().into()),
            None => otherwise(text),
        }
    }
}

fn shown(text: &str) -> String {
    if text.trim().is_empty() { String::new() } else { format!(":\n{}", text.trim_end()) }
}
