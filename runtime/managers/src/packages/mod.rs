//! The installed packages: their uids, what their components answer to, and who may use them.
//!
//! Every question on the way to a launch is a look-up in a hash table, so its cost does not
//! depend on how many packages there are.

mod admission;
mod dump;
mod permissions;
mod settings;
mod table;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub use admission::{InstallError, MAX_PACKAGES};
use hashbrown::HashMap;
use morula_api::{
    ActivityInfo, ApplicationInfo, ComponentName, InstrumentationInfo, Intent, Manifest,
    PermissionInfo, ProviderInfo, ReceiverInfo, ServiceInfo, Uid,
};
pub use permissions::Denied;
pub use settings::{PackageError, Settings};
use table::Tables;
pub use table::{Component, Resolved};

/// Who vouches for a package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signer {
    /// The system image. All its packages count as signed with one key.
    Image,
    /// The holder of this Ed25519 key, whose signature has been verified.
    Key([u8; 32]),
}

/// An installed package, but for its components.
struct Package {
    application: Arc<ApplicationInfo>,
    signer: Signer,
    defines: Vec<PermissionInfo>,
    /// Sorted.
    requests: Vec<Arc<str>>,
    instrumentation: Vec<InstrumentationInfo>,
    protected_broadcasts: Vec<Arc<str>>,
    settings: Settings,
}

/// The installed packages.
#[derive(Default)]
pub struct PackageManager {
    packages: HashMap<Uid, Package>,
    uids: HashMap<Arc<str>, Uid>,
    /// Uids go round, so that a new package is not taken for one that has just left.
    last_uid: Option<Uid>,
    tables: Tables,
    authorities: HashMap<Arc<str>, ComponentName>,
    permissions: permissions::Definitions,
    /// The actions that packages protect, with how many protect each.
    protected_broadcasts: HashMap<Arc<str>, u32>,
}

impl PackageManager {
    /// Installs a package, or upgrades it, keeping its uid and settings. An error changes nothing.
    pub fn install(
        &mut self,
        manifest: Manifest,
        signer: Signer,
    ) -> Result<Arc<ApplicationInfo>, InstallError> {
        self.restore(manifest, signer, None, None)
    }

    /// Installs a package under a uid, and with settings, that were decided earlier.
    pub fn restore(
        &mut self,
        manifest: Manifest,
        signer: Signer,
        uid: Option<Uid>,
        settings: Option<Settings>,
    ) -> Result<Arc<ApplicationInfo>, InstallError> {
        let uid = self.admit(&manifest, signer, uid)?;
        let earlier = self.remove(uid).map(|package| package.settings);
        self.last_uid = if earlier.is_some() { self.last_uid } else { Some(uid) };
        Ok(self.add(manifest, signer, uid, settings.or(earlier).unwrap_or_default()))
    }

    /// Removes a package that did not come with the system image.
    pub fn uninstall(&mut self, package: &str) -> Result<Arc<ApplicationInfo>, PackageError> {
        let application = self.check_uninstall(package)?.clone();
        self.remove(application.uid);
        Ok(application)
    }

    /// What [`uninstall`](Self::uninstall) would say.
    pub fn check_uninstall(&self, package: &str) -> Result<&Arc<ApplicationInfo>, PackageError> {
        match self.application(package) {
            None => Err(PackageError::UnknownPackage(package.into())),
            Some(application) if application.system => Err(PackageError::System(package.into())),
            Some(application) => Ok(application),
        }
    }

    fn add(
        &mut self,
        manifest: Manifest,
        signer: Signer,
        uid: Uid,
        settings: Settings,
    ) -> Arc<ApplicationInfo> {
        let mut application = ApplicationInfo::clone(&manifest.application);
        (application.uid, application.system) = (uid, signer == Signer::Image);
        let application = Arc::new(application);

        for provider in manifest.providers.iter().map(|declared| &declared.info) {
            let name = &provider.component.name;
            self.authorities.extend(provider.authorities.iter().map(|a| (a.clone(), name.clone())));
        }
        self.tables.activities.add(manifest.activities, &application, &settings);
        self.tables.services.add(manifest.services, &application, &settings);
        self.tables.receivers.add(manifest.receivers, &application, &settings);
        self.tables.providers.add(manifest.providers, &application, &settings);
        self.permissions.define(&manifest.permissions, uid, signer);
        for action in &manifest.protected_broadcasts {
            *self.protected_broadcasts.entry(action.clone()).or_default() += 1;
        }

        let mut requests = manifest.uses_permissions;
        requests.sort_unstable();
        let package = Package {
            application: application.clone(),
            signer,
            defines: manifest.permissions,
            requests,
            instrumentation: manifest.instrumentation,
            protected_broadcasts: manifest.protected_broadcasts,
            settings,
        };
        self.uids.insert(application.package.clone(), uid);
        self.packages.insert(uid, package);
        application
    }

    fn remove(&mut self, uid: Uid) -> Option<Package> {
        let package = self.packages.remove(&uid)?;
        let name = &package.application.package;
        self.uids.remove(name);
        for authority in self.tables.providers.of_package(name).flat_map(|it| &it.info.authorities)
        {
            self.authorities.remove(authority);
        }
        self.tables.activities.remove(name);
        self.tables.services.remove(name);
        self.tables.receivers.remove(name);
        self.tables.providers.remove(name);
        self.permissions.withdraw(&package.defines, uid);
        for action in &package.protected_broadcasts {
            let entry = self.protected_broadcasts.entry(action.clone());
            entry.and_replace_entry_with(|_, count| (count > 1).then(|| count - 1));
        }
        Some(package)
    }

    fn package(&self, name: &str) -> Option<&Package> {
        self.packages.get(self.uids.get(name)?)
    }

    /// The application of a package, enabled or not.
    pub fn application(&self, package: &str) -> Option<&Arc<ApplicationInfo>> {
        self.package(package).map(|package| &package.application)
    }

    /// The application that runs as `uid`.
    pub fn application_of(&self, uid: Uid) -> Option<&Arc<ApplicationInfo>> {
        self.packages.get(&uid).map(|package| &package.application)
    }

    /// All applications, in order of name.
    pub fn applications(&self) -> Vec<&Arc<ApplicationInfo>> {
        let mut all: Vec<_> = self.packages.values().map(|package| &package.application).collect();
        all.sort_unstable_by(|a, b| a.package.cmp(&b.package));
        all
    }

    /// Who signed a package.
    pub fn signer(&self, package: &str) -> Option<Signer> {
        self.package(package).map(|package| package.signer)
    }

    /// The component `name`, if it is enabled.
    pub fn get<T: Component>(&self, name: &ComponentName) -> Option<&Arc<T>> {
        T::table(&self.tables).get(name).filter(|entry| entry.enabled).map(|entry| &entry.info)
    }

    /// A package's enabled components of one kind, in the order of its manifest.
    pub fn components<T: Component>(&self, package: &str) -> impl Iterator<Item = &Arc<T>> {
        let all = T::table(&self.tables).of_package(package);
        all.filter(|entry| entry.enabled).map(|entry| &entry.info)
    }

    /// The enabled components that `intent` could reach, best first. An implicit intent finds only
    /// those that are exported to `caller`. Permissions are left to [`Self::check_access`].
    pub fn query<T: Component>(&self, caller: Uid, intent: &Intent) -> Vec<Resolved<'_, T>> {
        let mut found: Vec<_> = T::table(&self.tables).matches(caller, intent).collect();
        found.sort_unstable_by(|a, b| a.rank().cmp(&b.rank()));
        found
    }

    /// The component that `intent` goes to: the first of [`Self::query`], where an activity has to
    /// match with a filter that lists the `DEFAULT` category.
    pub fn resolve<T: Component>(&self, caller: Uid, intent: &Intent) -> Option<&Arc<T>> {
        match intent.component() {
            Some(name) => self.get(name),
            None => self.resolve_implicit(caller, intent),
        }
    }

    fn resolve_implicit<T: Component>(&self, caller: Uid, intent: &Intent) -> Option<&Arc<T>> {
        let intent = T::as_resolved(intent.clone());
        let found = T::table(&self.tables).matches(caller, &intent);
        found.min_by(|a, b| a.rank().cmp(&b.rank())).map(|best| best.info)
    }

    /// The enabled provider of `authority`.
    pub fn provider(&self, authority: &str) -> Option<&Arc<ProviderInfo>> {
        self.get(self.authorities.get(authority)?)
    }

    /// A package's test runners.
    pub fn instrumentations(&self, package: &str) -> &[InstrumentationInfo] {
        self.package(package).map_or(&[], |package| &package.instrumentation)
    }

    /// The test runner `name`.
    pub fn instrumentation(&self, name: &ComponentName) -> Option<&InstrumentationInfo> {
        self.instrumentations(name.package()).iter().find(|runner| runner.name == *name)
    }
}

macro_rules! kinds {
    ($($info:ty => $table:ident $({ $($more:item)* })?)*) => {$(
        impl Component for $info {
            fn table(tables: &Tables) -> &table::Table<Self> {
                &tables.$table
            }

            $($($more)*)?
        }
    )*};
}

kinds! {
    ActivityInfo => activities {
        fn as_resolved(intent: Intent) -> Intent {
            intent.with_category(morula_api::category::DEFAULT)
        }
    }
    ServiceInfo => services
    ReceiverInfo => receivers
    ProviderInfo => providers
}
