//! The Raspberry Pi's real device trees, for tests. They are Linux's, so they are not kept here:
//! the first test to need them takes them from a Debian package into cargo's `target` folder.
#![forbid(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGE: &str = "debian-installer-12-netboot-armhf";

/// The Pi 3B's.
pub const PI_3B: &str = "bcm2837-rpi-3-b.dtb";
/// The Pi 3B+'s.
pub const PI_3B_PLUS: &str = "bcm2837-rpi-3-b-plus.dtb";
/// The Zero 2 W's.
pub const ZERO_2_W: &str = "bcm2837-rpi-zero-2-w.dtb";
/// The Pi 4B's.
pub const PI_4B: &str = "bcm2711-rpi-4-b.dtb";

/// The folder that holds the four trees. On a system other than Debian 12 they may not be had:
/// then this says that the test is skipped.
pub fn folder() -> Option<PathBuf> {
    // A test runs as target/PROFILE/deps/NAME.
    let test = std::env::current_exe().expect("a test has a path");
    let folder = test.ancestors().nth(3).expect("a test lies in `target`").join("pi-trees");
    let Err(error) = fetch(&folder) else { return Some(folder) };
    let release = fs::read_to_string("/etc/debian_version").unwrap_or_default();
    assert!(!release.starts_with("12."), "cannot get {PACKAGE} (`apt-get update`?): {error}");
    // Not `eprintln`, which a passing test would swallow.
    let _ = writeln!(io::stderr(), "skipped: needs Debian 12's {PACKAGE}: {error}");
    None
}

fn fetch(folder: &Path) -> io::Result<()> {
    let lock = File::create(folder.with_extension("lock"))?;
    lock.lock()?;
    if folder.exists() {
        return Ok(());
    }
    let scratch = tempfile::tempdir_in(folder.with_file_name(""))?;
    let script = format!(
        "apt-get -qq download {PACKAGE} && dpkg-deb --fsys-tarfile *.deb |
         tar -x --wildcards --transform 's,.*/,,' \"$@\" && rm *.deb"
    );
    let trees = [PI_3B, PI_3B_PLUS, ZERO_2_W, PI_4B].map(|name| format!("*/dtbs/{name}"));
    run(Command::new("sh").args(["-c", &script, "sh"]).args(trees).current_dir(&scratch))?;
    fs::rename(scratch.keep(), folder)
}

/// A tree after `edits`, each the arguments of an `fdtput`.
pub fn edited(tree: &[u8], edits: &[&str]) -> Vec<u8> {
    let edit = || {
        let file = tempfile::NamedTempFile::new()?;
        fs::write(&file, tree)?;
        for edit in edits {
            run(Command::new("fdtput").arg(file.path()).args(edit.split(' ')))?;
        }
        fs::read(&file)
    };
    edit().unwrap_or_else(|error| panic!("fdtput {edits:?}: {error}"))
}

fn run(command: &mut Command) -> io::Result<()> {
    let output = command.output()?;
    let complaint = || io::Error::other(String::from_utf8_lossy(&output.stderr));
    output.status.success().then_some(()).ok_or_else(complaint)
}
