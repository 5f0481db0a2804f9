//! The files that a user names on the command line.

use anyhow::Context;
use clap::builder::{PathBufValueParser, TypedValueParser};
use encoding_rs::UTF_8;
use std::fs;
use std::path::{Path, PathBuf};

/// Parses a path that must be there, so that a mistyped one does not cost a whole build.
pub fn existing() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| path.metadata().map(|_| path))
}

/// The same for the name of a file to write.
pub fn destination() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|file| check_destination(&file).map(|()| file))
}

pub fn check_destination(file: &Path) -> Result<(), String> {
    if file.is_dir() || file.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err("it names a folder, and not a file".into());
    }
    match folder_of(file) {
        folder if folder.is_dir() => Ok(()),
        folder => Err(format!("there is no folder {}", folder.display())),
    }
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// UTF-8, unless a byte order mark says UTF-16, which is what PowerShell's `>` writes.
pub fn read_text(file: &Path) -> anyhow::Result<String> {
    let bytes = fs::read(file)?;
    let (text, encoding, malformed) = UTF_8.decode(&bytes);
    anyhow::ensure!(!malformed, "it is not text in {}", encoding.name());
    Ok(text.into())
}

pub fn write(file: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    fs::write(file, content).with_context(|| format!("cannot write {}", file.display()))
}
