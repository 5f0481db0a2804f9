//! The checkout: which packages belong in an image, and building them into a [`System`].

use crate::cargo::{self, Binary, Target};
use crate::error::{Error, Result, at, read};
use crate::installation::{self, Installation};
use crate::{Program, SymbolStore, System, app, elf};
use cargo_metadata::{MetadataCommand, PackageId};
use package::{Contents, SigningKey};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

const KERNEL: &str = "kernel";

/// Which image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Flavor {
    /// The one that ships.
    #[default]
    System,
    /// That, with the tests' programs and apps.
    Test,
    /// That, with the benchmarks.
    Bench,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Program,
    App,
}

/// `[package.metadata.morula]`.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Declaration {
    kind: Option<Kind>,
    image: Flavor,
    /// For an app whose manifest names no package.
    application_id: Option<String>,
    /// From a path under `/system/etc` to a file of the package.
    etc: BTreeMap<String, PathBuf>,
    test_tools: Vec<String>,
}

#[derive(Debug)]
struct Member {
    id: PackageId,
    name: String,
    directory: PathBuf,
    builds_for_host: bool,
    declared: Declaration,
}

/// Morula's sources, and what has been built of them.
#[derive(Debug)]
pub struct Workspace {
    installation: Installation,
    /// Read when first needed, since that takes cargo.
    members: OnceLock<Vec<Member>>,
}

impl Workspace {
    /// The checkout that `MORULA_ROOT` names, or else the sources that came with this command.
    pub fn locate() -> Result<Self> {
        Ok(Self { installation: Installation::find()?, members: OnceLock::new() })
    }

    /// Its top folder.
    pub fn root(&self) -> &Path {
        &self.installation.root
    }

    /// Where cargo builds.
    pub fn target(&self) -> PathBuf {
        self.root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
    }

    /// Where cargo keeps what it compiles for users' apps. An archive's folder may be read-only.
    pub(crate) fn folder_for_apps(&self) -> Option<PathBuf> {
        match self.installation.prebuilt {
            Some(_) => Some(installation::cache()?.join("target")),
            None => Some(self.target()),
        }
    }

    /// The kernels that have been built here.
    pub fn symbols(&self) -> SymbolStore {
        let prebuilt = self.installation.prebuilt.clone();
        SymbolStore(prebuilt.unwrap_or_else(|| self.target().join("morula/symbols")))
    }

    /// Makes sure that cargo can build for bare metal.
    pub fn get_tools(&self) -> Result<()> {
        let x = self.root().join("x");
        let got = || Command::new(&x).arg("--tools").status().map(|status| status.success());
        if self.installation.has_tools || got().map_err(at(&x))? {
            Ok(())
        } else {
            Err(Error::NoTools)
        }
    }

    fn members(&self) -> Result<&[Member]> {
        if let Some(members) = self.members.get() {
            return Ok(members);
        }
        self.get_tools()?;
        let mut cargo = MetadataCommand::new();
        cargo.env("PATH", cargo::search_path(self.root()));
        let metadata = cargo.current_dir(self.root()).no_deps().exec()?;
        let members = metadata.packages.iter().map(|package| {
            let name = package.name.to_string();
            let declared = Option::deserialize(&package.metadata["morula"])
                .map_err(|cause| Error::Metadata { package: name.clone(), cause })?;
            Ok(Member {
                id: package.id.clone(),
                name,
                directory: package.manifest_path.with_file_name("").into(),
                builds_for_host: metadata.workspace_default_members.contains(&package.id),
                declared: declared.unwrap_or_default(),
            })
        });
        let members = members.collect::<Result<_>>()?;
        Ok(self.members.get_or_init(|| members))
    }

    /// The packages that are built for `target`, but for libraries that the host builds too.
    pub fn packages(&self, target: Target) -> Result<impl Iterator<Item = &str>> {
        let bare =
            self.members()?.iter().filter(|it| !it.builds_for_host || it.declared.kind.is_some());
        let names = bare.map(|member| member.name.as_str());
        Ok(names.filter(move |&name| (name == KERNEL) == (target == Target::Kernel)))
    }

    /// The Debian packages that the tests run.
    pub fn test_tools(&self) -> Result<BTreeSet<&str>> {
        Ok(self
            .members()?
            .iter()
            .flat_map(|it| &it.declared.test_tools)
            .map(String::as_str)
            .collect())
    }

    /// Builds the `morula` command as it ships, and returns its file.
    pub fn build_command(&self) -> Result<PathBuf> {
        self.get_tools()?;
        let mut cargo = cargo::command(self.root());
        cargo.args(["build", "--package", "morula", "--profile", "dist"]);
        let built = cargo.status().map_err(at("cargo"))?.success();
        built.then(|| self.target().join("dist/morula")).ok_or(Error::CommandBuild)
    }

    /// Builds what has changed. Any number of threads and processes may ask at once.
    pub fn build(&self, flavor: Flavor) -> Result<System> {
        if let (Some(prebuilt), Flavor::System) = (&self.installation.prebuilt, flavor) {
            return installation::load(prebuilt);
        }
        self.build_where(|member| member.declared.image == flavor)
    }

    /// Builds the system that ships, with some packages of the tests' added.
    pub fn build_with(&self, packages: &[&str]) -> Result<System> {
        self.build_where(|member| packages.contains(&member.name.as_str()))
    }

    fn build_where(&self, is_added: impl Fn(&Member) -> bool) -> Result<System> {
        let members = self.members()?;
        // Cargo's own lock ends before its files are read, when another build could replace them.
        let _lock = installation::lock(&self.target().join("morula"))?;

        let [kernel] = &cargo::build(self.root(), Target::Kernel, &[KERNEL])?[..] else {
            return Err(Error::NotOneBinary(KERNEL.into()));
        };
        let mut system = System::of_kernel(&kernel.elf, self.symbols())?;
        let members: Vec<_> = (members.iter())
            .filter(|it| it.declared.kind.is_some())
            .filter(|it| it.declared.image == Flavor::System || is_added(it))
            .collect();
        let names: Vec<_> = members.iter().map(|member| member.name.as_str()).collect();
        let binaries = cargo::build(self.root(), Target::User, &names)?;
        for member in members {
            let own: Vec<_> = binaries.iter().filter(|it| it.package == member.id).collect();
            member.install(&own, &mut system)?;
        }
        system.programs =
            binaries.into_iter().map(|Binary { name, elf, .. }| Program { name, elf }).collect();
        Ok(system)
    }

    /// One of the apps that `system` was built with, as a package to install under another name.
    pub fn repack(
        &self,
        system: &System,
        app: &str,
        package: &str,
        key: &SigningKey,
    ) -> Result<Vec<u8>> {
        let member = self.members()?.iter().find(|member| member.name == app);
        let program = system.programs.iter().find(|program| program.name == app);
        let (member, program) = member.zip(program).ok_or(Error::NotAnApp(app.into()))?;
        let contents = member.contents(&program.elf, Some(package.into()))?;
        contents.pack(Some(key)).map_err(|cause| Error::Package { path: app.into(), cause })
    }
}

impl Member {
    fn contents(&self, elf: &Path, package: Option<String>) -> Result<Contents> {
        let options = manifest::Options { package, ..Default::default() };
        app::Declaration::read(&self.directory, &options)?.with_code(elf)
    }

    fn install(&self, binaries: &[&Binary], system: &mut System) -> Result<()> {
        let stripped =
            |it: &Binary| elf::strip(&read(&it.elf)?).ok_or(Error::BadElf(it.elf.clone()));
        for (name, source) in &self.declared.etc {
            system.add(format!("/system/etc/{name}"), read(&self.directory.join(source))?)?;
        }
        if self.declared.kind == Some(Kind::Program) {
            for binary in binaries {
                system.add(format!("/system/bin/{}", binary.name), stripped(binary)?)?;
                system.symbols.link(&binary.name, &binary.elf);
            }
            return Ok(());
        }
        let [binary] = binaries else { return Err(Error::NotOneBinary(self.name.clone())) };
        let contents = self.contents(&binary.elf, self.declared.application_id.clone())?;
        let refused = |cause| Error::Package { path: self.directory.clone(), cause };
        let (directory, name) = (package::SYSTEM_DIRECTORY, contents.manifest.package());
        let path = format!("{directory}{name}.{}", package::EXTENSION);
        system.symbols.link(name, &binary.elf);
        system.add(path, contents.pack(None).map_err(refused)?)
    }
}
