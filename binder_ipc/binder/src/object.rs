//! What a process offers to others, and the transactions that every object knows.

use crate::shell::{self, SHELL_COMMAND};
use crate::{Binder, Error, Parcel, Reader, Result, ShellIo, calling_pid, calling_uid};
use alloc::{string::String, vec::Vec};
use core::{any::Any, fmt::Display};

/// The lowest code of an interface's own.
pub const FIRST_CALL: u32 = 1;
/// The highest.
pub const LAST_CALL: u32 = 0x00ff_ffff;

const PING: u32 = u32::from_be_bytes(*b"_PNG");
const INTERFACE: u32 = u32::from_be_bytes(*b"_NTF");
const DUMP: u32 = u32::from_be_bytes(*b"_DMP");

const FIRST_APP_UID: u32 = 10_000;

/// An object that can be called through a [`Binder`], on any thread of the process's pool.
pub trait Object: Any + Send + Sync {
    /// The name of its interface.
    fn descriptor(&self) -> &str {
        ""
    }

    /// Serves a call. If this fails, the caller gets the error and none of `reply`.
    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()>;

    /// Describes its state, for `dumpsys`. Apps cannot ask for this.
    fn dump(&self, args: &[&str], out: &mut String) {
        let _ = (args, out);
    }

    /// Runs a command for the shell, and returns its exit status. Apps cannot ask for this.
    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        let _ = args;
        io.err.push_str("No shell command implementation.\n");
        255
    }
}

/// An object that is only an identity, as Android's `new Binder()` is.
impl Object for () {
    fn on_transact(&self, _: u32, _: &mut Reader, _: &mut Parcel) -> Result<()> {
        Err(Error::UnknownTransaction)
    }
}

#[inline]
pub(crate) fn dispatch(
    object: &dyn Object,
    code: u32,
    data: &mut Reader,
    reply: &mut Parcel,
) -> Result<()> {
    let result = match code {
        ..=LAST_CALL => object.on_transact(code, data, reply),
        _ => serve_common(object, code, data, reply),
    };
    // The death of something that the object called must not pass for its own.
    result.map_err(|error| if error == Error::DeadObject { Error::Failed } else { error })
}

#[cold]
fn serve_common(
    object: &dyn Object,
    code: u32,
    data: &mut Reader,
    reply: &mut Parcel,
) -> Result<()> {
    match code {
        PING => Ok(()),
        INTERFACE => reply.write(object.descriptor()),
        DUMP | SHELL_COMMAND if calling_uid() >= FIRST_APP_UID => Err(Error::PermissionDenied),
        DUMP | SHELL_COMMAND => {
            let args: Vec<String> = data.read()?;
            let args: Vec<&str> = args.iter().map(String::as_str).collect();
            if code == SHELL_COMMAND {
                return shell::serve(object, &args, data, reply);
            }
            let mut out = String::new();
            object.dump(&args, &mut out);
            reply.write_str8(&out);
            Ok(())
        }
        _ => object.on_transact(code, data, reply),
    }
}

/// Says in the log why the app whose call this thread serves is refused.
#[cold]
pub(crate) fn log_refusal(why: &dyn Display) {
    if let uid @ FIRST_APP_UID.. = calling_uid() {
        log::warn!(target: "Binder", "Refused a call from pid {}, uid {uid}: {why}", calling_pid());
    }
}

impl Binder {
    /// Succeeds if the object's process is alive and serving calls.
    pub fn ping(&self) -> Result<()> {
        self.transact(PING, &Parcel::new()).map(drop)
    }

    /// Asks for [`Object::descriptor`].
    pub fn descriptor(&self) -> Result<String> {
        self.transact(INTERFACE, &Parcel::new())?.reader().read()
    }

    /// Asks for [`Object::dump`].
    pub fn dump(&self, args: &[&str]) -> Result<String> {
        Ok(self.transact(DUMP, &Parcel::of(args)?)?.reader().read_str8()?.into())
    }
}
