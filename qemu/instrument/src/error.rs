//! Why nothing was measured.

use std::path::PathBuf;

/// The result of a measurement.
pub type Result<T> = std::result::Result<T, Error>;

/// Why nothing was measured.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Machine(#[from] qemu::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("{0:?} is not a package's name, such as morula.hello; --app takes a folder or a file")]
    BadPackageName(String),
    #[error("the image has no package {wanted}; it has {}; --app adds one", .known.join(", "))]
    NoSuchPackage { wanted: String, known: Vec<String> },
    #[error("{package} declares no {kind}")]
    NoComponent { package: String, kind: &'static str },
    #[error("the start failed; the system printed:\n{0}")]
    Failed(String),
    #[error("the trace has no start that ran to its end; the system printed:\n{0}")]
    Unfinished(String),
    #[error("the boot can be read only before any other start has been counted; reboot the board")]
    BootIsGone,
    #[error("that was not a {0}: the system ended the app's process, or started it too soon")]
    OtherKind(&'static str),
    #[error("the start made {0} more events than the {kept} that are kept", kept = sys::trace::EVENTS)]
    Overflow(u64),
    #[error("the trace has a damaged line: {0}")]
    Damaged(String),
    #[error("{}: {cause}", path.display())]
    Symbols { path: PathBuf, cause: String },
    #[error("QEMU's log of instructions does not match the trace: {0}")]
    Mismatch(String),
}
