//! Every change to the installed packages.
//!
//! Changes take turns. Each is decided under the server's lock, and then made there in one event,
//! so no launch sees half of it. What is slow, such as a signature or
//! saving the change, is done with that lock open.

use super::saved::{Also, Record, Saved};
use super::{File, TAG};
use crate::server;
use binder::SharedMemory;
use managers::packages::{InstallError, PackageError, PackageManager, Settings, Signer};
use morula_api::{Manifest, StorageError, Uid, action};
use package::Package;
use rt::sync::Mutex;

/// Taken before the server's lock.
pub(super) static TURN: Mutex<Saved> = Mutex::new(Saved::new());

/// Why a package was not installed.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{code}: {0}", code = .0.code())]
    Format(#[from] package::Error),
    #[error("{code}: {0}", code = .0.code())]
    Admission(#[from] InstallError),
    #[error("{code}: {0}", code = match .0 {
        binder::Error::NoMemory | binder::Error::LimitReached => "INSTALL_FAILED_INSUFFICIENT_STORAGE",
        _ => "INSTALL_FAILED_ABORTED",
    })]
    Transfer(#[from] binder::Error),
    #[error("{code}: {0}", code = match .0 {
        StorageError::DiskFull => "INSTALL_FAILED_INSUFFICIENT_STORAGE",
        _ => "INSTALL_FAILED_MEDIA_UNAVAILABLE",
    })]
    Storage(#[from] StorageError),
}

/// A well-formed package whose signer is known.
pub struct Candidate {
    pub manifest: Manifest,
    pub signer: Signer,
    pub file: File,
}

impl Candidate {
    /// Reads a sealed package. Its signature is verified, unless `signer` is known already.
    pub fn open(memory: SharedMemory, signer: Option<Signer>) -> Result<Self, Refusal> {
        let mapping = memory.map()?;
        let package = Package::parse(mapping.as_sealed().ok_or(binder::Error::BadValue)?)?;
        let signer = signer.map_or_else(|| package.verify().map(Signer::Key), Ok)?;
        let file = (memory, package.code_offset() as u32);
        Ok(Self { manifest: package.manifest()?, signer, file })
    }

    /// The record that it would have if it were installed now, and whether its uid is new to it.
    pub(super) fn plan(
        &self,
        saved: &Saved,
        packages: &PackageManager,
    ) -> Result<(Record, bool), InstallError> {
        let (name, signer) = (self.manifest.package(), self.signer);
        let offered = packages.admit(&self.manifest, signer, None)?;
        let uid = match (packages.settings(name), saved.get(name)) {
            (Ok(settings), _) => {
                return Ok((Record::new(offered, signer, settings.clone()), false));
            }
            (_, Some(old)) if old.signer == signer => return Ok((old.clone(), false)),
            (_, Some(old)) => old.uid,
            (_, None) => {
                let (first, last) = (Uid::FIRST_APPLICATION.0, Uid::LAST_APPLICATION.0);
                let mut round = (offered.0..=last).chain(first..offered.0).map(Uid);
                let is_free =
                    |&uid: &Uid| packages.application_of(uid).is_none() && !saved.reserves(uid);
                round.find(is_free).ok_or(InstallError::TooManyPackages)?
            }
        };
        Ok((Record::new(uid, signer, Settings::default()), true))
    }
}

/// Installs a package, or upgrades it, which stops the version that is running.
pub fn install(candidate: Candidate) -> Result<(), Refusal> {
    let mut saved = TURN.lock();
    let (record, is_new) = server::with(|state| candidate.plan(&saved, state.managers.packages()))?;
    let (Candidate { manifest, signer, file }, uid) = (candidate, record.uid);
    let also = Also { new_file: Some(&file.0), erase_data: is_new };
    saved.put(manifest.package(), record.clone(), also)?;
    server::with(|state| {
        let replacing = state.files.0.insert(uid, file).is_some();
        state.managers.force_stop(uid);
        let application = state.managers.packages_mut().restore(
            manifest,
            signer,
            Some(uid),
            Some(record.settings),
        )?;
        let done = if replacing { "Upgraded" } else { "Installed" };
        log::info!(target: TAG, "{done} {} as uid {uid}", application.package);
        state.managers.package_installed(&application, replacing);
        Ok(())
    })
}

/// Stops an app and removes its package and its data.
pub fn uninstall(package: &str) -> Result<(), PackageError> {
    let mut saved = TURN.lock();
    let uid = server::with(|state| {
        let uid = state.managers.packages().check_uninstall(package)?.uid;
        state.managers.force_stop(uid);
        Ok::<_, PackageError>(uid)
    })?;
    saved.remove(package, uid)?;
    server::with(|state| {
        state.managers.force_stop(uid);
        let application = state.managers.packages_mut().uninstall(package)?;
        state.managers.package_removed(&application);
        state.files.0.remove(&uid);
        log::info!(target: TAG, "Uninstalled {package}");
        Ok(())
    })
}

/// Stops an app, removes its data, and takes back the permissions that it was given.
pub fn clear(package: &str) -> Result<(), PackageError> {
    let mut saved = TURN.lock();
    let mut record = server::with(|state| {
        let record = record_of(state.managers.packages(), package)?;
        state.managers.force_stop(record.uid);
        Ok::<_, PackageError>(record)
    })?;
    record.settings.granted.clear();
    saved.put(package, record.clone(), Also { erase_data: true, ..Also::NOTHING })?;
    server::with(|state| {
        state.managers.packages_mut().apply_settings(package, record.settings);
        // It may have been started again meanwhile, as the home app is, and have read what is gone.
        state.managers.force_stop(record.uid);
        if let Some(application) = state.managers.packages().application(package).cloned() {
            state.managers.broadcasts().mark_stopped(application.uid);
            state.managers.broadcasts().announce_about(&application, action::PACKAGE_DATA_CLEARED);
        }
    });
    Ok(())
}

fn record_of(packages: &PackageManager, package: &str) -> Result<Record, PackageError> {
    let found = packages.application(package).zip(packages.signer(package));
    let (application, signer) =
        found.ok_or_else(|| PackageError::UnknownPackage(package.into()))?;
    Ok(Record::new(application.uid, signer, packages.settings(package)?.clone()))
}

/// What becomes of an app's processes when its settings change.
#[derive(Clone, Copy, PartialEq)]
pub enum Running {
    Stop,
    Leave,
}

/// Gives a package the settings that `decide` returns.
pub fn change_settings(
    package: &str,
    running: Running,
    decide: impl FnOnce(&PackageManager) -> Result<Settings, PackageError>,
) -> Result<(), PackageError> {
    let mut saved = TURN.lock();
    let (settings, old) = server::with(|state| {
        let packages = state.managers.packages();
        Ok::<_, PackageError>((decide(packages)?, record_of(packages, package)?))
    })?;
    if settings == old.settings {
        return Ok(());
    }
    // A permission that is given or taken is no news to other apps.
    let is_news = settings != Settings { granted: settings.granted.clone(), ..old.settings };
    let uid = old.uid;
    saved.put(package, Record::new(uid, old.signer, settings.clone()), Also::NOTHING)?;
    server::with(|state| {
        state.managers.packages_mut().apply_settings(package, settings);
        if running == Running::Stop {
            state.managers.force_stop(uid);
        }
        if is_news && let Some(application) = state.managers.packages().application(package) {
            let application = application.clone();
            state.managers.package_changed(&application);
        }
    });
    Ok(())
}
