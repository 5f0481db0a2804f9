//! What a process holds of others: objects and shared memory.

use crate::node::NodeRef;
use crate::process::Process;
use crate::table::{Key, key};
use crate::{Driver, Host, MemoryKey, ProcessKey};
use sys::binder::Adjust;
use sys::{Error, Handle, Result, limits};

key!(pub HandleKey);

impl HandleKey {
    /// Handle 0 is in no table, and gets a key that no slot has.
    pub fn of(handle: Handle) -> Self {
        Self::at(handle.0.wrapping_sub(1))
    }

    pub fn handle(self) -> Handle {
        Handle(self.index() as u32 + 1)
    }
}

/// A shared memory, and what its holder may do with it.
#[derive(Clone, Copy, Debug)]
pub struct MemoryGrant {
    /// Which.
    pub memory: MemoryKey,
    /// Whether it may be mapped for writing.
    pub writable: bool,
}

#[derive(Clone, Copy)]
pub enum Target {
    Node(NodeRef),
    Memory(MemoryGrant),
}

pub struct Reference {
    pub target: Target,
    strong: u32,
    weak: u32,
    /// Counted apart from `strong`, so that the process cannot release what its buffer holds.
    in_parcels: u32,
    /// In its chain of the [index](crate::handle_index).
    pub next: Option<HandleKey>,
}

impl Reference {
    /// With no counts yet.
    pub fn new(target: Target, next: Option<HandleKey>) -> Self {
        Self { target, strong: 0, weak: 0, in_parcels: 0, next }
    }

    /// Whether this keeps its target alive.
    pub fn is_strong(&self) -> bool {
        self.strong | self.in_parcels != 0
    }
}

impl Process {
    #[inline(always)]
    pub fn reserve_handles(
        &mut self,
        extra: usize,
        mut pay: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        self.handles.reserve(extra, limits::HANDLES, &mut pay)?;
        self.handle_of.reserve(&mut self.handles, extra, pay)
    }
}

impl Driver {
    /// Gives a process a handle, with one strong count, to the memory that `create` makes and counts.
    pub fn grant_memory<H: Host>(
        &mut self,
        host: &mut H,
        holder: ProcessKey,
        create: impl FnOnce(&mut H) -> Result<MemoryGrant>,
    ) -> Result<Handle> {
        let handles = &mut self.processes[holder].handles;
        handles.reserve(1, limits::HANDLES, |bytes| host.charge(holder, bytes))?;
        let target = Target::Memory(create(host)?);
        Ok(handles.insert(Reference { strong: 1, ..Reference::new(target, None) }).handle())
    }

    /// The memory that a handle names.
    pub fn memory(&self, holder: ProcessKey, handle: Handle) -> Result<MemoryGrant> {
        match self.processes[holder].handles.get(HandleKey::of(handle)) {
            Some(Reference { target: Target::Memory(grant), .. }) => Ok(*grant),
            _ => Err(Error::BadHandle),
        }
    }

    /// The node that a handle holds strongly. Its owner may be dead.
    #[inline(always)]
    pub(crate) fn held_node(&self, holder: ProcessKey, handle: Handle) -> Result<NodeRef> {
        if handle == Handle::CONTEXT_MANAGER {
            return self.context_manager.ok_or(Error::DeadObject);
        }
        match self.processes[holder].handles.get(HandleKey::of(handle)) {
            Some(it @ Reference { target: Target::Node(node), .. }) if it.is_strong() => Ok(*node),
            _ => Err(Error::BadHandle),
        }
    }

    /// Changes a handle's counts.
    pub fn adjust(
        &mut self,
        host: &mut impl Host,
        holder: ProcessKey,
        handle: Handle,
        change: Adjust,
    ) -> Result<()> {
        if handle == Handle::CONTEXT_MANAGER {
            return Ok(());
        }
        let key = HandleKey::of(handle);
        let reference = self.processes[holder].handles.get(key).ok_or(Error::BadHandle)?;
        let (target, was_strong) = (reference.target, reference.is_strong());
        match (change, target) {
            (Adjust::AcquireWeak, Target::Memory(_)) => return Err(Error::InvalidArgument),
            (Adjust::AcquireStrong, Target::Node(node)) if !was_strong => {
                let held = self.live_node(node).filter(|node| node.holders > 0);
                held.ok_or(Error::DeadObject)?.holders += 1;
            }
            _ => {}
        }
        let Reference { strong, weak, .. } = &mut self.processes[holder].handles[key];
        match change {
            Adjust::AcquireStrong => *strong = strong.checked_add(1).ok_or(Error::LimitReached)?,
            Adjust::AcquireWeak => *weak = weak.checked_add(1).ok_or(Error::LimitReached)?,
            Adjust::ReleaseStrong => *strong = strong.checked_sub(1).ok_or(Error::BadHandle)?,
            Adjust::ReleaseWeak => *weak = weak.checked_sub(1).ok_or(Error::BadHandle)?,
        }
        self.settle_handle(host, holder, key, was_strong);
        Ok(())
    }

    /// Has a parcel in `holder`'s buffer hold `target`. A handle must have been reserved.
    #[inline(always)]
    pub(crate) fn hold_in_parcel(
        &mut self,
        host: &mut impl Host,
        holder: ProcessKey,
        target: Target,
    ) -> Handle {
        let Process { handles, handle_of, .. } = &mut self.processes[holder];
        let key = match target {
            Target::Node(node) => handle_of.find_or_add(handles, node),
            Target::Memory(_) => handles.insert(Reference::new(target, None)),
        };
        let reference = &mut handles[key];
        let was_strong = reference.is_strong();
        reference.in_parcels += 1;
        match target {
            Target::Memory(grant) => host.retain(grant.memory),
            Target::Node(node) => {
                if let Some(node) = self.live_node(node).filter(|_| !was_strong) {
                    node.holders += 1;
                }
            }
        }
        key.handle()
    }

    /// Undoes [`Self::hold_in_parcel`].
    #[inline(always)]
    pub(crate) fn release_in_parcel(
        &mut self,
        host: &mut impl Host,
        holder: ProcessKey,
        handle: Handle,
    ) {
        let key = HandleKey::of(handle);
        self.processes[holder].handles[key].in_parcels -= 1;
        self.settle_handle(host, holder, key, true);
    }

    /// Lets go of what a handle's counts no longer hold.
    #[inline(always)]
    fn settle_handle(
        &mut self,
        host: &mut impl Host,
        holder: ProcessKey,
        key: HandleKey,
        was_strong: bool,
    ) {
        let process = &mut self.processes[holder];
        let reference = &process.handles[key];
        if reference.is_strong() {
            return;
        }
        let target = reference.target;
        if reference.weak == 0 {
            let next = process.handles.remove(key).next;
            if let Target::Node(node) = target {
                process.handle_of.remove(&mut process.handles, node, key, next);
            }
        }
        if was_strong {
            self.release_target(host, target);
        }
    }

    #[inline(always)]
    pub(crate) fn release_target(&mut self, host: &mut impl Host, target: Target) {
        match target {
            Target::Memory(grant) => host.release(grant.memory),
            Target::Node(node) => {
                let owner = &mut self.processes[node.owner];
                if owner.pid == node.pid && owner.release_node(node.key) {
                    self.dispatch(host, node.owner);
                }
            }
        }
    }
}
