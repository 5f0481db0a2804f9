//! The package format: a manifest, an ELF and resources in one signed file.
//!
//! The file is a header, a table of sections, the sections, and a signature over all of those.
//! The ELF starts on a page, so that it is mapped where it lies. docs/packages.md has the layout.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod code;
mod error;
mod format;
mod read;
#[cfg(feature = "write")]
mod write;

pub use error::Error;
pub use format::{EXTENSION, MAX_BYTES, MAX_MANIFEST_BYTES, MAX_RESOURCES, PublicKey};
pub use read::Package;
#[cfg(feature = "write")]
pub use write::{Contents, SigningKey};

/// Where the boot archive has the packages of the system image.
pub const SYSTEM_DIRECTORY: &str = "/system/app/";
/// Where it has signed packages, to be installed as `pm install` would.
pub const DATA_DIRECTORY: &str = "/data/app/";
