//! How a method of an interface fails: Android's exceptions, and their form in a reply.

use crate::{Error, Parcel, Reader, Result};
use alloc::{boxed::Box, string::String};
use core::fmt;

/// The kinds of exception that cross processes, with Android's codes.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exception {
    Security = -1,
    BadParcelable = -2,
    IllegalArgument = -3,
    NullPointer = -4,
    IllegalState = -5,
    NetworkMainThread = -6,
    UnsupportedOperation = -7,
    ServiceSpecific = -8,
    Parcelable = -9,
}

impl Exception {
    fn from_code(code: i32) -> Option<Self> {
        use Exception::*;
        let all = [
            Security,
            BadParcelable,
            IllegalArgument,
            NullPointer,
            IllegalState,
            NetworkMainThread,
            UnsupportedOperation,
            ServiceSpecific,
            Parcelable,
        ];
        all.into_iter().find(|&exception| exception as i32 == code)
    }
}

/// Codes that announce a sized header, which comes before the real code or stands for success.
const NOTED_APP_OPS_HEADER: i32 = -127;
const STRICT_MODE_HEADER: i32 = -128;

/// Why a method failed: the service threw an [`Exception`], or the call met an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status(Box<Cause>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Failed(Error),
    Thrown { exception: Exception, code: i32, message: String },
}

impl Status {
    /// An exception, for a service to return.
    pub fn new(exception: Exception, message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Thrown { exception, code: 0, message: message.into() }))
    }

    /// An exception whose `code` the interface defines.
    pub fn service_specific(code: i32, message: impl Into<String>) -> Self {
        let exception = Exception::ServiceSpecific;
        Self(Box::new(Cause::Thrown { exception, code, message: message.into() }))
    }

    /// What the service threw, if the call got that far.
    pub fn exception(&self) -> Option<Exception> {
        match *self.0 {
            Cause::Thrown { exception, .. } => Some(exception),
            Cause::Failed(_) => None,
        }
    }

    /// The code of an [`Exception::ServiceSpecific`].
    pub fn service_specific_code(&self) -> Option<i32> {
        match *self.0 {
            Cause::Thrown { exception: Exception::ServiceSpecific, code, .. } => Some(code),
            _ => None,
        }
    }

    /// Why the call was not delivered or not understood, unless the service threw.
    pub fn error(&self) -> Option<Error> {
        match *self.0 {
            Cause::Failed(error) => Some(error),
            Cause::Thrown { .. } => None,
        }
    }

    /// The exception's message, or nothing.
    pub fn message(&self) -> &str {
        match &*self.0 {
            Cause::Thrown { message, .. } => message,
            Cause::Failed(_) => "",
        }
    }
}

impl From<Error> for Status {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(Cause::Failed(error)))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &*self.0 {
            Cause::Failed(error) => error.fmt(f),
            Cause::Thrown { exception: Exception::ServiceSpecific, code, message } => {
                write!(f, "ServiceSpecificException: {message} (code {code})")
            }
            Cause::Thrown { exception, message, .. } => {
                write!(f, "{exception:?}Exception: {message}")
            }
        }
    }
}

impl core::error::Error for Status {}

impl Parcel {
    /// Starts the reply of a method that succeeded.
    #[inline]
    pub fn write_no_exception(&mut self) {
        self.write_i32(0);
    }

    /// Writes the whole reply of a method that failed. A status that holds an [`Error`] has no form
    /// in a parcel: that error is returned, to fail the transaction with.
    pub fn write_exception(&mut self, status: &Status) -> Result<()> {
        let (exception, code, message) = match &*status.0 {
            Cause::Failed(error) => return Err(*error),
            Cause::Thrown { exception, code, message } => (*exception, *code, message),
        };
        if matches!(exception, Exception::Security | Exception::IllegalArgument) {
            crate::object::log_refusal(status);
        }
        self.write_i32(exception as i32);
        self.write_str(message);
        self.write_i32(0); // No stack trace.
        if matches!(exception, Exception::ServiceSpecific | Exception::Parcelable) {
            self.write_i32(code);
        }
        Ok(())
    }
}

impl Reader<'_> {
    /// Reads the start of a method's reply. If that is `Ok`, the results follow.
    #[inline]
    pub fn read_exception(&mut self) -> Result<(), Status> {
        match self.read_i32()? {
            0 => Ok(()),
            code => self.read_thrown(code),
        }
    }

    #[cold]
    fn read_thrown(&mut self, mut code: i32) -> Result<(), Status> {
        if code == NOTED_APP_OPS_HEADER {
            self.read_sized(|_| Ok(()))?;
            code = self.read_i32()?;
        }
        match code {
            0 => return Ok(()),
            STRICT_MODE_HEADER => return Ok(self.read_sized(|_| Ok(()))?),
            _ => {}
        }
        let exception = Exception::from_code(code).ok_or(Error::BadValue)?;
        let message = self.read::<Option<String>>()?.unwrap_or_default();
        if !self.skip_word(0) {
            self.read_sized(|_stack_trace| Ok(()))?;
        }
        Err(match exception {
            Exception::ServiceSpecific => Status::service_specific(self.read_i32()?, message),
            _ => Status::new(exception, message),
        })
    }
}
