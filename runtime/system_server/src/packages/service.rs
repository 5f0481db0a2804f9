//! The service "package".

use super::installer::{self, Running};
use crate::server::{self, caller};
use crate::shell;
use alloc::collections::BTreeMap;
use alloc::{format, string::String, string::ToString, sync::Arc, vec::Vec};
use binder::{Exception, Interface, Object, Parcel, Reader, ShellIo, Status};
use managers::packages::{Component, PackageManager};
use morula_api::interfaces::app::{IPackageManager, i_package_manager};
use morula_api::permission::CHANGE_COMPONENT_ENABLED_STATE;
use morula_api::{ActivityInfo, ApplicationInfo, Bundle, ComponentName, Intent, ServiceInfo, Uid};

type Result<T> = core::result::Result<T, Status>;

pub struct PackageService;

impl Object for PackageService {
    fn descriptor(&self) -> &str {
        <dyn IPackageManager>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IPackageManager>::dispatch(self, code, data, reply)
    }

    fn dump(&self, args: &[&str], out: &mut String) {
        shell::say!(out, "{}", ask(|packages| packages.dump(args.first().copied()).to_string()));
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        shell::run(&shell::pm::PM, args, io)
    }
}

/// Asks the package manager something, under the lock.
pub fn ask<T>(question: impl FnOnce(&PackageManager) -> T) -> T {
    server::with(|state| question(state.managers.packages()))
}

fn without_meta_data(application: &ApplicationInfo) -> ApplicationInfo {
    let mut application = application.clone();
    application.meta_data = Bundle::new();
    application
}

/// Each result carries its application, so a package could otherwise make the reply huge.
fn query<T: Component + Clone>(intent: &Intent) -> Vec<T> {
    let uid = caller().uid;
    let found: Vec<_> =
        ask(|packages| packages.query::<T>(uid, intent).iter().map(|it| it.info.clone()).collect());
    let mut counts = BTreeMap::new();
    let within_limit = found.into_iter().filter(|info| {
        let count = counts.entry(T::as_ref(info).uid()).or_insert(0);
        *count += 1;
        *count <= i_package_manager::MAX_RESULTS_PER_PACKAGE
    });
    let brief = |info: Arc<T>| {
        let mut info = Arc::unwrap_or_clone(info);
        let application = &mut info.as_mut().application;
        if !application.meta_data.is_empty() {
            *application = without_meta_data(application).into();
        }
        info
    };
    within_limit.map(brief).collect()
}

impl IPackageManager for PackageService {
    fn query_intent_activities(&self, intent: &Intent) -> Result<Vec<ActivityInfo>> {
        Ok(query(intent))
    }

    fn query_intent_services(&self, intent: &Intent) -> Result<Vec<ServiceInfo>> {
        Ok(query(intent))
    }

    fn resolve_activity(&self, intent: &Intent) -> Result<Option<ActivityInfo>> {
        let uid = caller().uid;
        Ok(ask(|packages| packages.resolve(uid, intent).map(|info| ActivityInfo::clone(info))))
    }

    fn get_application_info(&self, package: &str) -> Result<Option<ApplicationInfo>> {
        Ok(ask(|packages| packages.application(package).map(|it| ApplicationInfo::clone(it))))
    }

    fn get_installed_applications(&self) -> Result<Vec<ApplicationInfo>> {
        Ok(ask(|packages| packages.applications().iter().map(|it| without_meta_data(it)).collect()))
    }

    fn get_name_for_uid(&self, uid: i32) -> Result<Option<String>> {
        Ok(ask(|packages| Some(packages.application_of(Uid(uid as u32))?.package.to_string())))
    }

    fn get_icon(&self, package: &str, name: &str) -> Result<Option<Vec<u8>>> {
        let file =
            server::with(|state| state.files.code(state.managers.packages().application(package)?));
        let Some((file, _)) = file else { return Ok(None) };
        let mapping = file.map()?;
        let icon = mapping
            .as_sealed()
            .and_then(|bytes| package::Package::parse(bytes).ok()?.resource(name));
        Ok(icon
            .filter(|icon| icon.len() == 4 * usize::from(morula_api::ICON_SIDE).pow(2))
            .map(Vec::from))
    }

    fn check_uid_permission(&self, permission: &str, uid: i32) -> Result<bool> {
        Ok(ask(|packages| packages.holds(Uid(uid as u32), permission)))
    }

    fn set_component_enabled(&self, name: &ComponentName, enabled: bool) -> Result<()> {
        let uid = caller().uid;
        let allowed = ask(|packages| {
            packages.application(name.package()).is_some_and(|owner| owner.uid == uid)
                || packages.holds(uid, CHANGE_COMPONENT_ENABLED_STATE)
        });
        if !allowed {
            let message =
                format!("{name} is another app's: that needs {CHANGE_COMPONENT_ENABLED_STATE}");
            log::warn!(target: super::TAG, "Refused uid {uid}: {message}");
            return Err(Status::new(Exception::Security, message));
        }
        installer::change_settings(name.package(), Running::Leave, |packages| {
            packages.settings_with_component(name, Some(enabled))
        })
        .map_err(|error| Status::new(Exception::IllegalArgument, error.to_string()))
    }
}
