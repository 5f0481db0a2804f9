//! Reads `AndroidManifest.xml` as people write it, before any build tool has been over it.
//!
//! A mistake is an error. What a build could still supply, such as a placeholder or a string from
//! another module, is a *gap*: the manifest can be shown, but not packed.

#![forbid(unsafe_code)]

mod activity;
mod application;
mod element;
mod filter;
mod icon;
mod provider;
mod resources;
mod source;
mod top;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use morula_api::{ActivityInfo, ComponentInfo, ComponentName, Declared, Manifest};

use element::{Element, Reading};
use resources::Resources;
use source::Source;

/// The name that a manifest's file has.
pub const FILE_NAME: &str = "AndroidManifest.xml";

/// What [`morula_api::is_package_name`] asks for, in words.
pub const PACKAGE_NAME_RULE: &str =
    "two or more words joined by dots, each a letter and then letters, digits or underscores";

/// What the build says about a manifest.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The package's name, as Gradle's `applicationId` gives it. If the manifest has a `package`
    /// too, its classes are still relative to that.
    pub package: Option<String>,
    /// What each `${NAME}` stands for. `applicationId` is known without this.
    pub placeholders: BTreeMap<String, String>,
}

/// Something wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The manifest, or one of its resource files.
    pub file: PathBuf,
    /// The line and the column, counted from 1.
    pub position: Option<(u32, u32)>,
    /// What is wrong.
    pub cause: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some((line, column)) = self.position {
            write!(f, ":{line}:{column}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl std::error::Error for Problem {}

type Result<T> = std::result::Result<T, Problem>;

/// A manifest as it is written.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// All that it declares. Where there is a gap, the text stands as it was written.
    pub manifest: Manifest,
    /// The components that are marked `tools:node="remove"`. Here they are disabled.
    pub removed: Vec<ComponentName>,
    /// What has to be supplied before it can be packed.
    pub gaps: Vec<Problem>,
    /// Where each class is declared, by its full name.
    pub positions: BTreeMap<String, (u32, u32)>,
}

impl Parsed {
    /// The manifest for a package, or the gaps that stand in its way.
    pub fn complete(&self) -> std::result::Result<Manifest, &[Problem]> {
        fn retain<T: AsRef<ComponentInfo>>(all: &mut Vec<Declared<T>>, removed: &[ComponentName]) {
            all.retain(|it| it.info.as_ref().enabled || !removed.contains(&it.info.as_ref().name));
        }

        let mut manifest = self.manifest.clone();
        retain(&mut manifest.activities, &self.removed);
        retain(&mut manifest.services, &self.removed);
        retain(&mut manifest.receivers, &self.removed);
        retain(&mut manifest.providers, &self.removed);
        fold_own_aliases(&mut manifest.activities);
        if self.gaps.is_empty() { Ok(manifest) } else { Err(&self.gaps) }
    }
}

/// An alias may have its target's own name. As on Android, it then takes the target's place.
fn fold_own_aliases(activities: &mut Vec<Declared<ActivityInfo>>) {
    let is_own =
        |it: &mut Declared<ActivityInfo>| it.info.target.as_ref() == Some(&it.info.component.name);
    for mut alias in activities.extract_if(.., is_own).collect::<Vec<_>>() {
        let name = alias.info.target.take();
        let target =
            activities.iter_mut().find(|it| Some(&it.info.component.name) == name.as_ref());
        if let Some(target) = target {
            target.info = alias.info;
            target.filters.append(&mut alias.filters);
        }
    }
}

/// Reads a manifest, with the resources in `res/values` beside it.
pub fn read(file: &Path, options: &Options) -> Result<Parsed> {
    let source = Source::read(file)?;
    let resources = Resources::read(&file.with_file_name("res").join("values"))?;
    interpret(&source, &resources, options)
}

/// The pixels of the icon that the manifest in `file` calls `reference`, such as `@drawable/icon`.
pub fn read_icon(file: &Path, reference: &str) -> Result<Vec<u8>> {
    let is_name = |text: &str| text.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    let parts = reference.strip_prefix('@').and_then(|it| it.split_once('/'));
    let Some((kind, name)) = parts.filter(|&(kind, name)| is_name(kind) && is_name(name)) else {
        return Err(source::whole(file, format!("{reference} is not a resource of the app's own")));
    };
    icon::draw(&Source::read(&file.with_file_name("res").join(kind).join(format!("{name}.xml")))?)
}

/// Reads a manifest that has no resources. `file` is for messages.
pub fn parse(file: &Path, bytes: &[u8], options: &Options) -> Result<Parsed> {
    interpret(&Source::decode(file, bytes)?, &Resources::default(), options)
}

fn interpret(source: &Source, resources: &Resources, options: &Options) -> Result<Parsed> {
    let document = source.parse()?;
    let reading = Reading::new(source, document.root_element(), resources, options)?;
    let manifest = top::manifest(Element::new(document.root_element(), &reading))?;
    Ok(reading.finish(manifest))
}
