//! The packages' files, and the packages that the system starts with.

pub mod installer;
mod saved;
pub mod service;

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use binder::{SharedMemory, Status};
use installer::{Candidate, Refusal};
use managers::packages::{PackageManager, Signer};
use morula_api::{ApplicationInfo, Uid};
use package::{DATA_DIRECTORY, SYSTEM_DIRECTORY};
use rt::boot::Archive;
use saved::{Also, Saved};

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

/// The packages in the boot archive and in storage. One that is refused is left out, with a line in
/// the log.
pub fn scan() -> Result<(PackageManager, Files), Status> {
    let mut saved = installer::TURN.lock();
    let is_durable = saved.load().unwrap_or_else(|error| {
        log::error!(target: TAG, "Starting without what was installed: {error}");
        false
    });
    let (packages, files) = Default::default();
    let mut scan =
        Scan { archive: Archive::open()?, saved: &mut saved, is_durable, packages, files };
    // The image's own come first, so that no other takes a name or an authority of theirs. The rest
    // come oldest first: what a disk has is from an earlier boot, and what RAM has is from this one.
    scan.archived(SYSTEM_DIRECTORY, Some(Signer::Image));
    if is_durable {
        scan.stored();
        scan.archived(DATA_DIRECTORY, None);
    } else {
        scan.archived(DATA_DIRECTORY, None);
        scan.stored();
    }
    Ok((scan.packages, scan.files))
}

struct Scan<'a> {
    archive: Archive,
    saved: &'a mut Saved,
    is_durable: bool,
    packages: PackageManager,
    files: Files,
}

impl Scan<'_> {
    fn archived(&mut self, directory: &str, signer: Option<Signer>) {
        let files = self.archive.files().filter(|file| file.path().starts_with(directory));
        let files: Vec<_> = files.map(|file| (String::from(file.path()), file.memory())).collect();
        for (path, memory) in files {
            let candidate =
                memory.map_err(Refusal::from).and_then(|it| Candidate::open(it, signer));
            // Without a disk nothing need be saved: the archive gives the same uids every time.
            if let Err(refusal) = candidate.and_then(|it| self.add(it, self.is_durable)) {
                log::error!(target: TAG, "Not installing {path}: {refusal}");
            }
        }
    }

    fn stored(&mut self) {
        for (package, signer) in self.saved.installed() {
            let file = self.saved.file(&package).map_err(Refusal::from);
            let candidate = file.and_then(|file| Candidate::open(file, Some(signer)));
            if let Err(refusal) = candidate.and_then(|it| self.add(it, false)) {
                log::error!(target: TAG, "Not restoring {package}: {refusal}");
            }
        }
    }

    fn add(&mut self, candidate: Candidate, save: bool) -> Result<(), Refusal> {
        let (record, is_new) = candidate.plan(self.saved, &self.packages)?;
        let Candidate { manifest, signer, file } = candidate;
        let new_file = (signer != Signer::Image).then_some(&file.0);
        if save && (is_new || new_file.is_some()) {
            let also = Also { new_file, erase_data: is_new };
            if let Err(error) = self.saved.put(manifest.package(), record.clone(), also) {
                log::error!(target: TAG, "{} is not kept: {error}", manifest.package());
            }
        }
        self.packages.restore(manifest, signer, Some(record.uid), Some(record.settings))?;
        self.files.0.insert(record.uid, file);
        Ok(())
    }
}
