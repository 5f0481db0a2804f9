//! What a manifest says about an activity.

use alloc::sync::Arc;

use super::{ApplicationInfo, ComponentInfo};
use crate::ComponentName;

/// An `<activity>`, or an `<activity-alias>` with the attributes of its target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ActivityInfo {
    /// Name, process and who may start it.
    pub component: ComponentInfo,
    /// For an alias, the activity that it stands for.
    pub target: Option<ComponentName>,
    /// `android:launchMode`.
    pub launch_mode: LaunchMode,
    /// `android:documentLaunchMode`.
    pub document_launch_mode: DocumentLaunchMode,
    /// The task that it prefers. `None` is an affinity for no task.
    pub task_affinity: Option<Arc<str>>,
    /// Its boolean attributes.
    pub flags: ActivityFlags,
    /// The changes that it handles itself, without being recreated.
    pub config_changes: ConfigChanges,
}

impl ActivityInfo {
    /// The activity `class` of `application`.
    #[doc(hidden)]
    pub fn new(application: &Arc<ApplicationInfo>, class: &str) -> Self {
        Self {
            component: ComponentInfo::new(application, class),
            target: None,
            launch_mode: LaunchMode::Standard,
            document_launch_mode: DocumentLaunchMode::None,
            task_affinity: application.task_affinity.clone(),
            flags: ActivityFlags::empty(),
            config_changes: ConfigChanges::empty(),
        }
    }

    /// The activity whose code runs: the target of an alias, else this one.
    pub fn real_activity(&self) -> &ComponentName {
        self.target.as_ref().unwrap_or(&self.component.name)
    }
}

/// How instances of an activity are placed in tasks. The values are Android's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LaunchMode {
    /// A new instance for every launch.
    #[default]
    Standard = 0,
    /// An instance on top of the task gets the intent instead.
    SingleTop = 1,
    /// One instance, in the task of its affinity; a launch clears what is above it.
    SingleTask = 2,
    /// One instance, alone in its task.
    SingleInstance = 3,
    /// Only ever the root of a task, of which there may be several.
    SingleInstancePerTask = 4,
}

/// Whether a launch opens a task for the intent's data. The values are Android's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DocumentLaunchMode {
    /// As the intent's flags say.
    #[default]
    None = 0,
    /// One task for each document.
    IntoExisting = 1,
    /// A new task for every launch.
    Always = 2,
    /// Never, whatever the intent's flags say.
    Never = 3,
}

bitflags::bitflags! {
    /// An activity's boolean attributes, with the values of Android's `ActivityInfo.FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ActivityFlags: u32 {
        /// Finished when its task is reset.
        const FINISH_ON_TASK_LAUNCH = 0x2;
        /// As a task's root: a reset clears all above it.
        const CLEAR_TASK_ON_LAUNCH = 0x4;
        /// As a task's root: the task is not cleared for having been left long.
        const ALWAYS_RETAIN_TASK_STATE = 0x8;
        /// Can be restarted without saved state.
        const STATE_NOT_NEEDED = 0x10;
        /// As a task's root: the task stays out of recents.
        const EXCLUDE_FROM_RECENTS = 0x20;
        /// Moves to the task of its affinity when that is reset.
        const ALLOW_TASK_REPARENTING = 0x40;
        /// Finished as soon as the user leaves it.
        const NO_HISTORY = 0x80;
        /// As a task's root: the next activity gives the task its identity.
        const RELINQUISH_TASK_IDENTITY = 0x1000;
        /// As a task's root: the task leaves recents when its last activity finishes.
        const AUTO_REMOVE_FROM_RECENTS = 0x2000;
        /// Its theme is translucent or floating, so what is under it stays visible.
        const TRANSLUCENT = 0x0100_0000;
        /// Its theme shows no window, so it has to finish before it would resume.
        const NO_DISPLAY = 0x0200_0000;
    }
}

bitflags::bitflags! {
    /// Parts of the configuration, with the values of Android's `ActivityInfo.CONFIG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ConfigChanges: u32 {
        /// The mobile country code.
        const MCC = 0x1;
        /// The mobile network code.
        const MNC = 0x2;
        /// The language and region.
        const LOCALE = 0x4;
        /// The kind of touch screen.
        const TOUCHSCREEN = 0x8;
        /// The kind of keyboard.
        const KEYBOARD = 0x10;
        /// Whether the keyboard can be reached.
        const KEYBOARD_HIDDEN = 0x20;
        /// The kind of navigation device.
        const NAVIGATION = 0x40;
        /// Portrait or landscape.
        const ORIENTATION = 0x80;
        /// The screen's size class.
        const SCREEN_LAYOUT = 0x100;
        /// Night mode, or the kind of device.
        const UI_MODE = 0x200;
        /// The screen's width and height.
        const SCREEN_SIZE = 0x400;
        /// The screen's shorter side.
        const SMALLEST_SCREEN_SIZE = 0x800;
        /// The screen's density.
        const DENSITY = 0x1000;
        /// The direction of writing.
        const LAYOUT_DIRECTION = 0x2000;
        /// The screen's gamut and range.
        const COLOR_MODE = 0x4000;
        /// The grammatical gender that the user is addressed in.
        const GRAMMATICAL_GENDER = 0x8000;
        /// The weight of text.
        const FONT_WEIGHT_ADJUSTMENT = 0x1000_0000;
        /// The size of text.
        const FONT_SCALE = 0x4000_0000;
    }
}
