//! Reads the files asked for, and all that they lead to under the import roots.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::Error;
use crate::parser::parse;
use crate::source::Sources;
use crate::syntax::{File, qualify};

#[derive(Default)]
pub struct Loader {
    pub sources: Sources,
    pub files: Vec<File>,
    roots: Vec<PathBuf>,
    read: HashSet<PathBuf>,
    /// The qualified names that are declared, or that have been looked for.
    known: HashSet<String>,
}

impl Loader {
    pub fn add_root(&mut self, root: &Path) -> Result<(), Error> {
        fs::read_dir(root).map_err(Error::io(root))?;
        self.roots.push(root.to_owned());
        Ok(())
    }

    /// Reads a file, or every `.aidl` file under a folder.
    pub fn add_input(&mut self, path: &Path) -> Result<(), Error> {
        if !path.is_dir() {
            return self.read_file(path);
        }
        if !self.is_new(path)? {
            return Ok(());
        }
        let entries =
            fs::read_dir(path).and_then(|dir| dir.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(Error::io(path))?;
        entries.sort();
        for entry in entries {
            // Editors and macOS keep files of their own under names such as `._IFoo.aidl`.
            let hidden = entry.file_name().is_some_and(|name| name.as_encoded_bytes()[0] == b'.');
            if !hidden && (entry.is_dir() || entry.extension().is_some_and(|end| end == "aidl")) {
                self.add_input(&entry)?;
            }
        }
        Ok(())
    }

    /// Reads the files of the names that those read so far import or use, and so on.
    pub fn follow_references(&mut self) -> Result<(), Error> {
        let mut next = 0;
        while let Some(file) = self.files.get(next) {
            let imports = file.imports.iter().map(|import| import.text.clone());
            let mut names: Vec<String> = imports.collect();
            for name in &file.mentions {
                let first = name.split('.').next();
                if !file.imports.iter().any(|import| Some(import.last()) == first) {
                    names.extend([qualify(&file.package, name), name.clone()]);
                }
            }
            names.iter().try_for_each(|name| self.find(name))?;
            next += 1;
        }
        Ok(())
    }

    /// A nested type or a constant lives in the file of a prefix of its name.
    fn find(&mut self, name: &str) -> Result<(), Error> {
        let ends = name.match_indices('.').map(|(end, _)| end).chain([name.len()]);
        for prefix in ends.map(|end| &name[..end]) {
            if self.known.insert(prefix.to_owned()) {
                let relative = prefix.replace('.', "/") + ".aidl";
                let mut paths = self.roots.iter().map(|root| root.join(&relative));
                if let Some(path) = paths.find(|path| path.is_file()) {
                    self.read_file(&path)?;
                }
            }
        }
        Ok(())
    }

    fn read_file(&mut self, path: &Path) -> Result<(), Error> {
        if !self.is_new(path)? {
            return Ok(());
        }
        let bytes = read_limited(path).map_err(Error::io(path))?;
        let (id, text) = self.sources.add(path.to_owned(), &bytes);
        let file = parse(id, text).map_err(|fault| self.sources.locate(fault))?;
        self.known.extend(file.declarations.iter().map(|d| qualify(&file.package, &d.name.text)));
        if let Some(root) = implied_root(path, &file.package).filter(|r| !self.roots.contains(r)) {
            self.roots.push(root);
        }
        self.files.push(file);
        Ok(())
    }

    fn is_new(&mut self, path: &Path) -> Result<bool, Error> {
        // A pipe has no canonical path.
        let canonical = fs::canonicalize(path).or_else(|_| fs::metadata(path).map(|_| path.into()));
        Ok(self.read.insert(canonical.map_err(Error::io(path))?))
    }
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    const MAX_MIB: usize = 4;
    let mut bytes = Vec::new();
    fs::File::open(path)?.take((MAX_MIB << 20) as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_MIB << 20 {
        return Err(io::Error::other(format!("an AIDL file holds at most {MAX_MIB} MiB")));
    }
    Ok(bytes)
}

/// The folder from which the package's name leads to this file, if there is one.
fn implied_root(path: &Path, package: &str) -> Option<PathBuf> {
    let mut folder = path.parent()?;
    for segment in package.rsplit('.').filter(|segment| !segment.is_empty()) {
        folder = folder.ends_with(segment).then(|| folder.parent())??;
    }
    Some(folder.to_owned())
}
