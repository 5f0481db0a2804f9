//! A stack of activities, and the identity by which later launches find it.

use alloc::sync::Arc;
use alloc::vec::Vec;

use morula_api::{ActivityFlags, ActivityInfo, Intent, IntentFlags, TaskId, Uid, Uri};

use super::record::ActivityId;

slotmap::new_key_type! {
    pub(super) struct TaskKey;
}

/// A launch: which activity, with what intent, at whose request. A task stands for one.
#[derive(Clone)]
pub(super) struct Identity {
    pub info: Arc<ActivityInfo>,
    pub intent: Intent,
    pub launched_by: Uid,
}

impl Identity {
    /// `Some` if the task is a document's, with the document's URI if it has one.
    pub fn document(&self) -> Option<Option<&Uri>> {
        self.intent.flags().contains(IntentFlags::NEW_DOCUMENT).then(|| self.intent.data())
    }

    /// Whether the two name the same activity, and the same document if any.
    pub fn opens_the_same(&self, other: &Self) -> bool {
        self.info.real_activity() == other.info.real_activity()
            && self.document().flatten() == other.document().flatten()
    }
}

/// What becomes of a task once its last activity has gone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// It stays in recents, if its identity allows.
    Remembered,
    Forgotten,
    /// The user removed it, so its app's idle processes go with it.
    Purged,
}

pub(super) struct Task {
    pub id: TaskId,
    /// Bottom to top, finishing ones included.
    pub stack: Vec<ActivityId>,
    pub identity: Identity,
    /// Its first activity. Launches find the task by that one's affinity for good.
    pub founder: Arc<ActivityInfo>,
    /// Whether home comes forward with it, so that Back leads there.
    pub on_home: bool,
    /// Its place among the tasks: higher is nearer the front.
    pub rank: i64,
    /// The rank that it had when last in front, which orders recents.
    pub last_active: i64,
    pub fate: Fate,
}

impl Task {
    pub fn new(id: TaskId, identity: Identity) -> Self {
        Self {
            id,
            stack: Vec::new(),
            founder: identity.info.clone(),
            on_home: identity.intent.flags().contains(IntentFlags::TASK_ON_HOME),
            identity,
            rank: 0,
            last_active: 0,
            fate: Fate::Remembered,
        }
    }

    /// The app that it belongs to. Its identity never passes to another.
    pub fn uid(&self) -> Uid {
        self.founder.component.uid()
    }

    /// Takes on `identity`, if the present one can be relinquished.
    pub fn offer_identity(&mut self, identity: &Identity) {
        if self.identity.info.flags.contains(ActivityFlags::RELINQUISH_TASK_IDENTITY)
            && identity.info.component.uid() == self.uid()
        {
            self.identity = identity.clone();
        }
    }
}

/// Affinities count within one app only, so that no app can slip into another's task.
pub(super) fn same_affinity(a: &ActivityInfo, b: &ActivityInfo) -> bool {
    a.component.uid() == b.component.uid()
        && a.task_affinity.is_some()
        && a.task_affinity == b.task_affinity
}
