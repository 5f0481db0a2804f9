//! Finds a process's handle to a node, so that an object which arrives twice has one handle.
//!
//! It is a hash table whose chains run through the handles themselves. `hashbrown` reads its control
//! bytes unaligned, which this target does one by one, at a tenth of the cost of a call with an object.

use crate::handle::{HandleKey, Reference, Target};
use crate::node::NodeRef;
use crate::table::{Table, make_room};
use alloc::vec::Vec;
use sys::Result;

type Handles = Table<HandleKey, Reference>;

/// The first handle of each chain. Their number is a power of two, and at least that of the handles.
#[derive(Default)]
pub struct HandleIndex(Vec<Option<HandleKey>>);

impl HandleIndex {
    /// Makes room for `extra` more handles.
    #[inline(always)]
    pub fn reserve(
        &mut self,
        handles: &mut Handles,
        extra: usize,
        pay: impl FnOnce(usize) -> Result<()>,
    ) -> Result<()> {
        let needed = handles.count() as usize + extra;
        if needed <= self.0.len() { Ok(()) } else { self.grow(handles, needed, pay) }
    }

    #[cold]
    fn grow(
        &mut self,
        handles: &mut Handles,
        needed: usize,
        pay: impl FnOnce(usize) -> Result<()>,
    ) -> Result<()> {
        make_room(&mut self.0, needed, usize::MAX, pay)?;
        self.0.clear();
        self.0.resize(needed.next_power_of_two(), None);
        for key in handles.keys() {
            if let Some(Reference { target: Target::Node(node), next, .. }) = handles.get_mut(key) {
                *next = self.chain(*node).replace(key);
            }
        }
        Ok(())
    }

    /// The handle to `node`, which is made with no counts if there is none. There must be room.
    #[inline(always)]
    pub fn find_or_add(&mut self, handles: &mut Handles, node: NodeRef) -> HandleKey {
        let first = self.chain(node);
        let mut next = *first;
        while let Some(key) = next {
            if matches!(handles[key].target, Target::Node(it) if it == node) {
                return key;
            }
            next = handles[key].next;
        }
        *first.insert(handles.insert(Reference::new(Target::Node(node), *first)))
    }

    /// Takes out the handle to `node` that had `key`, and was followed by `next`.
    #[inline(always)]
    pub fn remove(
        &mut self,
        handles: &mut Handles,
        node: NodeRef,
        key: HandleKey,
        next: Option<HandleKey>,
    ) {
        let mut link = self.chain(node);
        while let Some(other) = link.filter(|&other| other != key) {
            link = &mut handles[other].next;
        }
        *link = next;
    }

    #[inline(always)]
    fn chain(&mut self, node: NodeRef) -> &mut Option<HandleKey> {
        let mask = self.0.len().wrapping_sub(1);
        &mut self.0[node.hash() & mask]
    }
}
