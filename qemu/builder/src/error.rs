//! Why there is no image.

use std::io;
use std::path::{Path, PathBuf};

/// The result of building.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no image.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("cannot read the workspace: {0}")]
    Workspace(#[from] cargo_metadata::Error),
    #[error("{package}: [package.metadata.morula]: {cause}")]
    Metadata { package: String, cause: serde_json::Error },
    #[error("the build for {0} failed")]
    Build(crate::Target),
    #[error("the build of the command failed")]
    CommandBuild,
    #[error("this takes a Rust toolchain for bare-metal aarch64, and there is none")]
    NoTools,
    #[error("there is no folder to build in: set HOME or XDG_CACHE_HOME")]
    NoCache,
    #[error("{0} must have exactly one binary")]
    NotOneBinary(String),
    #[error("{}: not a 64-bit little-endian ELF with something to load", .0.display())]
    BadElf(PathBuf),
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Manifest(Vec<manifest::Problem>),
    #[error("{}: {cause}", path.display())]
    Package { path: PathBuf, cause: package::Error },
    #[error("{}: {}: {cause}", path.display(), cause.code())]
    Install { path: PathBuf, cause: managers::packages::InstallError },
    #[error("{0:?} is not a package name, which is {rule}", rule = manifest::PACKAGE_NAME_RULE)]
    BadPackageName(String),
    #[error("{} is not empty", .0.display())]
    NotEmpty(PathBuf),
    #[error("{} is not an app: that has a package's Cargo.toml and an AndroidManifest.xml", .0.display())]
    NotAnApp(PathBuf),
    #[error("{} is not a key, which is 64 hexadecimal digits", .0.display())]
    BadKey(PathBuf),
    #[error("there is no home folder to keep the developer key in; set MORULA_KEY to a file")]
    NoKeyFolder,
    #[error("the kernel does not start with an arm64 Image header whose size covers it")]
    BadImageHeader,
    #[error("the image would hold {0} twice")]
    Duplicate(String),
    #[error("{0}: a path in the image has at most {max} bytes", max = sys::limits::NAME_BYTES)]
    PathTooLong(String),
    #[error("the image has no {0} to start with")]
    NoInit(String),
    #[error("the image's files take more than 4 GiB")]
    TooLarge,
}

/// Names the file in an I/O error.
pub(crate) fn at(path: impl AsRef<Path>) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Io { path: path.as_ref().into(), cause }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(at(path))
}
