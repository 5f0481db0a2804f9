//! The last step of the boot: starting home, and saying that it is up.

use crate::server::State;
use alloc::string::ToString;
use binder::Strong;
use morula_api::interfaces::os::{IProperties, i_properties};
use morula_api::{Intent, Stamp, action};

impl State {
    /// Starts the persistent apps and home, whose launch is counted from reset.
    pub fn start_apps(&mut self) {
        match self.managers.system_ready() {
            Ok(home) => self.launches.begin(home.launch, Stamp::default()),
            Err(error) => {
                log::error!(target: "ActivityManager", "Cannot start home: {error}");
                self.finish_boot(None);
            }
        }
    }

    /// Home is up, or is not going to be. `cost` is what that took since reset.
    pub fn finish_boot(&mut self, cost: Option<Stamp>) {
        if core::mem::replace(&mut self.booted, true) {
            return;
        }
        let announce = || {
            let init = servicemanager::wait(i_properties::SERVICE)?;
            let properties = Strong::<dyn IProperties>::from_binder(init);
            // These are set once: a system_server that has been restarted has no boot to report.
            if let Some(Stamp { instructions, cycles }) = cost {
                let _ = properties.set("ro.boottime.home.instructions", &instructions.to_string());
                let _ = properties.set("ro.boottime.home.cycles", &cycles.to_string());
            }
            properties.set("sys.boot_completed", "1")
        };
        if let Err(status) = announce() {
            log::error!(target: "ActivityManager", "Cannot tell init that the boot is over: {status}");
        }
        for uid in core::mem::take(&mut self.upgraded) {
            if let Some(app) = self.managers.packages().application_of(uid).cloned() {
                self.managers.package_installed(&app, true);
            }
        }
        self.managers.broadcasts().announce(Intent::new().with_action(action::BOOT_COMPLETED));
    }
}
