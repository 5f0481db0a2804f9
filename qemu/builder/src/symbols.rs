//! The ELF of every kernel built here, so that the log of a board flashed earlier still decodes.

use crate::error::{Result, at};
use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::{fmt, fs};

/// Names a kernel's ELF. The running system reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuildId(pub u64);

impl fmt::Display for BuildId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// A folder of kernels.
#[derive(Clone, Debug)]
pub struct SymbolStore(pub(crate) PathBuf);

impl SymbolStore {
    /// Where that kernel's ELF is, if it was built here.
    pub fn kernel(&self, id: BuildId) -> PathBuf {
        self.0.join(format!("kernel-{id}.elf"))
    }

    /// The caller holds the build lock.
    pub(crate) fn keep(&self, elf: &[u8]) -> Result<BuildId> {
        let mut hasher = DefaultHasher::new();
        hasher.write(elf);
        let id = BuildId(hasher.finish());
        let (path, partial) = (self.kernel(id), self.0.join("partial"));
        if !path.exists() {
            fs::create_dir_all(&self.0)
                .and_then(|()| fs::write(&partial, elf))
                .and_then(|()| fs::rename(&partial, &path))
                .map_err(at(&path))?;
        }
        Ok(id)
    }
}
