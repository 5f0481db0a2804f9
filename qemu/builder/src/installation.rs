//! Where the sources are: in a checkout, in a release archive, or inside the command itself.

use crate::error::{Error, Result, at, read};
use crate::sources::{sources, walk};
use crate::{Program, SymbolStore, System, elf};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Empty unless this was built by `cargo install --git`.
const CARRIED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// An archive's command, its copy of the checkout, and its system.
const COMMAND: &str = "bin/morula";
const SOURCES: &str = "src";
const PREBUILT: &str = "system";
/// The system's kernel, its files, and the ELFs that those were made of.
const KERNEL: &str = "kernel.elf";
const FILES: &str = "files";
pub(crate) const PROGRAMS: &str = "programs";

/// How this command came to be here.
#[derive(Debug)]
pub(crate) struct Installation {
    pub root: PathBuf,
    /// The system that ships, ready made.
    pub prebuilt: Option<PathBuf>,
    /// `x` has run, so there is a toolchain.
    pub has_tools: bool,
}

impl Installation {
    pub fn find() -> Result<Self> {
        let command = env::current_exe().map_err(at("the command's own file"))?;
        let archive = command.ancestors().nth(2).filter(|top| top.join(COMMAND) == command);
        let archive = archive.filter(|top| top.join(PREBUILT).join(KERNEL).exists());
        let checkout = env::var_os("MORULA_ROOT");
        let (root, prebuilt) = match (&checkout, archive) {
            (Some(root), _) => (root.into(), None),
            (None, Some(top)) => (top.join(SOURCES), Some(top.join(PREBUILT))),
            (None, None) if CARRIED.is_empty() => {
                (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), None)
            }
            (None, None) => (unpack_carried()?, None),
        };
        let root = root.canonicalize().map_err(at(&root))?;
        Ok(Self { root, prebuilt, has_tools: checkout.is_some() })
    }
}

/// Where this version builds, away from a checkout.
pub(crate) fn cache() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let cache = named.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    Some(cache.join(concat!("morula/", env!("CARGO_PKG_VERSION"))))
}

/// Only what differs is written, so that cargo builds only what an upgrade has changed.
fn unpack_carried() -> Result<PathBuf> {
    let root = cache().ok_or(Error::NoCache)?;
    let _lock = lock(&root)?;
    for path in sources(&root).map_err(at(&root))? {
        if CARRIED.iter().all(|(carried, _)| path != Path::new(carried)) {
            fs::remove_file(root.join(&path)).map_err(at(&path))?;
        }
    }
    for (path, content) in CARRIED.iter().map(|&(path, content)| (root.join(path), content)) {
        if !fs::read(&path).is_ok_and(|there| there == content) {
            write(&path, content)?;
        }
    }
    Ok(root)
}

/// Keeps other threads and processes out of `directory`, until the result is dropped.
pub(crate) fn lock(directory: &Path) -> Result<fs::File> {
    let file =
        fs::create_dir_all(directory).and_then(|()| fs::File::create(directory.join("lock")));
    file.and_then(|file| file.lock().map(|()| file)).map_err(at(directory))
}

/// Makes the folders on the way, and marks a script or a program as one.
pub(crate) fn write(path: &Path, content: &[u8]) -> Result<()> {
    let runs = content.starts_with(b"#!/") || path.ends_with(COMMAND);
    let permissions = fs::Permissions::from_mode(if runs { 0o755 } else { 0o644 });
    fs::create_dir_all(path.with_file_name(""))
        .and_then(|()| fs::write(path, content))
        .and_then(|()| fs::set_permissions(path, permissions))
        .map_err(at(path))
}

/// Fills `top` with what a release archive holds.
pub fn lay_out_release(top: &Path, root: &Path, command: &Path, system: &System) -> Result<()> {
    let copy = |from: &Path, to: PathBuf| write(&to, &read(from)?);
    copy(command, top.join(COMMAND))?;
    for path in sources(root).map_err(at(root))? {
        copy(&root.join(&path), top.join(SOURCES).join(&path))?;
    }
    let prebuilt = top.join(PREBUILT);
    let kernel = system.symbols.kernel(system.build_id);
    copy(&kernel, prebuilt.join(KERNEL))?;
    copy(&kernel, SymbolStore(prebuilt.clone()).kernel(system.build_id))?;
    for (path, content) in &system.files {
        write(&prebuilt.join(FILES).join(path.trim_start_matches('/')), content)?;
    }
    (system.programs.iter())
        .try_for_each(|Program { name, elf }| copy(elf, prebuilt.join(PROGRAMS).join(name)))
}

/// The system of a release archive.
pub(crate) fn load(prebuilt: &Path) -> Result<System> {
    let under = |folder| {
        let (folder, mut found) = (prebuilt.join(folder), Vec::new());
        walk(&folder, Path::new(""), &mut found).map_err(at(&folder))?;
        found.sort();
        let named = move |path: PathBuf| (path.display().to_string(), folder.join(path));
        Ok::<_, Error>(found.into_iter().map(named))
    };
    let mut system = System::of_kernel(&prebuilt.join(KERNEL), SymbolStore(prebuilt.into()))?;
    for (name, file) in under(FILES)? {
        system.add(format!("/{name}"), read(&file)?)?;
    }
    system.programs = under(PROGRAMS)?.map(|(name, elf)| Program { name, elf }).collect();
    Ok(system)
}

impl System {
    /// With no files yet.
    pub(crate) fn of_kernel(kernel: &Path, symbols: SymbolStore) -> Result<Self> {
        let content = read(kernel)?;
        Ok(Self {
            kernel: elf::flatten(&content).ok_or(Error::BadElf(kernel.into()))?,
            files: Default::default(),
            init: "/system/bin/init".into(),
            build_id: symbols.keep(&content)?,
            symbols,
            programs: Vec::new(),
        })
    }
}
