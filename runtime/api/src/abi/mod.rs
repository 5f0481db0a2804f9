//! How the framework and an app call each other. Only they have any use for it.
//!
//! The two share a process but not a compiler, so all that crosses is `#[repr(C)]`: integers,
//! borrowed text, lent parcels, opaque handles and `extern "C"` functions. The app's ELF has one
//! [`Entry`], which takes the [`Host`] table and returns the [`App`] table.
//!
//! A package must run on every later system. So each table starts with its size and only grows at
//! its end, a [`Callback`]'s arguments only grow at theirs, and no number is ever reused.

mod callback;
mod classes;
#[allow(unsafe_code)]
mod glyph;
pub mod queue;
#[allow(unsafe_code)]
mod values;

pub use callback::{Answer, Callback, InstanceId};
pub use classes::{CLASSES_SECTION, declared_classes, is_class};
pub use glyph::{Glyph, Typeface};
pub use values::{Lent, Sink, Task, Text};

use crate::Stamp;
use core::{ffi::c_void, ptr::NonNull, sync::atomic::AtomicU32};

/// The entry point of an app's ELF. It is called once, on the main thread.
pub type Entry = extern "C" fn(&'static Host) -> &'static App;

/// What an app offers the framework.
#[derive(Debug)]
#[repr(C)]
pub struct App {
    /// The size of this table.
    pub size: usize,
    /// The size of the [`Host`] table that the app was built with. A smaller one will not do.
    pub host_size: usize,
    /// Runs a callback on the main thread. If it has a result, that goes to the sink.
    pub call: extern "C" fn(Callback, InstanceId, arguments: Lent, result: Sink) -> Answer,
}

/// Nanoseconds since power-on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Uptime(pub u64);

impl Uptime {
    /// A deadline that never comes.
    pub const NEVER: Self = Self(u64::MAX);
}

/// One of the framework's loopers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct LooperHandle(pub NonNull<c_void>);

/// A task's place in a looper's queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub struct Ticket {
    /// When the task is due.
    pub due: Uptime,
    /// Orders the tasks that are due together. It is zero if the task was refused.
    pub serial: u64,
}

/// What the framework offers an app. Any thread may call it.
#[derive(Debug)]
#[repr(C)]
pub struct Host {
    /// The size of this table.
    pub size: usize,
    /// The way to other processes.
    pub transport: &'static binder::abi::Transport,

    /// As `GlobalAlloc::alloc`.
    pub allocate: unsafe extern "C" fn(size: usize, align: usize) -> *mut u8,
    /// As `GlobalAlloc::realloc`.
    pub reallocate: unsafe extern "C" fn(*mut u8, size: usize, align: usize, new: usize) -> *mut u8,
    /// As `GlobalAlloc::dealloc`.
    pub free: unsafe extern "C" fn(*mut u8, size: usize, align: usize),

    /// Writes a line to the log, with one of Android's priorities from 2 (verbose) to 7 (fatal).
    pub log: extern "C" fn(priority: u32, tag: Text, message: Text),
    /// Reports a panic and ends the process.
    pub crash: extern "C" fn(message: Text) -> !,
    /// The time.
    pub uptime: extern "C" fn() -> Uptime,
    /// The machine's counters.
    pub stamp: extern "C" fn() -> Stamp,

    /// The app's package.
    pub package_name: extern "C" fn() -> Text<'static>,
    /// Gives the sink the `Configuration` that the process last heard of.
    pub configuration: extern "C" fn(Sink),
    /// Gives the sink the binder of one of the system's services, if it is there.
    pub service: extern "C" fn(name: Text, Sink),
    /// Has an activity replaced by a new instance, once the main thread is free.
    pub activity_recreate: extern "C" fn(InstanceId),

    /// The system's typeface.
    pub typeface: Typeface,

    /// Opens a span of this thread in the trace, and says whether it is recorded.
    pub trace_begin: extern "C" fn(name: Text) -> bool,
    /// Closes one that is.
    pub trace_end: extern "C" fn(),

    /// Runs a task on a new thread, and says whether it could.
    pub thread_spawn: extern "C" fn(Task) -> bool,
    /// Sleeps while `word` holds `expected`, until it is woken or `deadline`. It may return early.
    pub futex_wait: extern "C" fn(word: &AtomicU32, expected: u32, deadline: Uptime),
    /// Wakes up to `count` threads that sleep on `word`.
    pub futex_wake: extern "C" fn(word: &AtomicU32, count: u32),

    /// The main thread's looper, which lasts as long as the process.
    pub looper_main: extern "C" fn() -> LooperHandle,
    /// Makes a looper. The functions below take a handle that has not been released.
    pub looper_create: extern "C" fn() -> LooperHandle,
    /// Gives up a handle from `looper_create`.
    pub looper_release: unsafe extern "C" fn(LooperHandle),
    /// Runs a looper on this thread until it quits.
    pub looper_run: unsafe extern "C" fn(LooperHandle),
    /// Whether this thread is the one that runs a looper.
    pub looper_is_current: unsafe extern "C" fn(LooperHandle) -> bool,
    /// Refuses new tasks, and drops those that wait: if `safely`, only those that are not yet due.
    /// The main looper never quits.
    pub looper_quit: unsafe extern "C" fn(LooperHandle, safely: bool),
    /// Queues a task for `owner`, which is any number but zero.
    pub looper_post: unsafe extern "C" fn(LooperHandle, owner: u64, due: Uptime, Task) -> Ticket,
    /// Drops a task, and says whether it was still waiting.
    pub looper_remove: unsafe extern "C" fn(LooperHandle, Ticket) -> bool,
    /// Drops all of an owner's tasks.
    pub looper_remove_all: unsafe extern "C" fn(LooperHandle, owner: u64),
    /// Runs a task once, when the looper next runs out of tasks that are due.
    pub looper_when_idle: unsafe extern "C" fn(LooperHandle, Task),
}
