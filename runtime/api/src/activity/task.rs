//! Tasks, as apps see them.

use alloc::sync::Arc;
use core::fmt;

use crate::ActivityInfo;

/// A task's number. Numbers are not used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(pub u32);

impl fmt::Display for TaskId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A task that the user can return to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RecentTask {
    /// Its number.
    pub id: TaskId,
    /// The activity that it stands for, with its label and icon.
    pub activity: Arc<ActivityInfo>,
    /// Whether it still has activities. If not, returning to it starts it anew.
    pub running: bool,
}

impl RecentTask {
    /// The task `id`, which stands for `activity`.
    pub fn new(id: TaskId, activity: Arc<ActivityInfo>, running: bool) -> Self {
        Self { id, activity, running }
    }
}

/// How much goes when an activity finishes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FinishScope {
    /// The activity alone.
    #[default]
    Activity,
    /// Those right below it that have its affinity too, as `finishAffinity`.
    Affinity,
    /// If it is its task's root, the task and its entry in recents, as `finishAndRemoveTask`.
    Task,
}
