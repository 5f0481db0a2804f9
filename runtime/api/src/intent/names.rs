//! Android's standard actions, categories and extras.

/// What an intent asks for, or what a broadcast reports.
pub mod action {
    /// Start at an app's entry point.
    pub const MAIN: &str = "android.intent.action.MAIN";
    /// Show the data.
    pub const VIEW: &str = "android.intent.action.VIEW";
    /// Let the user change the data.
    pub const EDIT: &str = "android.intent.action.EDIT";
    /// Add an item to the data.
    pub const INSERT: &str = "android.intent.action.INSERT";
    /// Let the user choose an item, and return it.
    pub const PICK: &str = "android.intent.action.PICK";
    /// Deliver the extras to someone.
    pub const SEND: &str = "android.intent.action.SEND";
    /// The system has booted.
    pub const BOOT_COMPLETED: &str = "android.intent.action.BOOT_COMPLETED";
    /// The package that the data names was installed.
    pub const PACKAGE_ADDED: &str = "android.intent.action.PACKAGE_ADDED";
    /// The package that the data names was upgraded.
    pub const PACKAGE_REPLACED: &str = "android.intent.action.PACKAGE_REPLACED";
    /// The package that the data names, or a component of it, was enabled or disabled.
    pub const PACKAGE_CHANGED: &str = "android.intent.action.PACKAGE_CHANGED";
    /// The package that the data names was uninstalled.
    pub const PACKAGE_REMOVED: &str = "android.intent.action.PACKAGE_REMOVED";
    /// The data of the package that the data names was erased.
    pub const PACKAGE_DATA_CLEARED: &str = "android.intent.action.PACKAGE_DATA_CLEARED";
    /// The package that the data names was force-stopped.
    pub const PACKAGE_RESTARTED: &str = "android.intent.action.PACKAGE_RESTARTED";
    /// The package that the data names was uninstalled, and not as part of an upgrade.
    pub const PACKAGE_FULLY_REMOVED: &str = "android.intent.action.PACKAGE_FULLY_REMOVED";
    /// The package that receives this was upgraded.
    pub const MY_PACKAGE_REPLACED: &str = "android.intent.action.MY_PACKAGE_REPLACED";
    /// The device has woken. For registered receivers only.
    pub const SCREEN_ON: &str = "android.intent.action.SCREEN_ON";
    /// The device has gone to sleep. For registered receivers only.
    pub const SCREEN_OFF: &str = "android.intent.action.SCREEN_OFF";
    /// The configuration has changed. For registered receivers only.
    pub const CONFIGURATION_CHANGED: &str = "android.intent.action.CONFIGURATION_CHANGED";
    /// The user's language has changed.
    pub const LOCALE_CHANGED: &str = "android.intent.action.LOCALE_CHANGED";
}

/// What kind of component an intent is for.
pub mod category {
    /// A filter has to list this to take part in implicit activity launches.
    pub const DEFAULT: &str = "android.intent.category.DEFAULT";
    /// An activity that the launcher shows.
    pub const LAUNCHER: &str = "android.intent.category.LAUNCHER";
    /// The home screen.
    pub const HOME: &str = "android.intent.category.HOME";
    /// An activity that is safe to start from a link.
    pub const BROWSABLE: &str = "android.intent.category.BROWSABLE";
}

/// The keys of standard extras.
pub mod extra {
    /// With the intent for home: a package for the launcher to start, as if the user had chosen it.
    pub const OPEN: &str = "morula.intent.extra.OPEN";
    /// With the intent for home: true if the user has asked for the recent tasks.
    pub const RECENTS: &str = "morula.intent.extra.RECENTS";
    /// The text that is sent.
    pub const TEXT: &str = "android.intent.extra.TEXT";
    /// The uid of the package that a broadcast is about, as an int.
    pub const UID: &str = "android.intent.extra.UID";
    /// True if a package was removed or added as part of an upgrade.
    pub const REPLACING: &str = "android.intent.extra.REPLACING";
}
