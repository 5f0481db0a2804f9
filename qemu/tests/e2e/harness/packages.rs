//! Packages that need no build: the code of an app in the image, under another manifest.

use super::{Device, config, image};
use package::{Contents, EXTENSION, Package, SYSTEM_DIRECTORY, SigningKey};
use std::collections::BTreeMap;

/// The code of the image's app `model`, as the package `name`. `inside` is what `<manifest>` holds,
/// where Android's attributes have the prefix `a`.
#[track_caller]
pub fn repackage(model: &str, name: &str, version: u64, inside: &str) -> Contents {
    let model = image().file(&format!("{SYSTEM_DIRECTORY}{model}.{EXTENSION}")).unwrap();
    let xml = format!(
        "<manifest xmlns:a='http://schemas.android.com/apk/res/android' package='{name}' \
         a:versionCode='{version}'>{inside}</manifest>"
    );
    let parsed = manifest::parse(name.as_ref(), xml.as_bytes(), &Default::default());
    Contents {
        manifest: parsed.unwrap().complete().unwrap(),
        code: model[Package::parse(model).unwrap().code_offset()..].into(),
        resources: BTreeMap::new(),
    }
}

/// The same package with code that loads and does not run. It crosses the serial line at once.
pub fn hollow(contents: Contents) -> Contents {
    let start = sys::layout::APP.start as u64;
    let identity = [0x0001_0102_464c_457f, 0, 2 | 183 << 16 | 1 << 32];
    let header = [start, 64, 0, 64 << 32 | 56 << 48, 1];
    let segment = [1 | 5 << 32, 0, start, start, 120, 120, 0];
    let words = identity.into_iter().chain(header).chain(segment);
    Contents { code: words.flat_map(u64::to_le_bytes).collect(), ..contents }
}

/// The package, signed by one of 255 developers.
#[track_caller]
pub fn signed(contents: &Contents, developer: u8) -> Vec<u8> {
    contents.pack(Some(&SigningKey::from_seed([developer; 32]).unwrap())).unwrap()
}

/// A system of the test's own, with these packages installed in this order.
#[track_caller]
pub fn boot_with(packages: impl IntoIterator<Item = Vec<u8>>) -> Device {
    let mut system = image().clone();
    for package in packages {
        system.add_package("a package".as_ref(), package).unwrap();
    }
    Device::boot(&config(), &system)
}

impl Device {
    /// Installs a package that must be accepted.
    #[track_caller]
    pub fn install(&mut self, package: &[u8]) {
        let output = self.run_on("pm install", package);
        assert_eq!((output.stdout.as_str(), output.status), ("Success\n", 0), "{output:?}");
    }
}
