//! Why a call was not delivered or not understood.

use crate::abi::Outcome;

/// The result of moving or reading a parcel.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call was not delivered or not understood. A service's own refusal is a
/// [`Status`](crate::Status).
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the object's process is dead")]
    DeadObject,
    #[error("the call timed out")]
    TimedOut,
    /// Sending it again will not help.
    #[error("a parcel of {size} bytes is too large: the limit is {limit}")]
    TooLarge { size: u32, limit: u32 },
    /// It may pass once the receiver has caught up.
    #[error("the receiver's buffer is full: {needed} bytes needed, {available} available")]
    ReceiverFull { needed: u32, available: u32 },
    #[error("the object does not know the transaction's code")]
    UnknownTransaction,
    #[error("permission denied")]
    PermissionDenied,
    #[error("the parcel ends too soon")]
    NotEnoughData,
    #[error("a value is out of range or malformed")]
    BadValue,
    #[error("the parcel holds the wrong kind of object, or is for another interface")]
    BadType,
    #[error("a value that may not be null is null")]
    UnexpectedNull,
    #[error("parcelables are nested more than {} deep", crate::MAX_NESTING)]
    TooDeep,
    #[error("out of memory")]
    NoMemory,
    #[error("too many objects, handles, links or nested calls, or too much memory")]
    LimitReached,
    #[error("the memory is still mapped")]
    Busy,
    #[error("this process has no binder transport")]
    NoTransport,
    #[error("the transaction failed")]
    Failed,
    /// A status that this library has no name for.
    #[error("status {0}")]
    Other(i32),
}

const TOO_LARGE: i32 = -7;
const RECEIVER_FULL: i32 = -28;

macro_rules! codes {
    ($($name:ident = $code:literal,)*) => {
        impl Error {
            /// Android's `status_t`, or a negated errno where Android has no such status.
            pub const fn code(self) -> i32 {
                match self {
                    $(Self::$name => $code,)*
                    Self::TooLarge { .. } => TOO_LARGE,
                    Self::ReceiverFull { .. } => RECEIVER_FULL,
                    Self::Other(0) => Self::Failed.code(),
                    Self::Other(code) => code,
                }
            }

            #[cold]
            pub(crate) fn from_outcome(Outcome { code, needed, available }: Outcome) -> Self {
                match code {
                    $($code => Self::$name,)*
                    TOO_LARGE => Self::TooLarge { size: needed, limit: available },
                    RECEIVER_FULL => Self::ReceiverFull { needed, available },
                    code => Self::Other(code),
                }
            }
        }
    };
}

codes! {
    PermissionDenied = -1,
    NoMemory = -12,
    Busy = -16,
    NoTransport = -19,
    BadValue = -22,
    LimitReached = -24,
    DeadObject = -32,
    TooDeep = -40,
    NotEnoughData = -61,
    UnknownTransaction = -74,
    TimedOut = -110,
    BadType = -0x7fff_ffff,
    Failed = -0x7fff_fffe,
    UnexpectedNull = -0x7fff_fff8,
}

impl Error {
    #[cold]
    pub(crate) fn outcome(self) -> Outcome {
        let (needed, available) = match self {
            Self::TooLarge { size, limit } => (size, limit),
            Self::ReceiverFull { needed, available } => (needed, available),
            _ => (0, 0),
        };
        Outcome { code: self.code(), needed, available }
    }
}
