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

/// The packages that the system starts with.
pub struct Found {
    pub packages: PackageManager,
    pub files: Files,
    /// The apps whose version on the disk has just given way to another from the boot archive.
    pub upgraded: Vec<Uid>,
}

impl Files {
    pub fn code(&self, application: &ApplicationInfo) -> Option<File> {
        self.0.get(&application.uid).cloned()
    }
}

/// The packages in the boot archive and in storage. One that is refused is left out, with a line in
/// the log.
pub fn scan() -> Result<Found, Status> {
    let mut saved = installer::TURN.lock();
    let is_durable = saved.load().unwrap_or_else(|error| {
        log::error!(target: TAG, "Starting without what was installed: {error}");
        false
    });
    let (packages, files, upgraded) = Default::default();
    let found = Found { packages, files, upgraded };
    let mut scan = Scan { archive: Archive::open()?, saved: &mut saved, is_durable, found };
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
    Ok(scan.found)
}

struct Scan<'a> {
    archive: Archive,
    saved: &'a mut Saved,
    is_durable: bool,
    found: Found,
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
        let (record, is_new) = candidate.plan(self.saved, &self.found.packages)?;
        let Candidate { manifest, signer, file } = candidate;
        let new_file = (signer != Signer::Image).then_some(&file.0);
        let is_same =
            self.found.files.0.get(&record.uid).map(|old| have_same_bytes(&old.0, &file.0));
        if save && is_same == Some(false) {
            self.found.upgraded.push(record.uid);
        }
        if save && (is_new || new_file.is_some() && is_same != Some(true)) {
            let also = Also { new_file, erase_data: is_new };
            if let Err(error) = self.saved.put(manifest.package(), record.clone(), also) {
                log::error!(target: TAG, "{} is not kept: {error}", manifest.package());
            }
        }
        self.found.packages.restore(manifest, signer, Some(record.uid), Some(record.settings))?;
        self.found.files.0.insert(record.uid, file);
        Ok(())
    }
}

fn have_same_bytes(one: &SharedMemory, other: &SharedMemory) -> bool {
    let both = one.map().ok().zip(other.map().ok());
    both.is_some_and(|(one, other)| one.as_sealed().is_some_and(|it| Some(it) == other.as_sealed()))
}
