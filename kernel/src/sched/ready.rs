//! The threads that wait for a core: one queue for all cores, with a list for each priority.

use super::thread::{List, Threads};
use binder_driver::ThreadKey;
use sys::Priority;

const LEVELS: usize = Priority::MAX.0 as usize + 1;

pub struct ReadyQueue {
    lists: [List; LEVELS],
    /// A bit for each list that is not empty.
    levels: u32,
}

fn level(priority: Priority) -> usize {
    usize::from(priority.0) % LEVELS
}

impl ReadyQueue {
    pub const fn new() -> Self {
        Self { lists: [List::EMPTY; _], levels: 0 }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.levels == 0
    }

    #[inline(always)]
    pub fn has_above(&self, priority: Priority) -> bool {
        self.levels >> level(priority) > 1
    }

    #[inline(always)]
    pub fn push_back(&mut self, threads: &mut Threads, key: ThreadKey) {
        let level = level(threads[key].priority);
        self.lists[level].push_back(threads, key);
        self.levels |= 1 << level;
    }

    pub fn push_front(&mut self, threads: &mut Threads, key: ThreadKey) {
        let level = level(threads[key].priority);
        self.lists[level].push_front(threads, key);
        self.levels |= 1 << level;
    }

    pub fn remove(&mut self, threads: &mut Threads, key: ThreadKey) {
        self.remove_at(threads, level(threads[key].priority), key);
    }

    /// Takes the first thread of the highest priority.
    #[inline(always)]
    pub fn pop(&mut self, threads: &mut Threads) -> Option<ThreadKey> {
        let level = self.levels.checked_ilog2()? as usize;
        let key = self.lists[level].first?;
        self.remove_at(threads, level, key);
        Some(key)
    }

    pub fn first_at(&self, priority: Priority) -> Option<ThreadKey> {
        self.lists[level(priority)].first
    }

    #[inline(always)]
    fn remove_at(&mut self, threads: &mut Threads, level: usize, key: ThreadKey) {
        self.lists[level].remove(threads, key);
        if self.lists[level].first.is_none() {
            self.levels &= !(1 << level);
        }
    }
}
