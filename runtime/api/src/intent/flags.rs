//! The flags of an intent.

bitflags::bitflags! {
    /// Android's `Intent.FLAG_*`, with the same values. `FLAG_ACTIVITY_NEW_TASK` is `NEW_TASK`.
    ///
    /// Activity and receiver flags share bits. Bits with no name here are carried along.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct IntentFlags: u32 {
        /// Finish the activity as soon as the user leaves it.
        const NO_HISTORY = 0x4000_0000;
        /// If the activity is on top of its task, give it the intent instead of making another.
        const SINGLE_TOP = 0x2000_0000;
        /// Start in the task of the activity's affinity, making one if there is none.
        const NEW_TASK = 0x1000_0000;
        /// With `NEW_TASK` or `NEW_DOCUMENT`: always make a task.
        const MULTIPLE_TASK = 0x0800_0000;
        /// If the activity is in the task, finish those above it.
        const CLEAR_TOP = 0x0400_0000;
        /// The new activity's result goes to whoever waits for the caller's.
        const FORWARD_RESULT = 0x0200_0000;
        /// The caller is about to finish: the activity under it counts as the top.
        const PREVIOUS_IS_TOP = 0x0100_0000;
        /// Keep the new task out of recents.
        const EXCLUDE_FROM_RECENTS = 0x0080_0000;
        /// Set by the system when the launch brought an existing task forward.
        const BROUGHT_TO_FRONT = 0x0040_0000;
        /// Reparent and clear activities as the task's attributes ask. Launchers set it.
        const RESET_TASK_IF_NEEDED = 0x0020_0000;
        /// Set by the system on a launch from recents.
        const LAUNCHED_FROM_HISTORY = 0x0010_0000;
        /// Open the intent's data in a task of its own.
        const NEW_DOCUMENT = 0x0008_0000;
        /// The older meaning of `NEW_DOCUMENT`: a reset clears the task from this activity up.
        const CLEAR_WHEN_TASK_RESET = 0x0008_0000;
        /// The user did not ask for this launch: give no user-leave hint.
        const NO_USER_ACTION = 0x0004_0000;
        /// If the activity is in the task, move it to the top.
        const REORDER_TO_FRONT = 0x0002_0000;
        /// Do not animate the change of activity.
        const NO_ANIMATION = 0x0001_0000;
        /// With `NEW_TASK`: empty the task first.
        const CLEAR_TASK = 0x0000_8000;
        /// With `NEW_TASK`: put the task right above home.
        const TASK_ON_HOME = 0x0000_4000;
        /// Keep a document's task in recents after it finishes.
        const RETAIN_IN_RECENTS = 0x0000_2000;
        /// With `NEW_TASK`: reuse only a task that has the activity. There is no split screen.
        const LAUNCH_ADJACENT = 0x0000_1000;

        /// Skip receivers declared in manifests.
        const RECEIVER_REGISTERED_ONLY = 0x4000_0000;
        /// Take the place of an equal broadcast that is still queued.
        const RECEIVER_REPLACE_PENDING = 0x2000_0000;
        /// Deliver with foreground priority and the shorter deadline.
        const RECEIVER_FOREGROUND = 0x1000_0000;
        /// Receivers cannot abort this ordered broadcast.
        const RECEIVER_NO_ABORT = 0x0800_0000;

        /// Let the recipient read the intent's URI.
        const GRANT_READ_URI_PERMISSION = 0x01;
        /// Let the recipient write the intent's URI.
        const GRANT_WRITE_URI_PERMISSION = 0x02;
        /// Do not match components of stopped packages.
        const EXCLUDE_STOPPED_PACKAGES = 0x10;
        /// Match components of stopped packages too.
        const INCLUDE_STOPPED_PACKAGES = 0x20;
        /// A URI grant covers every path under the URI.
        const GRANT_PREFIX_URI_PERMISSION = 0x80;
    }
}
