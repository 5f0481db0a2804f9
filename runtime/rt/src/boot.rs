//! The system's files, in the boot archive. Only the system's uids can read it.

use crate::ipc;
use alloc::vec::Vec;
use binder::{Error, Mapping, Result, SharedMemory};
use sys::boot::{Entry, Header};

/// The archive's table of files.
#[derive(Debug)]
pub struct Archive {
    header: Header,
    table: Mapping,
}

/// A file of the [`Archive`].
#[derive(Clone, Copy, Debug)]
pub struct File<'a>(&'a Entry);

impl Archive {
    /// Maps the table.
    pub fn open() -> Result<Self> {
        let start = ipc::boot_memory(0, size_of::<Header>())?.map()?;
        let header: Header = *bytemuck::from_bytes(start.as_sealed().ok_or(Error::BadValue)?);
        let len = size_of::<Header>() + header.entries as usize * size_of::<Entry>();
        Ok(Self { header, table: ipc::boot_memory(0, len)?.map()? })
    }

    /// Names the kernel's ELF.
    pub fn build_id(&self) -> u64 {
        self.header.build_id
    }

    /// Every file.
    pub fn files(&self) -> impl Iterator<Item = File<'_>> {
        let table = self.table.as_sealed().map_or(&[][..], |all| &all[size_of::<Header>()..]);
        bytemuck::cast_slice(table).iter().map(File)
    }

    /// The file at `path`.
    pub fn find(&self, path: &str) -> Option<File<'_>> {
        self.files().find(|file| {
            let rest = file.0.path.0.strip_prefix(path.as_bytes());
            rest.is_some_and(|rest| matches!(rest, [] | [0, ..]))
        })
    }
}

impl<'a> File<'a> {
    /// Such as `/system/bin/zygote`.
    pub fn path(self) -> &'a str {
        self.0.path.as_str()
    }

    /// Its size in bytes.
    pub fn size(self) -> usize {
        self.0.len as usize
    }

    /// Its bytes as sealed memory, without a copy.
    pub fn memory(self) -> Result<SharedMemory> {
        ipc::boot_memory(self.0.offset as usize, self.size())
    }

    /// A copy of its bytes.
    pub fn read(self) -> Result<Vec<u8>> {
        if self.size() == 0 {
            return Ok(Vec::new());
        }
        Ok(self.memory()?.map()?.as_sealed().ok_or(Error::BadValue)?.to_vec())
    }
}
