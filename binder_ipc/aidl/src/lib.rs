//! Compiles AIDL, Android's interface definition language, to Rust for Morula's binder.
//!
//! A build script compiles a folder with one line,
//!
//! ```no_run
//! morula_aidl::Compiler::new().input("aidl").build();
//! ```
//!
//! and the crate takes the result in with `include!(concat!(env!("OUT_DIR"), "/aidl.rs"));`.

#![forbid(unsafe_code)]

// The passes, in order: `load` (`lexer`, `parser`) makes `syntax`, `resolve` makes `model`, and
// `rust` makes the output.
mod error;
mod lexer;
mod load;
mod model;
mod parser;
mod resolve;
mod rust;
mod source;
mod syntax;
mod value;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs, io};

pub use crate::error::Error;
use crate::load::Loader;
use crate::model::{Kind, Program};

/// What to compile, and where the generated code finds what it does not define.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    inputs: Vec<PathBuf>,
    roots: Vec<PathBuf>,
    binder: Option<String>,
    mappings: BTreeMap<String, String>,
}

impl Compiler {
    /// A compiler with no input yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A compiler for an app: the code uses the SDK's binder library, and the SDK's `Intent`,
    /// `Bundle`, `Uri` and `ComponentName` for Android's.
    pub fn for_app() -> Self {
        let types = ["content.Intent", "content.ComponentName", "net.Uri", "os.Bundle"];
        types.iter().fold(Self::new().binder_crate("morula_sdk::binder"), |compiler, name| {
            let (_, bare) = name.split_once('.').unwrap_or_default();
            compiler.map(format!("android.{name}"), format!("morula_sdk::{bare}"))
        })
    }

    /// Adds a file, or every `.aidl` file under a folder.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(path.into());
        self
    }

    /// Adds a folder, laid out by package, in which imports are looked for.
    pub fn import_root(mut self, path: impl Into<PathBuf>) -> Self {
        self.roots.push(path.into());
        self
    }

    /// Says where the binder library is, such as `morula_sdk::binder`. The default is `binder`.
    pub fn binder_crate(mut self, path: impl Into<String>) -> Self {
        self.binder = Some(path.into());
        self
    }

    /// Uses the Rust type at `rust_path` for the AIDL type whose qualified name is `aidl_name`,
    /// and generates no code for it. The path starts with `crate` or the name of a crate.
    pub fn map(mut self, aidl_name: impl Into<String>, rust_path: impl Into<String>) -> Self {
        self.mappings.insert(aidl_name.into(), rust_path.into());
        self
    }

    /// The Rust for the inputs and for all that they import.
    ///
    /// # Errors
    ///
    /// The first file that cannot be read, or the first mistake in one.
    pub fn generate(&self) -> Result<String, Error> {
        self.generate_with(&mut Loader::default())
    }

    /// For build scripts: writes `aidl.rs` to `OUT_DIR`, and has Cargo run the script again when
    /// a source changes. An error goes to Cargo, which shows it and fails the build.
    pub fn build(&self) {
        let mut loader = Loader::default();
        let outcome = self.generate_with(&mut loader).and_then(|code| write_for_cargo(&code));
        for path in self.inputs.iter().chain(&self.roots).chain(loader.sources.paths()) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        if let Err(error) = outcome {
            println!("cargo::error={error}");
        }
    }

    /// Each method's name, by its interface's descriptor and its transaction code. For tools.
    #[doc(hidden)]
    pub fn method_names(&self) -> Result<BTreeMap<(String, u32), String>, Error> {
        let mut names = BTreeMap::new();
        for item in self.resolve(&mut Loader::default())?.0 {
            if let Kind::Interface { descriptor, methods } = item.kind {
                names.extend(
                    methods.into_iter().map(|it| ((descriptor.clone(), it.code + 1), it.name)),
                );
            }
        }
        Ok(names)
    }

    fn generate_with(&self, loader: &mut Loader) -> Result<String, Error> {
        if let Some(path) = self.mappings.values().chain(&self.binder).find(|p| !rust::is_path(p)) {
            return Err(Error::RustPath(path.clone()));
        }
        let program = self.resolve(loader)?;
        Ok(rust::generate(&program, self.binder.as_deref().unwrap_or("binder"), &self.mappings))
    }

    fn resolve(&self, loader: &mut Loader) -> Result<Program, Error> {
        self.roots.iter().try_for_each(|root| loader.add_root(root))?;
        self.inputs.iter().try_for_each(|input| loader.add_input(input))?;
        loader.follow_references()?;
        resolve::resolve(&loader.files, self.mappings.keys().map(String::as_str))
            .map_err(|fault| loader.sources.locate(fault))
    }
}

fn write_for_cargo(code: &str) -> Result<(), Error> {
    let unset = || Error::io("OUT_DIR")(io::Error::other("not set, as this is no build script"));
    let path = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(unset)?).join("aidl.rs");
    fs::write(&path, code).map_err(Error::io(path))
}
