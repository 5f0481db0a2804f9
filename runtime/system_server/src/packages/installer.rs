//! Every change to the installed packages.
//!
//! Changes take turns. Each is decided under the server's lock, and then made there in one event,
//! so no launch sees half of it. What is slow, such as a signature, is done with that lock open.

use super::{File, TAG};
use crate::server;
use binder::SharedMemory;
use managers::packages::{InstallError, PackageError, PackageManager, Settings, Signer};
use morula_api::Manifest;
use package::Package;
use rt::sync::Mutex;

/// Taken before the server's lock.
static TURN: Mutex<()> = Mutex::new(());

/// Why a package was not installed.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{code}: {0}", code = .0.code())]
    Format(#[from] package::Error),
    #[error("{code}: {0}", code = .0.code())]
    Admission(#[from] InstallError),
    #[error("{code}: {0}", code = match .0 {
        binder::Error::NoMemory => "INSTALL_FAILED_INSUFFICIENT_STORAGE",
        _ => "INSTALL_FAILED_ABORTED",
    })]
    Transfer(#[from] binder::Error),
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
}

/// Installs a package, or upgrades it, which stops the version that is running.
pub fn install(Candidate { manifest, signer, file }: Candidate) -> Result<(), Refusal> {
    let _turn = TURN.lock();
    let uid = server::with(|state| state.managers.packages().admit(&manifest, signer, None))?;
    server::with(|state| {
        let replacing = state.files.0.insert(uid, file).is_some();
        state.managers.force_stop(uid);
        let application =
            state.managers.packages_mut().restore(manifest, signer, Some(uid), None)?;
        let done = if replacing { "Upgraded" } else { "Installed" };
        log::info!(target: TAG, "{done} {} as uid {uid}", application.package);
        Ok(())
    })
}

/// Stops an app and removes its package.
pub fn uninstall(package: &str) -> Result<(), PackageError> {
    let _turn = TURN.lock();
    let uid = server::with(|state| Ok(state.managers.packages().check_uninstall(package)?.uid))?;
    server::with(|state| {
        state.managers.force_stop(uid);
        state.managers.packages_mut().uninstall(package)?;
        state.files.0.remove(&uid);
        log::info!(target: TAG, "Uninstalled {package}");
        Ok(())
    })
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
    let _turn = TURN.lock();
    let change = server::with(|state| {
        let packages = state.managers.packages();
        let settings = decide(packages)?;
        let changed = settings != *packages.settings(package)?;
        Ok(packages.application(package).filter(|_| changed).map(|it| (it.uid, settings)))
    })?;
    let Some((uid, settings)) = change else { return Ok(()) };
    server::with(|state| {
        state.managers.packages_mut().apply_settings(package, settings);
        if running == Running::Stop {
            state.managers.force_stop(uid);
        }
    });
    Ok(())
}
