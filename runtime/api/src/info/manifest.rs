//! All that a package declares.

use alloc::sync::Arc;
use alloc::vec::Vec;

use binder::{Parcel, Parcelable, Reader, Result};

use super::wire::Member;
use super::{
    ActivityInfo, ApplicationInfo, ComponentInfo, ProviderInfo, ReceiverInfo, ServiceInfo,
};
use crate::wire::{Field, read_list, record, write_list};
use crate::{ComponentName, IntentFilter};

/// A parsed `AndroidManifest.xml`. Its parcel form is the table inside a package.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Manifest {
    /// The application, which every component shares.
    pub application: Arc<ApplicationInfo>,
    /// Activities and their aliases.
    pub activities: Vec<Declared<ActivityInfo>>,
    /// Services.
    pub services: Vec<Declared<ServiceInfo>>,
    /// Broadcast receivers.
    pub receivers: Vec<Declared<ReceiverInfo>>,
    /// Content providers.
    pub providers: Vec<Declared<ProviderInfo>>,
    /// The permissions that the package defines.
    pub permissions: Vec<PermissionInfo>,
    /// The permissions that it asks for.
    pub uses_permissions: Vec<Arc<str>>,
    /// Its test runners.
    pub instrumentation: Vec<InstrumentationInfo>,
    /// Actions that only the system may broadcast. Only the system image may list any.
    pub protected_broadcasts: Vec<Arc<str>>,
    /// `android:sharedUserId`. Every package has a uid of its own, so this is only ever refused
    /// or ignored.
    pub shared_user_id: Option<Arc<str>>,
}

impl Manifest {
    /// The manifest of an application that declares nothing.
    pub fn new(application: impl Into<Arc<ApplicationInfo>>) -> Self {
        Self {
            application: application.into(),
            activities: Vec::new(),
            services: Vec::new(),
            receivers: Vec::new(),
            providers: Vec::new(),
            permissions: Vec::new(),
            uses_permissions: Vec::new(),
            instrumentation: Vec::new(),
            protected_broadcasts: Vec::new(),
            shared_user_id: None,
        }
    }

    /// The package's name.
    pub fn package(&self) -> &str {
        &self.application.package
    }

    /// The components of all four kinds.
    pub fn components(&self) -> impl Iterator<Item = &ComponentInfo> {
        fn of<T: AsRef<ComponentInfo>>(
            all: &[Declared<T>],
        ) -> impl Iterator<Item = &ComponentInfo> {
            all.iter().map(|declared| declared.info.as_ref())
        }

        of(&self.activities)
            .chain(of(&self.services))
            .chain(of(&self.receivers))
            .chain(of(&self.providers))
    }
}

/// Whether `name` can name a package: two or more words joined by dots, each a letter followed by
/// letters, digits and underscores, and 255 bytes at most.
pub fn is_package_name(name: &str) -> bool {
    let is_word = |word: &[u8]| {
        word.first().is_some_and(u8::is_ascii_alphabetic)
            && word.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    name.len() <= 255 && name.contains('.') && name.as_bytes().split(|&b| b == b'.').all(is_word)
}

/// A component and its intent filters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Declared<T> {
    /// The component.
    pub info: T,
    /// Its filters.
    pub filters: Vec<IntentFilter>,
}

impl<T> Declared<T> {
    /// `info`, with `filters`.
    pub fn new(info: T, filters: Vec<IntentFilter>) -> Self {
        Self { info, filters }
    }
}

/// A `<permission>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PermissionInfo {
    /// Its name.
    pub name: Arc<str>,
    /// Who gets it by asking.
    pub protection: Protection,
}

impl PermissionInfo {
    /// The permission `name`.
    pub fn new(name: &str, protection: Protection) -> Self {
        Self { name: name.into(), protection }
    }
}

/// Which of the packages that ask for a permission get it. The values are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protection {
    /// All of them.
    Normal = 0,
    /// Those that the user allows.
    Dangerous = 1,
    /// Those signed with the same key as the package that defines it.
    Signature = 2,
}

/// An `<instrumentation>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstrumentationInfo {
    /// The runner.
    pub name: ComponentName,
    /// The package in whose process it runs.
    pub target_package: Arc<str>,
}

impl InstrumentationInfo {
    /// The runner `name`, for `target_package`.
    pub fn new(name: ComponentName, target_package: &str) -> Self {
        Self { name, target_package: target_package.into() }
    }
}

record!(PermissionInfo { name, protection });
record!(InstrumentationInfo { name, target_package });

fn write_all<T: Member>(parcel: &mut Parcel, components: &[Declared<T>]) -> Result<()> {
    write_list(parcel, components, |declared, parcel| {
        declared.info.write_member(parcel)?;
        declared.filters.write(parcel)
    })
}

fn read_all<T: Member>(reader: &mut Reader, of: &Arc<ApplicationInfo>) -> Result<Vec<Declared<T>>> {
    read_list(reader, |reader| Ok(Declared::new(T::read_member(reader, of)?, Field::read(reader)?)))
}

impl Parcelable for Manifest {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            self.application.write(parcel)?;
            write_all(parcel, &self.activities)?;
            write_all(parcel, &self.services)?;
            write_all(parcel, &self.receivers)?;
            write_all(parcel, &self.providers)?;
            self.permissions.write(parcel)?;
            self.uses_permissions.write(parcel)?;
            self.instrumentation.write(parcel)?;
            self.protected_broadcasts.write(parcel)?;
            self.shared_user_id.write(parcel)
        })
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            let application = Arc::new(ApplicationInfo::read(reader)?);
            Ok(Self {
                activities: read_all(reader, &application)?,
                services: read_all(reader, &application)?,
                receivers: read_all(reader, &application)?,
                providers: read_all(reader, &application)?,
                permissions: Field::read(reader)?,
                uses_permissions: Field::read(reader)?,
                instrumentation: Field::read(reader)?,
                protected_broadcasts: Field::read(reader)?,
                shared_user_id: Field::read(reader)?,
                application,
            })
        })
    }
}
