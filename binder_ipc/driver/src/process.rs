//! A process's records, from its start to its death.

use crate::buffer::Rooms;
use crate::death::{Link, LinkKey};
use crate::handle::{HandleKey, Reference};
use crate::handle_index::HandleIndex;
use crate::node::{Node, NodeKey};
use crate::table::{Queue, Table};
use crate::work::{Message, MessageKey, Pool};
use crate::{Driver, Host, ProcessKey};
use alloc::vec::Vec;
use core::mem;
use core::num::NonZeroU32;
use sys::binder::ProcessState;
use sys::{Error, Pid, Result, Uid};

pub struct Process {
    /// Zero while the slot is vacant. A record that outlives its process keeps the pid, to tell.
    pub pid: Pid,
    pub uid: Uid,
    pub rooms: Rooms,
    pub pool: Pool,

    pub nodes: Table<NodeKey, Node>,
    pub handles: Table<HandleKey, Reference>,
    pub handle_of: HandleIndex,
    pub links: Table<LinkKey, Link>,
    /// The links of others that wait for this process to die.
    pub watchers: Vec<(ProcessKey, LinkKey)>,
    pub messages: Table<MessageKey, Message>,

    // Work that no thread has taken yet.
    pub deaths: Queue<LinkKey>,
    pub releases: Queue<NodeKey>,
    pub calls: Queue<MessageKey>,

    generation: NonZeroU32,
}

impl Default for Process {
    fn default() -> Self {
        Self {
            pid: Pid(0),
            uid: Uid::ROOT,
            rooms: Rooms::default(),
            pool: Pool::default(),
            nodes: Table::new(),
            handles: Table::new(),
            handle_of: HandleIndex::default(),
            links: Table::new(),
            watchers: Vec::new(),
            messages: Table::new(),
            deaths: Queue::default(),
            releases: Queue::default(),
            calls: Queue::default(),
            generation: NonZeroU32::MIN,
        }
    }
}

impl Process {
    /// Keeps a reused slot from passing for its last tenant.
    pub fn next_generation(&mut self) -> NonZeroU32 {
        self.generation = self.generation.checked_add(1).unwrap_or(NonZeroU32::MIN);
        self.generation
    }
}

impl Driver {
    /// Takes note of a new process.
    pub fn add_process(&mut self, process: ProcessKey, pid: Pid, uid: Uid) -> Result<()> {
        self.processes.cover(process)?;
        self.processes[process].pid = pid;
        self.set_uid(process, uid);
        Ok(())
    }

    /// Changes whom a process's calls come from.
    pub fn set_uid(&mut self, process: ProcessKey, uid: Uid) {
        self.processes[process].uid = uid;
    }

    /// Ends a process whose threads have been removed.
    ///
    /// Handles to its nodes stay where they are, and are dead because the pid no longer matches. Its
    /// rooms hold only its own nodes and handles, so they need no freeing one by one.
    pub fn remove_process(&mut self, host: &mut impl Host, process: ProcessKey) {
        self.withdraw_links(process);
        let dead = mem::take(&mut self.processes[process]);
        self.context_manager.take_if(|manager| manager.owner == process);
        for &(watcher, link) in &dead.watchers {
            self.fire_link(host, watcher, link);
        }
        for caller in dead.messages.iter().filter_map(|(_, message)| message.caller) {
            self.fail(host, caller, Error::DeadObject.into());
        }
        for (_, reference) in dead.handles.iter().filter(|(_, it)| it.is_strong()) {
            self.release_target(host, reference.target);
        }
    }

    /// A process's records, counted.
    pub fn state(&self, process: ProcessKey) -> ProcessState {
        let process = &self.processes[process];
        ProcessState {
            nodes: process.nodes.count(),
            handles: process.handles.count(),
            links: process.links.count(),
            buffers: process.rooms.count() as u32,
            buffer_bytes: process.rooms.used(),
            queued: process.messages.count(),
            pool_threads: process.pool.started,
            pool_idle: process.pool.idle.len() as u32,
            pool_max: process.pool.max,
        }
    }
}
