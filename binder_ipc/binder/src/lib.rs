//! Binder, as a process sees it: [`Parcel`]s in Android's wire format, the [`Object`]s that it
//! offers, and [`Binder`] references to its own and to others'.
//!
//! The library makes no system calls. It reaches other processes through a table of functions, and
//! its own objects need none:
//!
//! ```
//! use binder::{Binder, Object, Parcel, Reader};
//!
//! struct Doubler;
//!
//! impl Object for Doubler {
//!     fn on_transact(&self, _: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
//!         reply.write(&(data.read_i32()? * 2))
//!     }
//! }
//!
//! let mut data = Parcel::new();
//! data.write_i32(21);
//! let reply = Binder::new(Doubler).transact(binder::FIRST_CALL, &data)?;
//! assert_eq!(reply.reader().read_i32()?, 42);
//! # Ok::<(), binder::Error>(())
//! ```
#![no_std]

extern crate alloc;

#[allow(unsafe_code)]
#[doc(hidden)]
pub mod abi;
#[doc(hidden)]
pub mod aidl;
#[allow(unsafe_code)]
mod call;
#[allow(unsafe_code)]
mod death;
mod error;
#[allow(unsafe_code)]
mod flat;
#[allow(unsafe_code)]
mod local;
#[allow(unsafe_code)]
mod memory;
mod object;
mod parcel;
#[allow(unsafe_code)]
mod reference;
mod shell;
mod status;
mod thread;
#[allow(unsafe_code)]
mod words;

pub use aidl::{Interface, ParcelableHolder, Strong, Structured, Untyped, UntypedMap};
pub use call::Reply;
pub use death::DeathLink;
pub use error::{Error, Result};
pub use memory::{Mapping, MappingMut, SharedMemory};
pub use object::{FIRST_CALL, LAST_CALL, Object};
pub use parcel::{Descriptor, Deserialize, Nullable, Parcel, Parcelable, Reader, Serialize};
pub use reference::{Binder, WeakBinder};
#[doc(hidden)]
pub use shell::{ShellIo, ShellStreams};
pub use status::{Exception, Status};
pub use thread::{ClearedIdentity, calling_pid, calling_uid, clear_calling_identity, with_timeout};

/// The most that one call or reply carries.
pub const MAX_PARCEL_BYTES: usize = 32 << 20;
/// How deeply parcelables may nest.
pub const MAX_NESTING: u32 = 64;
/// The most that a caller can make a service allocate for an `out` array.
pub const MAX_OUT_ARRAY_BYTES: usize = 1 << 20;
