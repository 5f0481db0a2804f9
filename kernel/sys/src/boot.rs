//! The boot archive: the system's files, appended to the kernel's Image.
//!
//! The Image is the kernel, padded with zeros to the `image_size` in its header, which is a
//! multiple of the page size; then the archive; and `image_size` is raised to cover both. The
//! archive is a [`Header`], its [`Entry`] table, and the files, each starting on a page.

use bytemuck::{Pod, Zeroable};

/// The first bytes of an archive.
pub const MAGIC: [u8; 8] = *b"MORULAFS";

/// The start of the archive.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`].
    pub magic: [u8; 8],
    /// Names the kernel's ELF, whose table decodes the kernel's log.
    pub build_id: u64,
    /// Bytes in the archive, a multiple of the page size.
    pub len: u32,
    /// Entries that follow. The first is the program that the kernel starts.
    pub entries: u32,
}

/// One file.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// From the start of the archive.
    pub offset: u32,
    /// In bytes.
    pub len: u32,
    /// Such as `/system/bin/zygote`.
    pub path: crate::Name,
}
