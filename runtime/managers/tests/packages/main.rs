//! The package manager, given manifests as apps write them.

mod access;
mod installs;
mod resolution;

use managers::packages::{InstallError, PackageManager, Signer};
use morula_api::{ComponentName, Manifest, Uid};

const ALICE: Signer = Signer::Key([1; 32]);
const BOB: Signer = Signer::Key([2; 32]);

/// `top` goes beside `<application>`, and `components` inside it. The prefix is `a:`.
fn manifest(package: &str, top: &str, components: &str) -> Manifest {
    let text = format!(
        "<manifest xmlns:a='http://schemas.android.com/apk/res/android' package='{package}'>
            {top}<application>{components}</application>
        </manifest>"
    );
    manifest::parse("test".as_ref(), text.as_bytes(), &Default::default()).unwrap().manifest
}

fn name(flat: &str) -> ComponentName {
    flat.parse().unwrap()
}

trait Install {
    fn try_add(&mut self, manifest: Manifest, signer: Signer) -> Result<Uid, InstallError>;

    #[track_caller]
    fn add(&mut self, package: &str, signer: Signer, top: &str, components: &str) -> Uid {
        self.try_add(manifest(package, top, components), signer).unwrap()
    }
}

impl Install for PackageManager {
    fn try_add(&mut self, manifest: Manifest, signer: Signer) -> Result<Uid, InstallError> {
        self.install(manifest, signer).map(|application| application.uid)
    }
}
