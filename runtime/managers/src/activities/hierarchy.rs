//! Which activities are in which task, and the order of both.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use morula_api::{ActivityFlags, ComponentName, TaskId, Uid};
use slotmap::SlotMap;

use super::record::{ActivityId, Record};
use super::task::{Fate, Identity, Task, TaskKey};
use crate::by_uid::ByUid;
use crate::processes::ProcessId;

#[derive(Default)]
pub(super) struct Hierarchy {
    records: SlotMap<ActivityId, Record>,
    tasks: SlotMap<TaskKey, Task>,
    /// Back to front, and so sorted by rank.
    order: Vec<TaskKey>,
    records_by_uid: ByUid<ActivityId>,
    tasks_by_uid: ByUid<TaskKey>,
    /// Keeps its place even while empty, so that Back still leads home after home has died.
    pub home: Option<TaskKey>,
    /// A launch may refill a task that it has cleared, so these last until the event is over.
    emptied: Vec<TaskKey>,
    last_task_id: u32,
    last_rank: i64,
}

impl Hierarchy {
    pub fn get(&self, id: ActivityId) -> Option<&Record> {
        self.records.get(id)
    }

    pub fn front_to_back(&self) -> impl Iterator<Item = TaskKey> {
        self.order.iter().rev().copied()
    }

    pub fn hindmost(&self) -> Option<TaskKey> {
        self.order.first().copied()
    }

    /// The activities of a task that are not finishing, top to bottom.
    pub fn running(&self, task: TaskKey) -> impl DoubleEndedIterator<Item = ActivityId> {
        self[task].stack.iter().rev().copied().filter(|&id| !self[id].finishing)
    }

    pub fn top(&self, task: TaskKey) -> Option<ActivityId> {
        self.running(task).next()
    }

    pub fn root(&self, task: TaskKey) -> Option<ActivityId> {
        self.running(task).next_back()
    }

    /// The frontmost task that has an activity running.
    pub fn front_task(&self) -> Option<TaskKey> {
        self.front_to_back().find(|&task| self.top(task).is_some())
    }

    /// The topmost instance of `activity` in a task.
    pub fn find_in(&self, task: TaskKey, activity: &ComponentName) -> Option<ActivityId> {
        self.running(task).find(|&id| self[id].name() == activity)
    }

    /// The running activities above `id` in its task, top to bottom.
    pub fn above(&self, id: ActivityId) -> Vec<ActivityId> {
        self.running(self[id].task).take_while(|&other| other != id).collect()
    }

    /// The running activities below `id` in its task, top to bottom.
    pub fn below(&self, id: ActivityId) -> impl Iterator<Item = ActivityId> {
        self.running(self[id].task).skip_while(move |&other| other != id).skip(1)
    }

    /// The lowest activity that does not relinquish the task's identity to the one above it.
    pub fn effective_root(&self, task: TaskKey) -> Option<ActivityId> {
        let mut upward = self.running(task).rev();
        let mut root = upward.next()?;
        for next in upward {
            if !self[root].has(ActivityFlags::RELINQUISH_TASK_IDENTITY)
                || self[root].uid() != self[next].uid()
            {
                break;
            }
            root = next;
        }
        Some(root)
    }

    pub fn records_of(&self, uid: Uid) -> impl Iterator<Item = ActivityId> {
        self.records_by_uid.get(uid)
    }

    pub fn tasks_of(&self, uid: Uid) -> impl Iterator<Item = TaskKey> {
        self.tasks_by_uid.get(uid)
    }

    /// The activities that are in `process` or wait for it.
    pub fn hosted_by(&self, process: ProcessId, uid: Uid) -> impl Iterator<Item = ActivityId> {
        self.records_of(uid).filter(move |&id| self[id].process == Some(process))
    }

    /// Makes an empty task, in front of all others.
    pub fn create_task(&mut self, identity: Identity) -> TaskKey {
        self.last_task_id = self.last_task_id.wrapping_add(1);
        let task = self.tasks.insert(Task::new(TaskId(self.last_task_id), identity));
        self.tasks_by_uid.insert(self[task].uid(), task);
        self.put_in_front(task);
        task
    }

    /// Makes `task` the home task, in place of any other.
    pub fn set_home(&mut self, task: TaskKey) {
        if let Some(old) =
            self.home.replace(task).filter(|&old| old != task && self.top(old).is_none())
        {
            self[old].fate = Fate::Forgotten;
            self.emptied.push(old);
        }
    }

    pub fn move_to_front(&mut self, task: TaskKey) {
        if let Some(home) = self.home.filter(|_| self[task].on_home) {
            self.unlink(home);
            self.put_in_front(home);
        }
        self.unlink(task);
        self.put_in_front(task);
    }

    pub fn move_to_back(&mut self, task: TaskKey) {
        self.unlink(task);
        self[task].rank = self.order.first().map_or(0, |&last| self[last].rank - 1);
        self.order.insert(0, task);
    }

    /// Puts a new activity on top of its task.
    pub fn add(&mut self, record: Record) -> ActivityId {
        let (uid, task) = (record.uid(), record.task);
        let id = self.records.insert(record);
        self.records_by_uid.insert(uid, id);
        self[task].stack.push(id);
        self[task].fate = Fate::Remembered;
        self.update_identity(task);
        id
    }

    /// Moves an activity into `task`, with `height` others below it, or to the top.
    pub fn reparent(&mut self, id: ActivityId, task: TaskKey, height: Option<usize>) {
        self.take_from_stack(id);
        self[id].task = task;
        self[task].fate = Fate::Remembered;
        let stack = &mut self[task].stack;
        stack.insert(height.map_or(stack.len(), |height| height.min(stack.len())), id);
        self.update_identity(task);
    }

    pub fn remove(&mut self, id: ActivityId) {
        self.take_from_stack(id);
        self.records_by_uid.remove(self[id].uid(), id);
        self.records.remove(id);
    }

    /// Takes out a task that has lost its last activity.
    pub fn pop_empty_task(&mut self) -> Option<Task> {
        while let Some(task) = self.emptied.pop() {
            if self.home != Some(task) && self.tasks.get(task).is_some_and(|it| it.stack.is_empty())
            {
                self.unlink(task);
                self.tasks_by_uid.remove(self[task].uid(), task);
                return self.tasks.remove(task);
            }
        }
        None
    }

    fn take_from_stack(&mut self, id: ActivityId) {
        let task = self[id].task;
        self[task].stack.retain(|&other| other != id);
        if self[task].stack.is_empty() {
            self.emptied.push(task);
        }
        self.update_identity(task);
    }

    fn update_identity(&mut self, task: TaskKey) {
        if self[task].identity.info.flags.contains(ActivityFlags::RELINQUISH_TASK_IDENTITY)
            && let Some(root) = self.effective_root(task)
        {
            let identity = self[root].identity();
            self[task].offer_identity(&identity);
        }
    }

    fn put_in_front(&mut self, task: TaskKey) {
        self.last_rank += 1;
        (self[task].rank, self[task].last_active) = (self.last_rank, self.last_rank);
        self.order.push(task);
    }

    fn unlink(&mut self, task: TaskKey) {
        if let Ok(place) = self.order.binary_search_by_key(&self[task].rank, |&it| self[it].rank) {
            self.order.remove(place);
        }
    }
}

macro_rules! index {
    ($key:ty => $value:ty, $table:ident) => {
        impl Index<$key> for Hierarchy {
            type Output = $value;

            fn index(&self, key: $key) -> &$value {
                &self.$table[key]
            }
        }

        impl IndexMut<$key> for Hierarchy {
            fn index_mut(&mut self, key: $key) -> &mut $value {
                &mut self.$table[key]
            }
        }
    };
}

index!(ActivityId => Record, records);
index!(TaskKey => Task, tasks);
