//! The ELF of every kernel built here, so that the log of a board flashed earlier still decodes,
//! and the latest of each program and app, for the names in a backtrace.

use crate::error::{Result, at};
use crate::installation::PROGRAMS;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

const LINKS: &str = "links";

/// Names a kernel's ELF. The running system reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuildId(pub u64);

impl fmt::Display for BuildId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// A folder of kernels, with links to programs and apps.
#[derive(Clone, Debug)]
pub struct SymbolStore(pub(crate) PathBuf);

impl SymbolStore {
    /// Where that kernel's ELF is, if it was built here.
    pub fn kernel(&self, id: BuildId) -> PathBuf {
        self.0.join(format!("kernel-{id}.elf"))
    }

    /// The ELF that was last built for a program or a package. The name may come from anyone.
    pub fn code(&self, name: &str) -> Option<Vec<u8>> {
        if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte)) {
            return None;
        }
        let in_archive = self.0.join(PROGRAMS).join(name.strip_prefix("morula.").unwrap_or(name));
        fs::read(self.0.join(LINKS).join(name)).or_else(|_| fs::read(in_archive)).ok()
    }

    /// Makes `elf` the code of `name`. In a read-only folder, backtraces go without its names.
    pub(crate) fn link(&self, name: &str, elf: &Path) {
        let link = self.0.join(LINKS).join(name);
        let _ = fs::create_dir_all(self.0.join(LINKS)).and_then(|()| fs::remove_file(&link));
        let _ = std::os::unix::fs::symlink(elf, link);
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
