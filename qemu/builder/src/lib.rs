//! Builds the kernel, the programs and the apps, and packs them into an Image.
//!
//! Nothing lists what an image holds. A package joins one through its `Cargo.toml`:
//!
//! ```toml
//! [package.metadata.morula]
//! kind = "program"                # each binary goes to /system/bin; "app": a package in /system/app
//! image = "test"                  # or "bench"; by default "system", which is in every image
//! etc = { "init/x.rc" = "x.rc" }  # a path under /system/etc, and the package's file for it
//! test-tools = ["mtools"]         # Debian packages that its tests run
//! ```
#![forbid(unsafe_code)]

mod app;
mod cargo;
mod elf;
mod error;
mod installation;
mod key;
mod preinstall;
mod project;
mod sources;
mod symbols;
mod system;
mod workspace;

pub use cargo::Target;
pub use error::{Error, Result};
pub use installation::lay_out_release;
pub use key::developer_key;
pub use project::BuiltApp;
pub use sources::sources;
pub use symbols::{BuildId, SymbolStore};
pub use system::{Program, System};
pub use workspace::{Flavor, Workspace};
