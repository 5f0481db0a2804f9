//! The sleeping threads that have a deadline: a binary heap in which each knows its place, so that
//! waking one early is as cheap as its time-out.

use super::ThreadRef;
use super::thread::Threads;
use alloc::vec::Vec;
use binder_driver::table::make_room;
use sys::{Instant, Result};

pub struct Deadlines(Vec<(Instant, ThreadRef)>);

impl Deadlines {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Makes room for this many threads, so that going to sleep cannot fail.
    pub fn reserve(&mut self, threads: usize) -> Result<()> {
        make_room(&mut self.0, threads, usize::MAX, |_| Ok(()))
    }

    pub fn earliest(&self) -> Option<(Instant, ThreadRef)> {
        self.0.first().copied()
    }

    pub fn insert(&mut self, threads: &mut Threads, key: ThreadRef, deadline: Instant) {
        self.0.push((deadline, key));
        self.sift(threads, self.0.len() - 1);
    }

    /// Removes the entry at `place`, which its thread has forgotten.
    pub fn remove(&mut self, threads: &mut Threads, place: u32) {
        self.0.swap_remove(place as usize);
        if (place as usize) < self.0.len() {
            self.sift(threads, place as usize);
        }
    }

    /// Moves the entry at `place` up or down to where it belongs.
    fn sift(&mut self, threads: &mut Threads, mut place: usize) {
        let entry = self.0[place];
        loop {
            let time = |place: &usize| self.0.get(*place).map_or(Instant::NEVER, |entry| entry.0);
            let parent = place.checked_sub(1).map(|it| it / 2).filter(|it| time(it) > entry.0);
            let child = core::cmp::min_by_key(2 * place + 1, 2 * place + 2, time);
            let Some(other) = parent.or((time(&child) < entry.0).then_some(child)) else { break };
            self.put(threads, place, self.0[other]);
            place = other;
        }
        self.put(threads, place, entry);
    }

    fn put(&mut self, threads: &mut Threads, place: usize, entry: (Instant, ThreadRef)) {
        self.0[place] = entry;
        threads[entry.1].deadline = Some(place as u32);
    }
}
