//! The packages' files, and the packages that the system starts with.

pub mod installer;
pub mod service;

use alloc::collections::BTreeMap;
use binder::{SharedMemory, Status};
use installer::{Candidate, Refusal};
use managers::packages::{PackageManager, Signer};
use morula_api::{ApplicationInfo, Uid};
use package::{DATA_DIRECTORY, SYSTEM_DIRECTORY};

const TAG: &str = "PackageManager";

/// A package's sealed bytes, and where its ELF starts in them.
pub type File = (SharedMemory, u32);

/// Each app's package.
#[derive(Default)]
pub struct Files(BTreeMap<Uid, File>);

impl Files {
    pub fn code(&self, application: &ApplicationInfo) -> Option<File> {
        self.0.get(&application.uid).cloned()
    }
}

/// The packages in the boot archive. One that is refused is left out, with a line in the log.
pub fn scan() -> Result<(PackageManager, Files), Status> {
    let (mut packages, mut files) = (PackageManager::default(), Files::default());
    let archive = rt::boot::Archive::open()?;
    // The image's own come first, so that no other takes a name or an authority of theirs.
    for (directory, signer) in [(SYSTEM_DIRECTORY, Some(Signer::Image)), (DATA_DIRECTORY, None)] {
        for file in archive.files().filter(|file| file.path().starts_with(directory)) {
            let mut install = || -> Result<(), Refusal> {
                let candidate = Candidate::open(file.memory()?, signer)?;
                let application = packages.install(candidate.manifest, candidate.signer)?;
                files.0.insert(application.uid, candidate.file);
                Ok(())
            };
            if let Err(refusal) = install() {
                log::error!(target: TAG, "Not installing {}: {refusal}", file.path());
            }
        }
    }
    Ok((packages, files))
}
