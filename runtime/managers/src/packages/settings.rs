//! What has been decided about a package since it was installed.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;

use morula_api::{ApplicationInfo, ComponentInfo, ComponentName, Protection, StorageError};

use super::PackageManager;

/// What has been decided about a package since it was installed. An upgrade keeps it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Overrides the application's `android:enabled`.
    pub enabled: Option<bool>,
    /// Overrides that of components, by class.
    pub components: BTreeMap<String, bool>,
    /// The dangerous permissions that it has been given.
    pub granted: BTreeSet<String>,
}

impl Settings {
    fn enables_application(&self, application: &ApplicationInfo) -> bool {
        self.enabled.unwrap_or(application.enabled)
    }

    pub(super) fn enables(&self, component: &ComponentInfo) -> bool {
        self.enables_application(&component.application)
            && *self.components.get(component.name.class()).unwrap_or(&component.enabled)
    }
}

/// Why an installed package was not changed.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PackageError {
    #[error("unknown package: {0}")]
    UnknownPackage(String),
    #[error("the manifest of {} declares no component {}", .0.package(), .0.class())]
    UnknownComponent(ComponentName),
    #[error("{0} is part of the system image; it can be disabled, but not uninstalled")]
    System(String),
    #[error("the package does not ask for {0}")]
    NotRequested(String),
    #[error("{0} is not a dangerous permission, so it is not granted or revoked by hand")]
    NotDangerous(String),
    #[error("the change cannot be kept: {0}")]
    NotKept(#[from] StorageError),
}

impl PackageManager {
    /// A package's settings.
    pub fn settings(&self, package: &str) -> Result<&Settings, PackageError> {
        let found = self.package(package).map(|package| &package.settings);
        found.ok_or_else(|| PackageError::UnknownPackage(package.into()))
    }

    /// Whether a package is installed and its application enabled.
    pub fn is_enabled(&self, package: &str) -> bool {
        self.package(package).is_some_and(|it| it.settings.enables_application(&it.application))
    }

    /// The settings of a package, had a component been enabled, disabled, or with `None` left to
    /// its manifest.
    pub fn settings_with_component(
        &self,
        name: &ComponentName,
        enabled: Option<bool>,
    ) -> Result<Settings, PackageError> {
        let (mut settings, tables) = (self.settings(name.package())?.clone(), &self.tables);
        let declared = tables.activities.get(name).is_some()
            || tables.services.get(name).is_some()
            || tables.receivers.get(name).is_some()
            || tables.providers.get(name).is_some();
        match enabled {
            _ if !declared => return Err(PackageError::UnknownComponent(name.clone())),
            Some(enabled) => settings.components.insert(name.class().into(), enabled),
            None => settings.components.remove(name.class()),
        };
        Ok(settings)
    }

    /// The settings of a package, had a dangerous permission been granted or revoked.
    pub fn settings_with_permission(
        &self,
        package: &str,
        permission: &str,
        granted: bool,
    ) -> Result<Settings, PackageError> {
        let mut settings = self.settings(package)?.clone();
        if !self.requested_permissions(package).iter().any(|it| **it == *permission) {
            return Err(PackageError::NotRequested(permission.into()));
        }
        match self.permissions.get(permission).map(|definition| definition.protection) {
            Some(Protection::Dangerous) if granted => settings.granted.insert(permission.into()),
            Some(Protection::Dangerous) => settings.granted.remove(permission),
            _ => return Err(PackageError::NotDangerous(permission.into())),
        };
        Ok(settings)
    }

    /// Replaces a package's settings. That is a step of its own so that they can be saved first.
    pub fn apply_settings(&mut self, name: &str, settings: Settings) {
        let package = self.uids.get(name).and_then(|uid| self.packages.get_mut(uid));
        let Some(package) = package else { return };
        self.tables.activities.apply(name, &settings);
        self.tables.services.apply(name, &settings);
        self.tables.receivers.apply(name, &settings);
        self.tables.providers.apply(name, &settings);
        package.settings = settings;
    }
}
