//! The permissions that the system defines. An app asks for one with `<uses-permission>`.

/// Receive `BOOT_COMPLETED`. Any app may have it.
pub const RECEIVE_BOOT_COMPLETED: &str = "android.permission.RECEIVE_BOOT_COMPLETED";
/// Run a foreground service. Any app may have it.
pub const FOREGROUND_SERVICE: &str = "android.permission.FOREGROUND_SERVICE";
/// Send sticky broadcasts. Any app may have it.
pub const BROADCAST_STICKY: &str = "android.permission.BROADCAST_STICKY";
/// List, move and remove other apps' tasks. For the system image only.
pub const MANAGE_ACTIVITY_TASKS: &str = "android.permission.MANAGE_ACTIVITY_TASKS";
/// See other apps' processes and memory. For the system image only.
pub const DUMP: &str = "android.permission.DUMP";
/// Enable and disable other apps and their components. For the system image only.
pub const CHANGE_COMPONENT_ENABLED_STATE: &str =
    "android.permission.CHANGE_COMPONENT_ENABLED_STATE";
