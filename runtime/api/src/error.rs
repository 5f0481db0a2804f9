//! Why a request to a service, a receiver or a provider failed.

use alloc::string::{String, ToString};

use binder::{Exception, Parcel, Parcelable, Reader, Status};

/// What kind of failure a [`ComponentError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No enabled component has that name, filter or authority.
    NotFound,
    /// The component is not exported, or the caller lacks a permission.
    PermissionDenied,
    /// The request itself is wrong.
    InvalidArgument,
    /// The request makes no sense at this moment.
    InvalidState,
    /// The provider does not do that.
    Unsupported,
    /// A stated limit would be passed.
    LimitReached,
    /// The other process is dead, or could not be started.
    Dead,
    /// The other process did not answer in time.
    TimedOut,
    /// Anything else.
    Other,
}

/// The kinds that Android has an exception for.
const EXCEPTIONS: [(ErrorKind, Exception); 4] = [
    (ErrorKind::PermissionDenied, Exception::Security),
    (ErrorKind::InvalidArgument, Exception::IllegalArgument),
    (ErrorKind::InvalidState, Exception::IllegalState),
    (ErrorKind::Unsupported, Exception::UnsupportedOperation),
];

/// The rest travel as service-specific errors, with their place here as the code.
const CODES: [ErrorKind; 5] = [
    ErrorKind::Other,
    ErrorKind::NotFound,
    ErrorKind::LimitReached,
    ErrorKind::Dead,
    ErrorKind::TimedOut,
];

/// Why a request to a service, a receiver or a provider failed. It crosses processes whole.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ComponentError {
    kind: ErrorKind,
    message: String,
}

impl ComponentError {
    /// An error of `kind`, with a message that names the cause.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string() }
    }

    /// An error of [`ErrorKind::InvalidArgument`].
    pub fn invalid(message: impl ToString) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<binder::Error> for ComponentError {
    fn from(error: binder::Error) -> Self {
        use binder::Error::*;
        let kind = match error {
            DeadObject => ErrorKind::Dead,
            TimedOut => ErrorKind::TimedOut,
            PermissionDenied => ErrorKind::PermissionDenied,
            UnknownTransaction => ErrorKind::Unsupported,
            TooLarge { .. } | TooDeep | ReceiverFull { .. } | NoMemory | LimitReached => {
                ErrorKind::LimitReached
            }
            _ => ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}

impl From<Status> for ComponentError {
    fn from(status: Status) -> Self {
        if let Some(error) = status.error() {
            return error.into();
        }
        let thrown = EXCEPTIONS.iter().find(|(_, it)| Some(*it) == status.exception());
        let coded = || CODES.get(usize::try_from(status.service_specific_code()?).ok()?);
        let kind = thrown.map(|(kind, _)| kind).or_else(coded).unwrap_or(&ErrorKind::Other);
        Self::new(*kind, status.message())
    }
}

impl From<ComponentError> for Status {
    fn from(ComponentError { kind, message }: ComponentError) -> Self {
        match EXCEPTIONS.iter().find(|(it, _)| *it == kind) {
            Some(&(_, exception)) => Self::new(exception, message),
            None => {
                let code = CODES.iter().position(|&it| it == kind).unwrap_or_default();
                Self::service_specific(code as i32, message)
            }
        }
    }
}

/// For a failure that is told in a call of its own. It has the form that it has in a reply.
impl Parcelable for ComponentError {
    fn write_to(&self, parcel: &mut Parcel) -> binder::Result<()> {
        parcel.write_exception(&self.clone().into())
    }

    fn read_from(reader: &mut Reader) -> binder::Result<Self> {
        reader.read_exception().err().map(Self::from).ok_or(binder::Error::BadValue)
    }
}

binder::impl_parcelable!(ComponentError);
