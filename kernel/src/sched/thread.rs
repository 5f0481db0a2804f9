//! A thread, and the lists that hold threads.

use crate::arch::arena::{Arena, Ref};
use crate::arch::context::Context;
use binder_driver::{ProcessKey, ThreadKey};
use sys::{DeviceId, Priority, Tid};

pub type Threads = Arena<ThreadKey, Thread>;
/// A thread, to the kernel. The driver of binder knows it by its key.
pub type ThreadRef = Ref<ThreadKey, Thread>;

/// What a thread sleeps on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    /// The driver knows what for.
    Binder,
    Futex(usize),
    // A thread that wakes from any of these makes its system call again.
    Child,
    ConsoleInput,
    ConsoleRoom,
    Log,
    LowMemory,
    Device(DeviceId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Running,
    Ready,
    Waiting(Wait),
}

pub struct Thread {
    pub context: Context,
    pub process: ProcessKey,
    pub tid: Tid,
    /// Its process's value of TTBR0_EL1.
    pub(super) space: u64,
    pub(super) state: State,
    /// What it runs at.
    pub(super) priority: Priority,
    /// What it asked for.
    pub(super) wanted: Priority,
    /// The most that its process may ask for.
    pub(super) ceiling: Priority,
    /// What its binder callers lend it.
    pub(super) floor: Priority,
    /// Its place among the deadlines.
    pub(super) deadline: Option<u32>,
    previous: Option<ThreadRef>,
    pub(super) next: Option<ThreadRef>,
}

impl Thread {
    pub fn new(
        context: Context,
        (process, space): (ProcessKey, u64),
        tid: Tid,
        wanted: Priority,
        ceiling: Priority,
    ) -> Self {
        Self {
            context,
            process,
            tid,
            space,
            state: State::Ready,
            priority: wanted.min(ceiling),
            wanted,
            ceiling,
            floor: Priority(0),
            deadline: None,
            previous: None,
            next: None,
        }
    }

    pub fn priority(&self) -> Priority {
        self.priority
    }

    pub fn wanted(&self) -> Priority {
        self.wanted
    }

    pub fn is_runnable(&self) -> bool {
        !matches!(self.state, State::Waiting(_))
    }

    #[inline(always)]
    pub(super) fn due_priority(&self) -> Priority {
        self.wanted.min(self.ceiling).max(self.floor)
    }
}

/// Threads in order. A thread is in one list at most.
#[derive(Clone, Copy)]
pub struct List {
    pub first: Option<ThreadRef>,
    last: Option<ThreadRef>,
}

impl List {
    pub const EMPTY: Self = Self { first: None, last: None };

    #[inline(always)]
    pub fn push_back(&mut self, threads: &mut Threads, key: ThreadRef) {
        let previous = self.last.replace(key);
        let thread = &mut threads[key];
        (thread.previous, thread.next) = (previous, None);
        *previous.map_or(&mut self.first, |previous| &mut threads[previous].next) = Some(key);
    }

    pub fn push_front(&mut self, threads: &mut Threads, key: ThreadRef) {
        let next = self.first.replace(key);
        let thread = &mut threads[key];
        (thread.previous, thread.next) = (None, next);
        *next.map_or(&mut self.last, |next| &mut threads[next].previous) = Some(key);
    }

    #[inline(always)]
    pub fn pop_front(&mut self, threads: &mut Threads) -> Option<ThreadRef> {
        let first = self.first?;
        self.first = threads[first].next;
        *self.first.map_or(&mut self.last, |next| &mut threads[next].previous) = None;
        Some(first)
    }

    #[inline(always)]
    pub fn remove(&mut self, threads: &mut Threads, key: ThreadRef) {
        let Thread { previous, next, .. } = threads[key];
        *previous.map_or(&mut self.first, |previous| &mut threads[previous].next) = next;
        *next.map_or(&mut self.last, |next| &mut threads[next].previous) = previous;
    }
}
