//! A user's app, in a folder of its own: making one, and building it.

use crate::cargo::{self, Target};
use crate::error::{Error, Result, at};
use crate::{Workspace, app, installation};
use cargo_metadata::MetadataCommand;
use package::Contents;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::process::Command;

const TEMPLATE: [(&str, &str); 5] = [
    ("Cargo.toml", include_str!("../template/Cargo.toml.in")),
    (manifest::FILE_NAME, include_str!("../template/AndroidManifest.xml.in")),
    ("src/main.rs", include_str!("../template/main.rs.in")),
    (".cargo/config.toml", include_str!("../template/config.toml.in")),
    (".gitignore", "/target\n/*.mpk\n"),
];

/// What Gradle would tell a manifest, from `[package.metadata.morula]`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Variables {
    application_id: Option<String>,
    placeholders: BTreeMap<String, String>,
}

/// An app that has been built, and is ready to be signed.
pub struct BuiltApp {
    /// What goes into its package.
    pub contents: Contents,
    /// Its code, with symbols and debug information.
    pub elf: PathBuf,
}

impl Workspace {
    /// Writes a new app into `directory`, which must hold nothing but hidden files.
    pub fn new_app(&self, directory: &Path, package: &str) -> Result<()> {
        if !morula_api::is_package_name(package) {
            return Err(Error::BadPackageName(package.into()));
        }
        fs::create_dir_all(directory).map_err(at(directory))?;
        let mut present = fs::read_dir(directory).map_err(at(directory))?.flatten();
        if present.any(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
            return Err(Error::NotEmpty(directory.into()));
        }
        let mut label = package.rsplit('.').next().unwrap_or(package).replace('_', " ");
        label[..1].make_ascii_uppercase();
        // A JSON string is a TOML string too.
        let quoted = |path| serde_json::Value::from(self.root().join(path).to_string_lossy());
        let values = [
            ("@CRATE@", package.replace('.', "-").to_lowercase()),
            ("@PACKAGE@", package.into()),
            ("@LABEL@", label),
            ("@SDK@", quoted("runtime/sdk").to_string()),
            ("@AIDL@", quoted("binder_ipc/aidl").to_string()),
        ];
        for (file, text) in TEMPLATE.map(|(name, text)| (directory.join(name), text)) {
            let text = values.iter().fold(text.to_owned(), |text, (key, to)| text.replace(key, to));
            if !file.exists() {
                fs::create_dir_all(file.with_file_name("")).map_err(at(&file))?;
                fs::write(&file, text).map_err(at(&file))?;
            }
        }
        // The app starts with the versions of crates that the SDK is tested with.
        let lock = self.root().join("Cargo.lock");
        fs::write(directory.join("Cargo.lock"), crate::error::read(&lock)?).map_err(at(directory))
    }

    /// Builds the app in `directory`, and nothing of the system.
    pub fn build_app(&self, directory: &Path) -> Result<BuiltApp> {
        let whole = directory.canonicalize().map_err(at(directory))?;
        let cargo_toml = whole.join("Cargo.toml");
        if !cargo_toml.exists() || !whole.join(manifest::FILE_NAME).exists() {
            return Err(Error::NotAnApp(directory.into()));
        }
        self.get_tools()?;
        let mut metadata = MetadataCommand::new();
        let metadata = metadata.env("PATH", cargo::search_path(&whole)).current_dir(&whole);
        let mut packages = metadata.no_deps().exec()?.packages.into_iter();
        let own = packages.find(|package| package.manifest_path == cargo_toml);
        let own = own.ok_or_else(|| Error::NotAnApp(directory.into()))?;
        let variables: Option<Variables> = Deserialize::deserialize(&own.metadata["morula"])
            .map_err(|cause| Error::Metadata { package: own.name.to_string(), cause })?;
        let Variables { application_id, placeholders } = variables.unwrap_or_default();

        // A mistake in the manifest is told before the wait for the compiler.
        let options = manifest::Options { package: application_id, placeholders };
        let declaration = app::Declaration::read(directory, &options)?;
        let mut command = Target::User.cargo("build", &whole);
        // Inside a checkout, cargo has found the flags for the linker by itself.
        if !whole.ancestors().any(|folder| folder.join("linker/app.ld").exists()) {
            command.arg("--config").arg(self.root().join(".cargo/config.toml"));
        }
        self.share_builds(&mut command, &whole)?;
        let mut binaries = cargo::run(command, Target::User)?;
        binaries.retain(|binary| binary.package == own.id);
        let [binary] = &binaries[..] else { return Err(Error::NotOneBinary(own.name.to_string())) };
        let contents = declaration.with_code(&binary.elf)?;
        self.symbols().link(contents.manifest.package(), &binary.elf);
        Ok(BuiltApp { contents, elf: binary.elf.clone() })
    }

    /// Has the app in `directory` reuse `core` and the SDK, as built for the system or other apps.
    fn share_builds(&self, cargo: &mut Command, directory: &Path) -> Result<()> {
        let Some(shared) = self.folder_for_apps() else { return Ok(()) };
        // In one folder, cargo takes two apps of the same name for one, unless their compilers have
        // wrappers with different paths.
        let place = BuildHasherDefault::<DefaultHasher>::default().hash_one(directory);
        let wrapper = shared.join(format!("morula/apps/{place:016x}"));
        let _lock = installation::lock(&wrapper.with_file_name(""))?;
        if !wrapper.exists() {
            installation::write(&wrapper, b"#!/bin/sh\nexec \"$@\"\n")?;
        }
        cargo.env("CARGO_BUILD_BUILD_DIR", shared).env("RUSTC_WORKSPACE_WRAPPER", wrapper);
        Ok(())
    }
}
