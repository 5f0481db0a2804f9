//! From an app's folder and its ELF to what goes into its package.

use crate::elf;
use crate::error::{Error, Result, read};
use manifest::{Options, Problem};
use morula_api::abi::{CLASSES_SECTION, declared_classes, is_class};
use morula_api::{ComponentInfo, ComponentName, Declared, Manifest};
use package::Contents;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// An app's manifest, with nothing left to fill in.
pub(crate) struct Declaration {
    file: PathBuf,
    manifest: Manifest,
    positions: BTreeMap<String, (u32, u32)>,
}

impl Declaration {
    pub fn read(directory: &Path, options: &Options) -> Result<Self> {
        let file = directory.join(manifest::FILE_NAME);
        let parsed = manifest::read(&file, options).map_err(|it| Error::Manifest(vec![it]))?;
        let manifest = parsed.complete().map_err(|gaps| Error::Manifest(gaps.into()))?;
        Ok(Self { file, manifest, positions: parsed.positions })
    }

    /// Holds the manifest against the code.
    pub fn with_code(self, elf: &Path) -> Result<Contents> {
        let Self { file, manifest, positions } = self;
        let linked = read(elf)?;
        let code = elf::strip(&linked).ok_or(Error::BadElf(elf.into()))?;
        let classes =
            String::from_utf8_lossy(elf::section(&linked, CLASSES_SECTION).unwrap_or(&[]));
        let has = |kind: &str, name: &ComponentName| {
            declared_classes(&classes).any(|it| it.0 == kind && is_class(it.1, name))
        };
        let lacking = needed_classes(&manifest).filter(|(kind, name)| !has(kind, name));
        let problems: Vec<_> = lacking
            .map(|(kind, name)| Problem {
                file: file.clone(),
                position: positions.get(name.class()).copied(),
                cause: format!(
                    "the {kind} {class} is declared here, but the code lacks it: \
                 add `{kind} \"{class}\" => ITS_TYPE` to morula_sdk::app!",
                    class = name.short_class()
                ),
            })
            .collect();
        if !problems.is_empty() {
            return Err(Error::Manifest(problems));
        }
        Ok(Contents { resources: icons(&file, &manifest), manifest, code })
    }
}

/// An icon that cannot be drawn does not keep an app from running.
fn icons(file: &Path, manifest: &Manifest) -> BTreeMap<String, Vec<u8>> {
    let of_activities = manifest.activities.iter().map(|it| &it.info.component.icon);
    let names: BTreeSet<_> = of_activities.chain([&manifest.application.icon]).flatten().collect();
    let draw = |name: &str| match manifest::read_icon(file, name) {
        Ok(pixels) => Some((name.into(), pixels)),
        Err(problem) => {
            eprintln!("warning: {problem}; a letter stands in for the icon {name}");
            None
        }
    };
    names.into_iter().filter_map(|name| draw(name)).collect()
}

/// Each class that the system could ask the code for, with its kind.
fn needed_classes(manifest: &Manifest) -> impl Iterator<Item = (&'static str, ComponentName)> {
    fn of<T: AsRef<ComponentInfo>>(
        kind: &'static str,
    ) -> impl Fn(&Declared<T>) -> (&'static str, ComponentName) {
        move |declared| (kind, declared.info.as_ref().name.clone())
    }

    let application = manifest.application.class.iter();
    (application.map(|class| ("application", ComponentName::new(manifest.package(), class))))
        .chain(manifest.activities.iter().filter(|it| it.info.target.is_none()).map(of("activity")))
        .chain(manifest.services.iter().map(of("service")))
        .chain(manifest.receivers.iter().map(of("receiver")))
        .chain(manifest.providers.iter().map(of("provider")))
        .chain(manifest.instrumentation.iter().map(|it| ("instrumentation", it.name.clone())))
}
