//! Processes that use the driver as the binder library does, and what they know of each other.

use crate::kernel::Kernel;
use binder_driver::table::Key;
use binder_driver::{Driver, Host, MemoryKey, ProcessKey, ThreadKey};
use std::collections::{BTreeMap, HashMap};
use sys::binder::{Buffer, ProcessState};
use sys::{Handle, LinkId, NodeId, Pid, Priority, Uid};

pub const PROCESSES: u32 = 4;

/// What an object is, whoever holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thing {
    Node { owner: Pid, cookie: u64 },
    Memory(MemoryKey),
}

pub struct Offered {
    pub id: NodeId,
    /// The times it was sent, less the releases heard of.
    pub owed: u64,
    /// The last oneway call that arrived, and its buffer until that is freed.
    pub last_oneway: (u32, Option<Buffer>),
}

pub struct Held {
    pub thing: Thing,
    pub strong: u32,
    pub weak: u32,
}

pub struct Process {
    pub pid: Pid,
    /// By cookie.
    pub nodes: BTreeMap<u64, Offered>,
    pub handles: BTreeMap<Handle, Held>,
    /// By cookie: the link, and whose death it is for.
    pub links: BTreeMap<u64, (LinkId, Pid)>,
    /// Parcels that have been read and not freed.
    pub buffers: Vec<Buffer>,
}

/// A thread is inside the call with this code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Calling(u32),
    Serving(u32),
}

/// A parcel that the driver has accepted.
pub struct Letter {
    pub from: Pid,
    pub to: Option<Thing>,
    pub filler: Vec<u32>,
    pub things: Vec<Thing>,
}

pub struct World {
    pub kernel: Kernel,
    pub driver: Driver,
    processes: HashMap<ProcessKey, Process>,
    pub stacks: HashMap<ThreadKey, Vec<Frame>>,
    /// By code. A reply has its call's.
    pub letters: HashMap<u32, Letter>,
    pub manager: Thing,
    last_number: u32,
    /// How many parcels in 256 are large.
    pub large_in_256: u8,
    /// How often each kind of thing has happened.
    pub seen: BTreeMap<&'static str, u32>,
}

pub fn uid_of(pid: Pid) -> Uid {
    Uid(pid.0 + 10_000)
}

fn slots() -> impl Iterator<Item = ProcessKey> {
    (0..PROCESSES).map(ProcessKey::at)
}

impl World {
    pub fn new(seed: u64) -> Self {
        let mut world = Self {
            kernel: Kernel::new(seed),
            driver: Driver::new(),
            processes: HashMap::new(),
            stacks: HashMap::new(),
            letters: HashMap::new(),
            manager: Thing::Node { owner: Pid(0), cookie: 0 },
            last_number: 0,
            large_in_256: 6,
            seen: BTreeMap::new(),
        };
        slots().for_each(|key| world.start(key));
        world
    }

    /// A pid, code or cookie that has not been used.
    pub fn number(&mut self) -> u32 {
        self.last_number += 1;
        self.last_number
    }

    pub fn note(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }

    pub fn process(&mut self, key: ProcessKey) -> &mut Process {
        self.processes.get_mut(&key).unwrap()
    }

    pub fn is_alive(&self, pid: Pid) -> bool {
        self.processes.values().any(|process| process.pid == pid)
    }

    pub fn is_held_strongly(&self, thing: Thing) -> bool {
        let mut handles = self.processes.values().flat_map(|process| process.handles.values());
        handles.any(|held| held.thing == thing && held.strong > 0)
    }

    pub fn threads(&self) -> Vec<ThreadKey> {
        self.kernel.threads.iter().map(|(key, _)| key).collect()
    }

    pub fn threads_of(&self, process: ProcessKey) -> Vec<ThreadKey> {
        let mut threads = self.threads();
        threads.retain(|&thread| self.kernel.threads[thread].process == process);
        threads
    }

    pub fn stack(&mut self, thread: ThreadKey) -> &mut Vec<Frame> {
        self.stacks.entry(thread).or_default()
    }

    /// The first slot's process is the context manager.
    fn start(&mut self, key: ProcessKey) {
        let (pid, bad_luck) = (Pid(self.number()), std::mem::take(&mut self.kernel.bad_luck));
        self.driver.add_process(key, pid, uid_of(pid)).unwrap();
        let (nodes, handles, links, buffers) = Default::default();
        self.processes.insert(key, Process { pid, nodes, handles, links, buffers });
        for _ in 0..self.kernel.rng.u32(1..=3) {
            self.driver.add_thread(&mut self.kernel, key, |it| it.start_thread(key)).unwrap();
        }
        let pool = self.kernel.rng.u32(0..=2);
        self.driver.configure_pool(&mut self.kernel, key, pool);
        if key == ProcessKey::at(0) {
            let cookie = self.offer(key).unwrap();
            let node = self.process(key).nodes[&cookie].id;
            self.driver.become_context_manager(key, node).unwrap();
            self.manager = Thing::Node { owner: pid, cookie };
        }
        self.kernel.bad_luck = bad_luck;
    }

    /// Makes a node, and returns its cookie.
    pub fn offer(&mut self, key: ProcessKey) -> Option<u64> {
        let cookie = self.number().into();
        let id = self.driver.create_node(&mut self.kernel, key, cookie).ok()?;
        self.process(key).nodes.insert(cookie, Offered { id, owed: 0, last_oneway: (0, None) });
        Some(cookie)
    }

    pub fn end_thread(&mut self, thread: ThreadKey) {
        self.driver.remove_thread(&mut self.kernel, thread);
        self.kernel.threads.remove(thread);
        self.stacks.remove(&thread);
    }

    /// Kills a process, whatever its threads are in the middle of, and starts another in its slot.
    pub fn replace(&mut self, key: ProcessKey) {
        self.driver.configure_pool(&mut self.kernel, key, 0);
        self.threads_of(key).into_iter().for_each(|thread| self.end_thread(thread));
        self.driver.remove_process(&mut self.kernel, key);
        self.start(key);
    }

    /// Has every process finish its calls and let go of all it has. Then nothing may be left.
    pub fn wind_down(&mut self) {
        self.kernel.bad_luck = 0.0;
        // Processes whose threads all wait on each other need more.
        slots().for_each(|key| self.driver.configure_pool(&mut self.kernel, key, 100));
        loop {
            let mut busy = false;
            for key in slots() {
                busy |= self.let_go(key);
            }
            for thread in self.threads() {
                busy |= self.finish_work(thread);
            }
            if !busy {
                break;
            }
        }
        for thread in self.threads() {
            assert_eq!(self.stack(thread), &[], "a call never ended");
            assert_eq!(self.kernel.priority(thread), self.kernel.threads[thread].priority);
            assert_eq!(self.kernel.threads[thread].floor, Priority(0));
        }
        for key in slots() {
            self.check_empty(key);
        }
        assert_eq!(self.kernel.memories.count(), 0);
    }

    fn check_empty(&mut self, key: ProcessKey) {
        let Process { pid, nodes, links, .. } = self.processes.get_mut(&key).unwrap();
        let (pid, nodes, links) = (*pid, std::mem::take(nodes), std::mem::take(links));
        for (cookie, node) in nodes {
            if self.manager != (Thing::Node { owner: pid, cookie }) {
                assert_eq!(node.owed, 0, "a release never came");
                self.driver.destroy_node(key, node.id).unwrap();
            }
        }
        for (link, subject) in links.into_values() {
            assert!(self.is_alive(subject), "a death notice never came");
            self.driver.unlink(key, link).unwrap();
        }
        let state = self.driver.state(key);
        let ProcessState { pool_threads, pool_idle, pool_max, .. } = state;
        let nodes = u32::from(key == ProcessKey::at(0));
        let empty = ProcessState { nodes, pool_threads, pool_idle, pool_max, ..Default::default() };
        assert_eq!(state, empty);
        assert!(pool_threads <= pool_max && pool_idle as usize == self.threads_of(key).len());
    }
}
