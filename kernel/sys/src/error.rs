//! Why a system call failed.

use bytemuck::Contiguous;

/// The result of a system call.
pub type Result<T> = core::result::Result<T, Error>;

/// Why a system call failed.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous, thiserror::Error)]
#[repr(u8)]
pub enum Error {
    #[error("no such system call")]
    UnknownSyscall = 1,
    #[error("invalid argument")]
    InvalidArgument,
    #[error("bad address")]
    BadAddress,
    #[error("address range in use")]
    AddressInUse,
    #[error("permission denied")]
    PermissionDenied,
    #[error("out of memory")]
    OutOfMemory,
    #[error("the process has reached one of its limits")]
    LimitReached,
    #[error("no such process")]
    NoSuchProcess,
    #[error("not found")]
    NotFound,
    #[error("in use")]
    Busy,
    #[error("not ready")]
    WouldBlock,
    #[error("timed out")]
    TimedOut,
    #[error("not a loadable aarch64 executable")]
    BadElf,
    #[error("no such handle")]
    BadHandle,
    #[error("malformed object or object offset in a parcel")]
    BadObject,
    #[error("the object's process is dead")]
    DeadObject,
    #[error("the parcel is too large")]
    TooLarge,
    #[error("the receiver's buffer is full")]
    ReceiverFull,
}
