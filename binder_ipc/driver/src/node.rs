//! The objects that a process offers.

use crate::process::Process;
use crate::table::{Key, Queue, key};
use crate::work::MessageKey;
use crate::{Driver, Host, ProcessKey};
use core::mem;
use core::num::NonZeroU32;
use sys::binder::{Release, Releases};
use sys::{Error, NodeId, Pid, Result, limits};

key!(pub NodeKey);

pub struct Node {
    pub cookie: u64,
    generation: NonZeroU32,
    /// The strong handles to it, and the parcels in its owner's buffer that carry or call it.
    pub holders: u32,
    /// How many times it has been sent since its owner last heard of a release.
    pub sent: u64,
    release_queued: bool,
    /// A oneway call is queued or being served.
    pub busy: bool,
    /// The oneway calls behind that one. Without this, two pool threads could run `pause` ahead of
    /// the `resume` that was sent before it.
    pub parked: Queue<MessageKey>,
}

/// Names a node from outside its process, and never another, even when both are gone.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(8))]
pub struct NodeRef {
    pub owner: ProcessKey,
    pub pid: Pid,
    pub key: NodeKey,
    generation: NonZeroU32,
}

impl NodeRef {
    /// Of the two fields that between them tell all nodes apart.
    #[inline(always)]
    pub fn hash(self) -> usize {
        let unique = u64::from(self.pid.0) << 20 ^ u64::from(self.generation.get());
        (unique.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize
    }

    pub fn id(self) -> NodeId {
        NodeId(u64::from(self.generation.get()) << 32 | self.key.index() as u64)
    }
}

impl Process {
    /// Counts one holder fewer. Returns whether that made work for the owner.
    #[inline(always)]
    pub fn release_node(&mut self, key: NodeKey) -> bool {
        let node = &mut self.nodes[key];
        node.holders -= 1;
        let last = node.holders == 0 && !mem::replace(&mut node.release_queued, true);
        if last {
            self.nodes.enqueue(&mut self.releases, key);
        }
        last
    }

    /// What a reply says of the releases, of which one at least is queued.
    #[inline(never)]
    pub fn take_only_release(&mut self) -> Releases {
        if self.releases.has_several() {
            return Releases::Waiting;
        }
        self.take_release().map_or(Releases::None, Releases::One)
    }

    /// The next node that nobody holds.
    #[inline]
    pub fn take_release(&mut self) -> Option<Release> {
        loop {
            let key = self.nodes.dequeue(&mut self.releases)?;
            let node = &mut self.nodes[key];
            node.release_queued = false;
            if node.holders == 0 {
                return Some(Release { cookie: node.cookie, count: mem::take(&mut node.sent) });
            }
        }
    }
}

impl Driver {
    /// Makes a node.
    #[inline(always)]
    pub fn create_node(
        &mut self,
        host: &mut impl Host,
        owner: ProcessKey,
        cookie: u64,
    ) -> Result<NodeId> {
        let process = &mut self.processes[owner];
        process.nodes.reserve(1, limits::NODES, |bytes| host.charge(owner, bytes))?;
        let generation = process.next_generation();
        let key = process.nodes.insert(Node {
            cookie,
            generation,
            holders: 0,
            sent: 0,
            release_queued: false,
            busy: false,
            parked: Queue::default(),
        });
        Ok(NodeRef { owner, pid: process.pid, key, generation }.id())
    }

    /// Removes a node that is owed no release.
    #[inline(always)]
    pub fn destroy_node(&mut self, owner: ProcessKey, id: NodeId) -> Result<()> {
        let key = self.own_node(owner, id)?.key;
        let nodes = &mut self.processes[owner].nodes;
        if nodes[key].holders > 0 || nodes[key].release_queued {
            return Err(Error::Busy);
        }
        nodes.remove(key);
        Ok(())
    }

    /// Takes one waiting release.
    pub fn take_release(&mut self, owner: ProcessKey) -> Option<Release> {
        self.processes[owner].take_release()
    }

    /// Makes a node every process's handle 0.
    pub fn become_context_manager(&mut self, owner: ProcessKey, id: NodeId) -> Result<()> {
        let node = self.own_node(owner, id)?;
        if self.context_manager.is_some() {
            return Err(Error::Busy);
        }
        self.processes[owner].nodes[node.key].holders += 1;
        self.context_manager = Some(node);
        Ok(())
    }

    /// The node that a process means by `id`.
    #[inline(always)]
    pub(crate) fn own_node(&self, owner: ProcessKey, id: NodeId) -> Result<NodeRef> {
        let (process, key) = (&self.processes[owner], NodeKey::at(id.0 as u32));
        let generation = process.nodes.get(key).ok_or(Error::NotFound)?.generation;
        let node = NodeRef { owner, pid: process.pid, key, generation };
        if node.id() == id { Ok(node) } else { Err(Error::NotFound) }
    }

    /// The node, unless it has been destroyed or its owner is dead.
    #[inline(always)]
    pub(crate) fn live_node(&mut self, node: NodeRef) -> Option<&mut Node> {
        let owner = &mut self.processes[node.owner];
        let found = owner.nodes.get_mut(node.key)?;
        (owner.pid == node.pid && found.generation == node.generation).then_some(found)
    }
}
