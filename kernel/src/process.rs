//! A process, the table of them, and what each is charged.

use crate::arch::heap;
use crate::kernel::Ram;
use crate::log::Allowance;
use crate::sched::ThreadRef;
use alloc::vec::Vec;
use binder_driver::ProcessKey;
use binder_driver::table::{Table, make_room};
use core::ops::{Index, IndexMut};
use sys::limits::{APP_PAGES, PROCESSES};
use sys::{Error, ExitStatus, Name, Pid, Priority, Result, Tid, Uid};
use vm::{Quota, Space};

/// Of the kernel's heap, an app may have this much however full it is.
const HEAP_BIRTHRIGHT: usize = 16 << 10;
const LAST_PID: u32 = i32::MAX as u32;
/// From here on threads take no more of the processes' numbers, so that an app cannot use those up.
const SHARED_IDS: u32 = 1 << 20;

pub struct Process {
    pub pid: Pid,
    pub parent: Pid,
    pub uid: Uid,
    pub name: Name,
    pub space: Space,
    /// By the slot of their stacks.
    pub threads: Vec<Option<ThreadRef>>,
    /// Where the threads of binder's pool start, and at what priority.
    pub pool_entry: (u64, Priority),
    pub oom_adj: i16,
    pub ceiling: Priority,
    /// Set once it has been killed, while a thread has yet to leave another core.
    pub ending: Option<ExitStatus>,
    pub children: u32,
    /// The children that have ended and not been waited for. There is room for all the others.
    pub ended: Vec<(Pid, ExitStatus)>,
    pub heap_bytes: usize,
    pub log_allowance: Allowance,
    /// A bit for each system call whose refusal has been logged.
    pub refused_calls: u64,
    /// It has had its try at loading an app's code.
    pub has_loaded: bool,
    /// Its pool has work for one more thread, which could not be started.
    pub lacks_thread: Option<Error>,
}

impl Process {
    pub fn live_threads(&self) -> impl Iterator<Item = ThreadRef> {
        self.threads.iter().flatten().copied()
    }

    /// Charges it for bytes of the kernel's heap. An app may have a quarter, and leaves the system an
    /// eighth.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        let total = self.heap_bytes + bytes;
        if !self.uid.is_system() && total > HEAP_BIRTHRIGHT {
            if total > heap::size() / 4 {
                return Err(Error::LimitReached);
            }
            if heap::used() + bytes > heap::size() / 8 * 7 {
                return Err(Error::OutOfMemory);
            }
        }
        self.heap_bytes = total;
        Ok(())
    }

    pub fn refund(&mut self, bytes: usize) {
        self.heap_bytes -= bytes;
    }

    /// Makes sure that the end of one more child can be recorded.
    pub fn reserve_child(&mut self) -> Result<()> {
        let needed = self.ended.len() + self.children as usize + 1;
        make_room(&mut self.ended, needed, 2 * PROCESSES, |_| Ok(()))
    }

    /// Gives it a uid, with the limits that go with that.
    pub fn set_uid(&mut self, uid: Uid, ram: &Ram) {
        self.uid = uid;
        self.space.quota = quota(uid, ram);
        if !uid.is_system() {
            self.oom_adj = self.oom_adj.max(0);
        }
    }
}

pub fn quota(uid: Uid, ram: &Ram) -> Quota {
    if uid.is_system() {
        Quota { pages: usize::MAX, keep_free: 0 }
    } else {
        // So an app that eats all it can meets its own limit before others are killed to feed it.
        Quota { pages: APP_PAGES.min(ram.total() / 3 * 2), keep_free: system_reserve(ram) }
    }
}

/// The pages that only the system's processes may take.
pub fn system_reserve(ram: &Ram) -> usize {
    (ram.total() / 32).min(1024)
}

pub struct Processes {
    table: Table<ProcessKey, Process>,
    /// In the order of their pids.
    by_pid: Vec<(Pid, ProcessKey)>,
    last_id: u32,
    last_high_tid: u32,
}

impl Processes {
    pub const fn new() -> Self {
        Self { table: Table::new(), by_pid: Vec::new(), last_id: 0, last_high_tid: 0 }
    }

    pub fn count(&self) -> u32 {
        self.table.count()
    }

    /// None is used twice: a handle to a dead process's object must not come to name another's.
    pub fn next_pid(&mut self) -> Result<Pid> {
        if self.last_id == LAST_PID {
            return Err(Error::LimitReached);
        }
        self.last_id += 1;
        Ok(Pid(self.last_id))
    }

    /// A number for a thread that is not its process's first.
    pub fn next_tid(&mut self) -> Tid {
        if self.last_id < SHARED_IDS {
            self.last_id += 1;
            return Tid(self.last_id);
        }
        self.last_high_tid = self.last_high_tid.wrapping_add(1) | !LAST_PID;
        Tid(self.last_high_tid)
    }

    /// Makes sure that [`Self::insert`] cannot fail, and returns the key that it will give.
    pub fn reserve(&mut self) -> Result<ProcessKey> {
        self.table.reserve(1, PROCESSES, |_| Ok(()))?;
        make_room(&mut self.by_pid, self.table.count() as usize + 1, PROCESSES, |_| Ok(()))?;
        Ok(self.table.next_key())
    }

    /// Adds the process that has the latest pid.
    pub fn insert(&mut self, process: Process) {
        self.by_pid.push((process.pid, self.table.insert(process)));
    }

    pub fn remove(&mut self, key: ProcessKey) -> Process {
        self.by_pid.remove(self.place(self.table[key].pid));
        self.table.remove(key)
    }

    /// The process with this pid, even if it is ending.
    pub fn find(&self, pid: Pid) -> Option<ProcessKey> {
        self.by_pid.get(self.place(pid)).filter(|&&(found, _)| found == pid).map(|&(_, key)| key)
    }

    /// The process with this pid, unless it is ending.
    pub fn live(&self, pid: Pid) -> Result<ProcessKey> {
        self.find(pid).filter(|&key| self[key].ending.is_none()).ok_or(Error::NoSuchProcess)
    }

    /// The processes from the pid `first` up.
    pub fn from(&self, first: Pid) -> impl Iterator<Item = (ProcessKey, &Process)> {
        self.by_pid[self.place(first)..].iter().map(|&(_, key)| (key, &self.table[key]))
    }

    /// Gives the children of one process to another.
    pub fn reparent(&mut self, from: Pid, to: Pid) {
        for &(_, key) in &self.by_pid {
            if self.table[key].parent == from {
                self.table[key].parent = to;
            }
        }
    }

    fn place(&self, pid: Pid) -> usize {
        self.by_pid.partition_point(|&(other, _)| other < pid)
    }
}

impl Index<ProcessKey> for Processes {
    type Output = Process;

    #[inline(always)]
    fn index(&self, key: ProcessKey) -> &Process {
        &self.table[key]
    }
}

impl IndexMut<ProcessKey> for Processes {
    #[inline(always)]
    fn index_mut(&mut self, key: ProcessKey) -> &mut Process {
        &mut self.table[key]
    }
}
