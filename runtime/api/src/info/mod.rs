//! What a manifest says about an application and its components, with every default filled in.
//!
//! Each `new` gives what Android makes of an element with a name and no other attribute.

mod activity;
mod manifest;
mod provider;
mod wire;

use alloc::sync::Arc;

pub use activity::{ActivityFlags, ActivityInfo, ConfigChanges, DocumentLaunchMode, LaunchMode};
pub use manifest::{
    Declared, InstrumentationInfo, Manifest, PermissionInfo, Protection, is_package_name,
};
pub use provider::{PathPermission, ProviderInfo};

use crate::{Bundle, ComponentName, Uid};

/// A package's `<application>`, and the identity that it runs under.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ApplicationInfo {
    /// The package's name.
    pub package: Arc<str>,
    /// Given at install.
    pub uid: Uid,
    /// Whether the package came with the system image. Set at install.
    pub system: bool,
    /// The class of the app's `Application`, in full.
    pub class: Option<Arc<str>>,
    /// The name of the app's main process.
    pub process: Arc<str>,
    /// The affinity of activities that state none.
    pub task_affinity: Option<Arc<str>>,
    /// The name that users see.
    pub label: Option<Arc<str>>,
    /// The icon, as the manifest names it: `@drawable/icon`.
    pub icon: Option<Arc<str>>,
    /// `android:enabled` as declared.
    pub enabled: bool,
    /// Whether the system keeps the app running. Only the system image may ask for that.
    pub persistent: bool,
    /// An upgrade may not lower this.
    pub version_code: u64,
    /// The version that users see.
    pub version_name: Option<Arc<str>>,
    /// The `<meta-data>` elements.
    pub meta_data: Bundle,
}

impl ApplicationInfo {
    /// Its label, else its package.
    pub fn display_label(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.package)
    }

    /// The application of `package`, not yet installed.
    #[doc(hidden)]
    pub fn new(package: &str) -> Self {
        let package = Arc::<str>::from(package);
        Self {
            uid: Uid::NOBODY,
            system: false,
            class: None,
            process: package.clone(),
            task_affinity: Some(package.clone()),
            label: None,
            icon: None,
            enabled: true,
            persistent: false,
            version_code: 0,
            version_name: None,
            meta_data: Bundle::new(),
            package,
        }
    }
}

/// What all four kinds of component have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComponentInfo {
    /// Its package and class. For an alias, the alias's own name.
    pub name: ComponentName,
    /// The application that it belongs to.
    pub application: Arc<ApplicationInfo>,
    /// The full name of the process that it runs in.
    pub process: Arc<str>,
    /// Whether other uids may use it.
    pub exported: bool,
    /// `android:enabled` as declared. The package manager can override it.
    pub enabled: bool,
    /// What other uids must hold to use it. For a provider, see its read and write permissions.
    pub permission: Option<Arc<str>>,
    /// Its own label, if it has one.
    pub label: Option<Arc<str>>,
    /// Its own icon, if it has one.
    pub icon: Option<Arc<str>>,
    /// The `<meta-data>` elements.
    pub meta_data: Bundle,
}

impl ComponentInfo {
    /// The component `class` of `application`. A class that starts with a dot is relative.
    #[doc(hidden)]
    pub fn new(application: &Arc<ApplicationInfo>, class: &str) -> Self {
        Self {
            name: ComponentName::new(&application.package, class),
            application: application.clone(),
            process: application.process.clone(),
            exported: false,
            enabled: true,
            permission: None,
            label: None,
            icon: None,
            meta_data: Bundle::new(),
        }
    }

    /// The uid that it runs under.
    pub fn uid(&self) -> Uid {
        self.application.uid
    }

    /// What to call it on screen: its label, else the application's, else the package's name.
    pub fn display_label(&self) -> &str {
        let application = &*self.application;
        self.label.as_ref().or(application.label.as_ref()).unwrap_or(&application.package)
    }

    /// Its icon, else the application's.
    pub fn display_icon(&self) -> Option<&str> {
        self.icon.as_deref().or(self.application.icon.as_deref())
    }
}

/// A `<service>`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ServiceInfo {
    /// Name, process and who may use it.
    pub component: ComponentInfo,
    /// Whether it runs under a uid of its own that holds no permission.
    pub isolated_process: bool,
    /// Whether it stops when the user removes a task of its app.
    pub stop_with_task: bool,
}

impl ServiceInfo {
    /// The service `class` of `application`.
    #[doc(hidden)]
    pub fn new(application: &Arc<ApplicationInfo>, class: &str) -> Self {
        let component = ComponentInfo::new(application, class);
        Self { component, isolated_process: false, stop_with_task: false }
    }
}

/// A `<receiver>`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceiverInfo {
    /// Name, process and who may send to it.
    pub component: ComponentInfo,
}

impl ReceiverInfo {
    /// The receiver `class` of `application`.
    #[doc(hidden)]
    pub fn new(application: &Arc<ApplicationInfo>, class: &str) -> Self {
        Self { component: ComponentInfo::new(application, class) }
    }
}

macro_rules! components {
    ($($info:ty),*) => {$(
        impl AsRef<ComponentInfo> for $info {
            fn as_ref(&self) -> &ComponentInfo {
                &self.component
            }
        }

        impl AsMut<ComponentInfo> for $info {
            fn as_mut(&mut self) -> &mut ComponentInfo {
                &mut self.component
            }
        }
    )*};
}

components!(ActivityInfo, ServiceInfo, ReceiverInfo, ProviderInfo);
