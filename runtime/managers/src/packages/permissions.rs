//! Who holds which permission, and so who may use which component.
//!
//! Nothing is granted at install. Each check works the answer out from what is installed at that
//! moment, so the order of installs does not matter and no grant outlives its reason.

use alloc::sync::Arc;
use alloc::vec::Vec;

use hashbrown::HashMap;
use morula_api::{ComponentInfo, PermissionInfo, Protection, Uid, permission};

use super::{PackageManager, Signer};

/// Only the system image may define permissions whose names start like this.
pub(super) const RESERVED_PREFIXES: [&str; 2] = ["android.permission.", "morula.permission."];

/// Android's actions that no app may broadcast, in order. A receiver that was written for Android
/// trusts them, whether this system sends them or not.
const PROTECTED_ACTIONS: &[&str] = &[
    "ACTION_POWER_CONNECTED",
    "ACTION_POWER_DISCONNECTED",
    "ACTION_SHUTDOWN",
    "AIRPLANE_MODE",
    "BATTERY_CHANGED",
    "BATTERY_LOW",
    "BATTERY_OKAY",
    "BOOT_COMPLETED",
    "CONFIGURATION_CHANGED",
    "DATE_CHANGED",
    "DEVICE_STORAGE_LOW",
    "DEVICE_STORAGE_OK",
    "LOCALE_CHANGED",
    "LOCKED_BOOT_COMPLETED",
    "MY_PACKAGE_REPLACED",
    "PACKAGE_ADDED",
    "PACKAGE_CHANGED",
    "PACKAGE_DATA_CLEARED",
    "PACKAGE_FULLY_REMOVED",
    "PACKAGE_REMOVED",
    "PACKAGE_REPLACED",
    "PACKAGE_RESTARTED",
    "REBOOT",
    "SCREEN_OFF",
    "SCREEN_ON",
    "TIMEZONE_CHANGED",
    "TIME_SET",
    "TIME_TICK",
    "UID_REMOVED",
    "USER_PRESENT",
    "USER_UNLOCKED",
];

/// Why a caller may not use a component.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Denied {
    /// It belongs to another app, which has not exported it.
    #[error("it is not exported")]
    NotExported,
    /// The caller lacks this permission.
    #[error("it requires {0}")]
    MissingPermission(Arc<str>),
}

#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub owner: Uid,
    pub signer: Signer,
    pub protection: Protection,
}

/// Packages of one signer may each define the same permission. The strictest definition holds.
#[derive(Default)]
pub(super) struct Definitions(HashMap<Arc<str>, Vec<Definition>>);

impl Definitions {
    pub fn define(&mut self, permissions: &[PermissionInfo], owner: Uid, signer: Signer) {
        for PermissionInfo { name, protection, .. } in permissions {
            let definition = Definition { owner, signer, protection: *protection };
            self.0.entry(name.clone()).or_default().push(definition);
        }
    }

    pub fn withdraw(&mut self, permissions: &[PermissionInfo], owner: Uid) {
        for permission in permissions {
            self.0.entry(permission.name.clone()).and_replace_entry_with(|_, mut all| {
                all.retain(|definition| definition.owner != owner);
                (!all.is_empty()).then_some(all)
            });
        }
    }

    pub fn get(&self, name: &str) -> Option<Definition> {
        let protection = match name {
            permission::RECEIVE_BOOT_COMPLETED
            | permission::FOREGROUND_SERVICE
            | permission::BROADCAST_STICKY => Protection::Normal,
            _ => match self.0.get(name) {
                Some(all) => return all.iter().copied().max_by_key(|it| it.protection as u32),
                None if is_reserved(name) => Protection::Signature,
                None => return None,
            },
        };
        Some(Definition { owner: Uid::SYSTEM, signer: Signer::Image, protection })
    }
}

pub(super) fn is_reserved(permission: &str) -> bool {
    RESERVED_PREFIXES.iter().any(|prefix| permission.starts_with(prefix))
}

impl PackageManager {
    /// Whether `uid` holds `permission`. Root and the system hold all; no app holds one that is
    /// not defined.
    pub fn holds(&self, uid: Uid, permission: &str) -> bool {
        let granted = || {
            let package = self.packages.get(&uid)?;
            package.requests.binary_search_by(|it| (**it).cmp(permission)).ok()?;
            let definition = self.permissions.get(permission)?;
            Some(match definition.protection {
                Protection::Normal => true,
                Protection::Dangerous => {
                    package.application.system || package.settings.granted.contains(permission)
                }
                _ => package.signer == definition.signer,
            })
        };
        uid.is_privileged() || granted() == Some(true)
    }

    /// The permissions that a package asks for, in order of name.
    pub fn requested_permissions(&self, package: &str) -> &[Arc<str>] {
        self.package(package).map_or(&[], |package| &package.requests)
    }

    /// Whether `uid` may use `component`. Its own app always may.
    pub fn check_access(&self, uid: Uid, component: &ComponentInfo) -> Result<(), Denied> {
        if uid == component.uid() || uid.is_privileged() {
            return Ok(());
        }
        match &component.permission {
            _ if !component.exported => Err(Denied::NotExported),
            Some(needed) if !self.holds(uid, needed) => {
                Err(Denied::MissingPermission(needed.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Whether only the system may broadcast `action`.
    pub fn is_protected_broadcast(&self, action: &str) -> bool {
        let standard = action.strip_prefix("android.intent.action.");
        standard.is_some_and(|name| PROTECTED_ACTIONS.binary_search(&name).is_ok())
            || self.protected_broadcasts.contains_key(action)
    }
}
