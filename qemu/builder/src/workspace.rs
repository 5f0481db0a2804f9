//! The checkout: which packages belong in an image, and building them into a [`System`].

use crate::cargo::{self, Binary, Target};
use crate::error::{Error, Result, at, read};
use crate::{Program, SymbolStore, System, app, elf};
use cargo_metadata::{MetadataCommand, PackageId};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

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

/// A checkout of Morula.
#[derive(Debug)]
pub struct Workspace {
    root: PathBuf,
    /// Our folder in cargo's `target`.
    output: PathBuf,
    members: Vec<Member>,
}

impl Workspace {
    /// The checkout that `MORULA_ROOT` names, or else the one that this was compiled in.
    pub fn locate() -> Result<Self> {
        let compiled_in = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let root = std::env::var_os("MORULA_ROOT").map_or_else(compiled_in, PathBuf::from);
        let root = root.canonicalize().map_err(at(&root))?;
        let metadata = MetadataCommand::new().current_dir(&root).no_deps().exec()?;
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
        let output = metadata.target_directory.join("morula").into();
        Ok(Self { root, output, members: members.collect::<Result<_>>()? })
    }

    /// Its top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The kernels that have been built here.
    pub fn symbols(&self) -> SymbolStore {
        SymbolStore(self.output.join("symbols"))
    }

    /// The packages that are built for `target`, but for libraries that the host builds too.
    pub fn packages(&self, target: Target) -> impl Iterator<Item = &str> {
        let bare =
            self.members.iter().filter(|it| !it.builds_for_host || it.declared.kind.is_some());
        let names = bare.map(|member| member.name.as_str());
        names.filter(move |&name| (name == KERNEL) == (target == Target::Kernel))
    }

    /// The Debian packages that the tests run.
    pub fn test_tools(&self) -> BTreeSet<&str> {
        self.members.iter().flat_map(|it| &it.declared.test_tools).map(String::as_str).collect()
    }

    /// Builds what has changed. Any number of threads and processes may ask at once.
    pub fn build(&self, flavor: Flavor) -> Result<System> {
        // Cargo's own lock ends before its files are read, when another build could replace them.
        let lock = fs::create_dir_all(&self.output)
            .and_then(|()| File::create(self.output.join("lock")))
            .map_err(at(&self.output))?;
        lock.lock().map_err(at(&self.output))?;

        let mut system = self.build_kernel()?;
        let members: Vec<_> = (self.members.iter())
            .filter(|it| it.declared.kind.is_some())
            .filter(|it| [Flavor::System, flavor].contains(&it.declared.image))
            .collect();
        let names: Vec<_> = members.iter().map(|member| member.name.as_str()).collect();
        let binaries = cargo::build(&self.root, Target::User, &names)?;
        for member in members {
            let own: Vec<_> = binaries.iter().filter(|it| it.package == member.id).collect();
            member.install(&own, &mut system)?;
        }
        system.programs =
            binaries.into_iter().map(|Binary { name, elf, .. }| Program { name, elf }).collect();
        Ok(system)
    }

    fn build_kernel(&self) -> Result<System> {
        let [kernel] = &cargo::build(&self.root, Target::Kernel, &[KERNEL])?[..] else {
            return Err(Error::NotOneBinary(KERNEL.into()));
        };
        let (content, symbols) = (read(&kernel.elf)?, self.symbols());
        Ok(System {
            kernel: elf::flatten(&content).ok_or(Error::BadElf(kernel.elf.clone()))?,
            files: Default::default(),
            init: "/system/bin/init".into(),
            build_id: symbols.keep(&content)?,
            symbols,
            programs: Vec::new(),
        })
    }
}

impl Member {
    fn install(&self, binaries: &[&Binary], system: &mut System) -> Result<()> {
        let stripped =
            |it: &Binary| elf::strip(&read(&it.elf)?).ok_or(Error::BadElf(it.elf.clone()));
        for (name, source) in &self.declared.etc {
            system.add(format!("/system/etc/{name}"), read(&self.directory.join(source))?)?;
        }
        if self.declared.kind == Some(Kind::Program) {
            for binary in binaries {
                system.add(format!("/system/bin/{}", binary.name), stripped(binary)?)?;
            }
            return Ok(());
        }
        let [binary] = binaries else { return Err(Error::NotOneBinary(self.name.clone())) };
        let contents = app::contents(&self.directory, &Default::default(), &binary.elf)?;
        let refused = |cause| Error::Package { path: self.directory.clone(), cause };
        let (directory, name) = (package::SYSTEM_DIRECTORY, contents.manifest.package());
        let path = format!("{directory}{name}.{}", package::EXTENSION);
        system.add(path, contents.pack(None).map_err(refused)?)
    }
}
