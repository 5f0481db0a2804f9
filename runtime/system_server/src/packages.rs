//! The packages' files.

use alloc::collections::BTreeMap;
use binder::{SharedMemory, Status};
use managers::packages::PackageManager;
use morula_api::{ApplicationInfo, Uid};

/// Each app's package, and where its ELF starts in that.
#[derive(Default)]
pub struct Files(BTreeMap<Uid, (SharedMemory, u32)>);

impl Files {
    pub fn code(&self, application: &ApplicationInfo) -> Option<(SharedMemory, u32)> {
        self.0.get(&application.uid).cloned()
    }
}

/// The packages that the system starts with.
pub fn scan() -> Result<(PackageManager, Files), Status> {
    Ok(Default::default())
}
