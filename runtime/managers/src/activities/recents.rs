//! Whole tasks: listing the recent ones, returning to one, sending one back, removing one.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::fmt;

use morula_api::{
    ActivityFlags, ActivityInfo, ActivityToken, Bundle, DocumentLaunchMode, IntentFlags,
    RecentTask, StartError, TaskId, Uid,
};

use super::task::{Fate, Identity, Task, TaskKey, same_affinity};
use super::{Activities, ActivityManager, BadToken, LaunchId};
use crate::Caller;
use crate::packages::PackageManager;

/// How many tasks are remembered after their last activity has gone.
const MAX_CLOSED_TASKS: usize = 48;

/// Why a task could not be listed, shown or removed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TaskError {
    /// No such task is the caller's to manage. Home and the system manage all, apps their own.
    #[error("there is no task {0}")]
    NoSuchTask(TaskId),
    /// The task had to be started anew, and could not be.
    #[error(transparent)]
    Start(#[from] StartError),
}

struct Closed {
    id: TaskId,
    identity: Identity,
    last_active: i64,
}

/// The tasks that have ended and are still listed, oldest first.
#[derive(Default)]
pub(super) struct Recents(VecDeque<Closed>);

impl Recents {
    /// Drops the entries that a new task for `identity` takes the place of.
    pub fn supersede(&mut self, identity: &Identity) {
        let uid = identity.info.component.uid();
        self.0.retain(|Closed { identity: old, .. }| {
            old.info.component.uid() != uid
                || match (old.document(), identity.document()) {
                    (None, None) if same_affinity(&old.info, &identity.info) => false,
                    _ => !old.opens_the_same(identity),
                }
        });
    }

    fn remember(&mut self, Task { id, mut identity, last_active, .. }: Task) {
        // Extras can be large, and nothing limits how long the entry stays.
        *identity.intent.extras_mut() = Bundle::new();
        if self.0.len() == MAX_CLOSED_TASKS {
            self.0.pop_front();
        }
        self.0.push_back(Closed { id, identity, last_active });
    }
}

fn is_excluded(identity: &Identity) -> bool {
    identity.intent.flags().contains(IntentFlags::EXCLUDE_FROM_RECENTS)
}

/// A document leaves recents when it ends, unless its intent or its manifest says otherwise.
fn outlives_its_activities(identity: &Identity) -> bool {
    let passing_document = identity.document().is_some()
        && !identity.intent.flags().contains(IntentFlags::RETAIN_IN_RECENTS)
        && identity.info.document_launch_mode == DocumentLaunchMode::None;
    !(passing_document
        || is_excluded(identity)
        || identity.info.flags.contains(ActivityFlags::AUTO_REMOVE_FROM_RECENTS))
}

fn can_start(packages: &PackageManager, identity: &Identity) -> bool {
    let wanted = &identity.info.component;
    packages.get::<ActivityInfo>(&wanted.name).is_some_and(|it| it.component.uid() == wanted.uid())
}

impl Activities {
    /// The tasks that `uid` may manage, the most recently used first. Home is not among them.
    pub fn recent_tasks(&self, uid: Uid) -> Vec<RecentTask> {
        let hierarchy = &self.hierarchy;
        let open = hierarchy.front_to_back().filter_map(|key| {
            let task = &hierarchy[key];
            let listed = hierarchy.home != Some(key)
                && task.fate == Fate::Remembered
                && !is_excluded(&task.identity);
            listed
                .then(|| (task.last_active, task.id, &task.identity, hierarchy.top(key).is_some()))
        });
        let closed = self.recents.0.iter().map(|it| (it.last_active, it.id, &it.identity, false));
        let mut all: Vec<_> = open.chain(closed).filter(|it| self.manages(uid, it.2)).collect();
        all.sort_unstable_by_key(|&(last_active, ..)| Reverse(last_active));
        let entries = all.into_iter();
        entries
            .map(|(_, id, identity, running)| RecentTask::new(id, identity.info.clone(), running))
            .collect()
    }

    /// The text of `dumpsys activity recents`.
    pub fn dump_recents(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            writeln!(f, "ACTIVITY MANAGER RECENT TASKS (dumpsys activity recents)")?;
            self.recent_tasks(Uid::SYSTEM).iter().enumerate().try_for_each(|(place, task)| {
                let (id, name, running) = (task.id, task.activity.real_activity(), task.running);
                writeln!(f, "  * Recent #{place}: Task{{#{id} {name} running={running}}}")
            })
        })
    }

    fn manages(&self, uid: Uid, task: &Identity) -> bool {
        uid.is_privileged() || uid == task.info.component.uid() || self.is_home_app(uid)
    }

    fn open_task(&self, uid: Uid, id: TaskId) -> Option<TaskKey> {
        let task = self.hierarchy.front_to_back().find(|&task| self.hierarchy[task].id == id)?;
        self.manages(uid, &self.hierarchy[task].identity).then_some(task)
    }

    fn closed_task(&self, uid: Uid, id: TaskId) -> Result<usize, TaskError> {
        let mut closed = self.recents.0.iter();
        closed
            .position(|it| it.id == id && self.manages(uid, &it.identity))
            .ok_or(TaskError::NoSuchTask(id))
    }
}

impl ActivityManager<'_> {
    /// Returns to a recent task. One that has ended is started again, as a new task.
    pub fn move_task_to_front(
        &mut self,
        uid: Uid,
        id: TaskId,
    ) -> Result<Option<LaunchId>, TaskError> {
        let identity = match self.state.open_task(uid, id) {
            Some(task) => match self.state.hierarchy.top(task) {
                Some(top) => {
                    self.state.hierarchy.move_to_front(task);
                    self.state.user_leaving = true;
                    return Ok(self.begin_launch(top, None));
                }
                None => &self.state.hierarchy[task].identity,
            },
            None => &self.state.recents.0[self.state.closed_task(uid, id)?].identity,
        };
        let intent = identity.intent.clone().with_flags(IntentFlags::LAUNCHED_FROM_HISTORY);
        Ok(self.start_as(identity.launched_by, None, intent.into())?.launch)
    }

    /// Sends the task of one of the caller's activities behind all others, as `moveTaskToBack`.
    /// Returns whether it did: home never goes, and without `non_root` only the root may ask.
    pub fn move_task_to_back(
        &mut self,
        caller: Caller,
        token: ActivityToken,
        non_root: bool,
    ) -> Result<bool, BadToken> {
        let id = self.owned(caller, token)?;
        let hierarchy = &mut self.state.hierarchy;
        let task = hierarchy[id].task;
        let moves = hierarchy.home != Some(task) && (non_root || hierarchy.root(task) == Some(id));
        if moves {
            hierarchy.move_to_back(task);
        }
        Ok(moves)
    }

    /// Removes a task from recents and finishes its activities. Once they are destroyed, its
    /// app's processes are killed, but for those that the user would miss.
    pub fn remove_task(&mut self, uid: Uid, id: TaskId) -> Result<(), TaskError> {
        match self.state.open_task(uid, id).filter(|&task| self.state.hierarchy.home != Some(task))
        {
            Some(task) => {
                self.state.hierarchy[task].fate = Fate::Purged;
                self.finish_all(self.state.hierarchy.running(task).collect::<Vec<_>>());
            }
            None => {
                let place = self.state.closed_task(uid, id)?;
                let app = self.state.recents.0[place].identity.info.component.uid();
                let root = self.state.recents.0[place].identity.intent.clone();
                self.state.recents.0.remove(place);
                self.system.tasks_removed.push((app, Some(root)));
            }
        }
        Ok(())
    }

    /// Packages have come, gone or changed. Recents drops what can no longer be started, and home
    /// is looked for again when the event settles.
    pub(crate) fn packages_changed(&mut self) {
        self.state.recents.0.retain(|closed| can_start(&self.system.packages, &closed.identity));
    }

    pub(super) fn close_empty_tasks(&mut self) {
        while let Some(task) = self.state.hierarchy.pop_empty_task() {
            match task.fate {
                Fate::Remembered
                    if outlives_its_activities(&task.identity)
                        && can_start(&self.system.packages, &task.identity) =>
                {
                    self.state.recents.supersede(&task.identity);
                    self.state.recents.remember(task);
                }
                Fate::Remembered | Fate::Forgotten => {}
                Fate::Purged => {
                    self.system.tasks_removed.push((task.uid(), Some(task.identity.intent)))
                }
            }
        }
    }
}
