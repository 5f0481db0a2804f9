//! The threads that wait for a core: one queue for all cores, with a list for each priority.

use super::ThreadRef;
use super::thread::{List, Threads};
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
    pub fn push_back(&mut self, threads: &mut Threads, key: ThreadRef) {
        let level = level(threads[key].priority);
        self.lists[level].push_back(threads, key);
        self.levels |= 1 << level;
    }

    pub fn push_front(&mut self, threads: &mut Threads, key: ThreadRef) {
        let level = level(threads[key].priority);
        self.lists[level].push_front(threads, key);
        self.levels |= 1 << level;
    }

    pub fn remove(&mut self, threads: &mut Threads, key: ThreadRef) {
        let level = level(threads[key].priority);
        self.lists[level].remove(threads, key);
        self.note_if_empty(level);
    }

    /// Takes the first thread of the highest priority.
    #[inline(always)]
    pub fn pop(&mut self, threads: &mut Threads) -> Option<ThreadRef> {
        let level = self.levels.checked_ilog2()? as usize;
        let first = self.lists[level].pop_front(threads);
        self.note_if_empty(level);
        first
    }

    pub fn first_at(&self, priority: Priority) -> Option<ThreadRef> {
        self.lists[level(priority)].first
    }

    #[inline(always)]
    fn note_if_empty(&mut self, level: usize) {
        if self.lists[level].first.is_none() {
            self.levels &= !(1 << level);
        }
    }
}
