//! Booting with apps installed that are no part of the system image.

use crate::error::{Error, Result, read};
use crate::{Program, System, Workspace, developer_key};
use managers::packages::{PackageManager, Signer};
use package::{DATA_DIRECTORY, EXTENSION, Package, SYSTEM_DIRECTORY};
use std::path::Path;

impl Workspace {
    /// Has `system` boot with an app installed, given its folder or its package. Returns its name.
    pub fn add_app(&self, system: &mut System, app: &Path) -> Result<String> {
        if !app.is_dir() {
            return system.add_package(app, read(app)?);
        }
        let built = self.build_app(app)?;
        let bytes = built.contents.pack(Some(&developer_key(None)?));
        let bytes = bytes.map_err(|cause| Error::Package { path: app.into(), cause })?;
        let name = system.add_package(app, bytes)?;
        system.programs.push(Program { name: name.clone(), elf: built.elf });
        Ok(name)
    }
}

impl System {
    /// Adds a signed package, to be installed at boot, and returns its name. What the system would
    /// then refuse is refused now, by the same code. `origin` is for messages.
    pub fn add_package(&mut self, origin: &Path, bytes: Vec<u8>) -> Result<String> {
        let malformed = |cause| Error::Package { path: origin.into(), cause };
        let refused = |cause| Error::Install { path: origin.into(), cause };
        let mut packages = PackageManager::default();
        for directory in [SYSTEM_DIRECTORY, DATA_DIRECTORY] {
            for (_, bytes) in self.files.iter().filter(|(path, _)| path.starts_with(directory)) {
                let earlier = Package::parse(bytes).map_err(malformed)?;
                let signer = earlier.claimed_key().map_or(Signer::Image, Signer::Key);
                packages
                    .install(earlier.manifest().map_err(malformed)?, signer)
                    .map_err(refused)?;
            }
        }
        let package = Package::parse(&bytes).map_err(malformed)?;
        let signer = Signer::Key(package.verify().map_err(malformed)?);
        let manifest = package.manifest().map_err(malformed)?;
        let name = packages.install(manifest, signer).map_err(refused)?.package.to_string();

        // They are installed in the order of their paths.
        let place = self.paths().filter(|path| path.starts_with(DATA_DIRECTORY)).count();
        self.add(format!("{DATA_DIRECTORY}{place:05}.{EXTENSION}"), bytes)?;
        Ok(name)
    }
}
