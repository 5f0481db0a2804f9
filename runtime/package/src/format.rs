//! The layout of a package. Numbers are little-endian, as all our machines are.

use bytemuck::{Pod, Zeroable};

/// How the name of a package's file ends.
pub const EXTENSION: &str = "mpk";
/// The largest package.
pub const MAX_BYTES: usize = 64 << 20;
/// The largest manifest, as the table that it is compiled to.
pub const MAX_MANIFEST_BYTES: usize = 256 << 10;
/// The most resources in a package.
pub const MAX_RESOURCES: usize = 1024;

pub(crate) const MAGIC: [u8; 8] = *b"MORULAPK";
/// Rises only for a change that older systems must not try to read.
pub(crate) const VERSION: u32 = 1;
pub(crate) const SIGNATURE_BYTES: usize = 64;

/// An Ed25519 public key.
pub type PublicKey = [u8; 32];
/// In place of the key of a package that is not signed.
pub(crate) const NO_KEY: PublicKey = [0; 32];

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub magic: [u8; 8],
    pub version: u32,
    /// The lowest `API_LEVEL` that the package runs on.
    pub level: u32,
    /// Of the whole file.
    pub len: u32,
    pub sections: u32,
    pub key: PublicKey,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Section {
    pub kind: Kind,
    pub offset: u32,
    pub len: u32,
}

/// A reader skips the kinds that it does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Kind(u32);

impl Kind {
    /// The parcel form of a `Manifest`.
    pub const MANIFEST: Self = Self(1);
    /// An ELF, starting on a page.
    pub const CODE: Self = Self(2);
    /// A name, a zero byte, and the contents.
    pub const RESOURCE: Self = Self(3);
}
