//! The broadcasts that the system itself sends.

use alloc::vec::Vec;

use morula_api::{
    ApplicationInfo, BroadcastOptions, Configuration, Intent, IntentFlags, Uid, Uri, action, extra,
    permission,
};

use super::BroadcastManager;
use crate::components::{Client, ComponentEffect};
use crate::system::System;

fn about(app: &ApplicationInfo, action: &str) -> Intent {
    let intent = Intent::new().with_action(action).with_data(Uri::opaque("package", &app.package));
    intent.with_extra(extra::UID, app.uid.0 as i32)
}

impl System {
    /// The device has gone to sleep, or has woken.
    pub(crate) fn announce_sleep(&mut self, asleep: bool) {
        self.announce_state(if asleep { action::SCREEN_OFF } else { action::SCREEN_ON });
    }

    /// Tells every process, and then the receivers.
    pub(crate) fn announce_configuration(&mut self, old: &Configuration, new: &Configuration) {
        let attached = self.processes.iter().filter(|(_, process)| process.attached);
        for process in attached.map(|(id, _)| id).collect::<Vec<_>>() {
            self.ask(ComponentEffect::Configuration(process, new.clone()));
        }
        self.announce_state(action::CONFIGURATION_CHANGED);
        if old.locale != new.locale {
            self.announcements.push_back(Intent::new().with_action(action::LOCALE_CHANGED));
        }
    }

    /// News that is not worth starting a process for.
    fn announce_state(&mut self, action: &str) {
        let flags = IntentFlags::RECEIVER_REGISTERED_ONLY | IntentFlags::RECEIVER_FOREGROUND;
        self.announcements.push_back(Intent::new().with_action(action).with_flags(flags));
    }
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
    pub(crate) fn package_installed(&mut self, app: &ApplicationInfo, replacing: bool) {
        if !replacing {
            // As on Android, a new app hears nothing until it has run.
            self.state.stopped.insert(app.uid);
            return self.announce(about(app, action::PACKAGE_ADDED));
        }
        for action in [action::PACKAGE_REMOVED, action::PACKAGE_ADDED, action::PACKAGE_REPLACED] {
            self.announce(about(app, action).with_extra(extra::REPLACING, true));
        }
        let own = Intent::new().with_action(action::MY_PACKAGE_REPLACED);
        self.announce(own.with_package(&app.package));
    }

    /// A package has been uninstalled.
    pub(crate) fn package_removed(&mut self, app: &ApplicationInfo) {
        self.state.sticky.retain(|kept| kept.sender != app.uid);
        self.state.stopped.remove(&app.uid);
        self.announce(about(app, action::PACKAGE_REMOVED));
        self.announce(about(app, action::PACKAGE_FULLY_REMOVED));
    }

    /// The user has stopped an app. Until it runs again, only broadcasts that name a receiver of
    /// its, or that include stopped packages, start it.
    pub fn mark_stopped(&mut self, app: Uid) {
        self.state.stopped.insert(app);
        if let Some(app) = self.system.packages.application_of(app) {
            self.announce(about(app, action::PACKAGE_RESTARTED));
        }
    }
}
