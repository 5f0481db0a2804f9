//! The files that make up the project. The build script uses this too.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// What else lies at the top of a checkout is its user's.
const TOP: [&str; 17] = [
    ".cargo",
    "Cargo.lock",
    "Cargo.toml",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "README.md",
    "binder_ipc",
    "boards",
    "cli",
    "clippy.toml",
    "docs",
    "kernel",
    "linker",
    "qemu",
    "runtime",
    "rustfmt.toml",
    "x",
];

/// The project's files in the checkout at `root`, by their paths from there, in order.
pub fn sources(root: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    TOP.iter().try_for_each(|name| walk(root, Path::new(name), &mut found))?;
    found.sort();
    Ok(found)
}

/// Adds the files at or under `root/path`, but for what cargo has built.
pub(crate) fn walk(root: &Path, path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    let whole = root.join(path);
    if whole.is_file() {
        found.push(path.into());
    } else if whole.is_dir() && !whole.join("CACHEDIR.TAG").exists() {
        for entry in fs::read_dir(whole)? {
            walk(root, &path.join(entry?.file_name()), found)?;
        }
    }
    Ok(())
}
