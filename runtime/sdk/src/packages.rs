//! What an app can ask about the installed packages.

use crate::context::SystemService;
use crate::{ActivityInfo, ApplicationInfo, ComponentName, Context, Intent, ServiceInfo, Uid};
use alloc::{string::String, vec::Vec};
use binder::{Status, Strong};
use morula_api::interfaces::app::{IPackageManager, i_package_manager};

pub(crate) fn package_manager() -> &'static Strong<dyn IPackageManager> {
    static MANAGER: SystemService<dyn IPackageManager> =
        SystemService::new(i_package_manager::SERVICE);
    MANAGER.get()
}

/// The package manager. What it gives in a list comes without its application's meta-data.
impl Context {
    /// The activities that `intent` could reach, best first. Unlike a start, this does not ask for
    /// the `DEFAULT` category.
    pub fn query_intent_activities(&self, intent: &Intent) -> Result<Vec<ActivityInfo>, Status> {
        package_manager().query_intent_activities(intent)
    }

    /// The services that `intent` could reach, best first.
    pub fn query_intent_services(&self, intent: &Intent) -> Result<Vec<ServiceInfo>, Status> {
        package_manager().query_intent_services(intent)
    }

    /// The activity that `intent` would start.
    pub fn resolve_activity(&self, intent: &Intent) -> Result<Option<ActivityInfo>, Status> {
        package_manager().resolve_activity(intent)
    }

    /// The application of `package`, if that is installed.
    pub fn application_info(&self, package: &str) -> Result<Option<ApplicationInfo>, Status> {
        package_manager().get_application_info(package)
    }

    /// All installed applications, in order of name.
    pub fn installed_applications(&self) -> Result<Vec<ApplicationInfo>, Status> {
        package_manager().get_installed_applications()
    }

    /// The package that runs as `uid`.
    pub fn package_for_uid(&self, uid: Uid) -> Result<Option<String>, Status> {
        package_manager().get_name_for_uid(uid.0 as i32)
    }

    /// Whether `uid` holds `permission`.
    pub fn has_permission(&self, uid: Uid, permission: &str) -> Result<bool, Status> {
        package_manager().check_uid_permission(permission, uid.0 as i32)
    }

    /// Overrides `android:enabled` for one of the app's components. The process goes on, but a
    /// service that is disabled stops.
    pub fn set_component_enabled(&self, name: &ComponentName, enabled: bool) -> Result<(), Status> {
        package_manager().set_component_enabled(name, enabled)
    }
}
