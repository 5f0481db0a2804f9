//! The broadcasts that the system itself sends.

use morula_api::{ApplicationInfo, BroadcastOptions, Intent, Uid, Uri, action, extra, permission};

use super::BroadcastManager;
use crate::components::Client;

fn about(app: &ApplicationInfo, action: &str) -> Intent {
    let intent = Intent::new().with_action(action).with_data(Uri::opaque("package", &app.package));
    intent.with_extra(extra::UID, app.uid.0 as i32)
}

impl BroadcastManager<'_> {
    /// Sends a normal broadcast in the system's name.
    pub fn announce(&mut self, intent: Intent) {
        let options = match intent.action() {
            Some(action::BOOT_COMPLETED) => {
                BroadcastOptions::requiring(permission::RECEIVE_BOOT_COMPLETED)
            }
            _ => BroadcastOptions::default(),
        };
        let sent = self.send_as((Client::System, Uid::SYSTEM), intent, &options, None);
        sent.expect("the system has no quota");
    }

    /// Announces a change to a package that stays as it is installed, such as `PACKAGE_CHANGED`.
    pub fn announce_about(&mut self, app: &ApplicationInfo, action: &str) {
        self.announce(about(app, action));
    }

    /// A package has been installed, perhaps `replacing` an earlier version.
    pub fn package_installed(&mut self, app: &ApplicationInfo, replacing: bool) {
        if !replacing {
            // As on Android, a new app hears nothing until it has run.
            self.mark_stopped(app.uid);
            return self.announce(about(app, action::PACKAGE_ADDED));
        }
        for action in [action::PACKAGE_REMOVED, action::PACKAGE_ADDED, action::PACKAGE_REPLACED] {
            self.announce(about(app, action).with_extra(extra::REPLACING, true));
        }
        let own = Intent::new().with_action(action::MY_PACKAGE_REPLACED);
        self.announce(own.with_package(&app.package));
    }

    /// A package has been uninstalled.
    pub fn package_removed(&mut self, app: &ApplicationInfo) {
        self.state.sticky.retain(|kept| kept.sender != app.uid);
        self.state.stopped.remove(&app.uid);
        self.announce(about(app, action::PACKAGE_REMOVED));
    }

    /// The user has stopped an app. Until it runs again, only broadcasts that name a receiver of
    /// its, or that include stopped packages, start it.
    pub fn mark_stopped(&mut self, app: Uid) {
        self.state.stopped.insert(app);
    }
}
