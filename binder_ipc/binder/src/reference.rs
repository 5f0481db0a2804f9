//! Counted references to objects.

use crate::abi::{self, Adjust, Node};
use crate::{Object, local};
use core::sync::atomic::Ordering::{Acquire, Relaxed};
use core::{any::Any, ptr::NonNull};

/// An object's identity. The kernel gives a process one handle for each object, and turns one that
/// comes home back into its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    Local(NonNull<Node>),
    Remote(u32),
}

// SAFETY: a node's counts are atomic, and its object is `Send` and `Sync`.
unsafe impl Send for Target {}
// SAFETY: as above.
unsafe impl Sync for Target {}

/// Changes a handle's counts.
///
/// # Safety
/// The caller must have the count that `change` starts from.
#[inline]
pub(crate) unsafe fn adjust(handle: u32, change: Adjust) -> bool {
    // SAFETY: passed on to the caller.
    abi::transport().is_ok_and(|transport| unsafe { (transport.adjust)(handle, change) })
}

impl Target {
    /// # Safety
    /// Something must hold the target strongly.
    #[inline]
    pub(crate) unsafe fn acquire(self) {
        // SAFETY: passed on to the caller.
        unsafe {
            match self {
                Self::Local(node) => node.as_ref().acquire(),
                Self::Remote(handle) => _ = adjust(handle, Adjust::Acquire),
            }
        }
    }

    /// # Safety
    /// The caller must own a strong count.
    pub(crate) unsafe fn release(self) {
        // SAFETY: passed on to the caller.
        unsafe {
            match self {
                Self::Local(node) => Node::release(node, 1),
                Self::Remote(handle) => _ = adjust(handle, Adjust::Release),
            }
        }
    }

    /// # Safety
    /// The caller must own a count of either kind.
    unsafe fn downgrade(self) -> WeakBinder {
        // SAFETY: passed on to the caller.
        unsafe {
            match self {
                Self::Local(node) => _ = node.as_ref().weak.fetch_add(1, Relaxed),
                Self::Remote(handle) => _ = adjust(handle, Adjust::AcquireWeak),
            }
        }
        WeakBinder(self)
    }
}

/// A reference to an object, in this process or another, which keeps it alive.
///
/// Two are equal if they refer to the same object, however each was come by.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder(pub(crate) Target);

impl Binder {
    /// Makes `object` callable. It is dropped when no process refers to it any more.
    pub fn new(object: impl Object) -> Self {
        Self(Target::Local(local::allocate(object)))
    }

    /// servicemanager, which every process can reach.
    pub const fn context_manager() -> Self {
        Self(Target::Remote(0))
    }

    /// Whether the object lives in another process.
    pub fn is_remote(&self) -> bool {
        matches!(self.0, Target::Remote(_))
    }

    /// The object itself, if it is a `T` that was given to [`Binder::new`].
    pub fn downcast_ref<T: Object>(&self) -> Option<&T> {
        // SAFETY: `self` has a strong count.
        let object: &dyn Any = unsafe { local::object(self.node()?) }?;
        object.downcast_ref()
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(&self) -> WeakBinder {
        // SAFETY: `self` has a strong count.
        unsafe { self.0.downgrade() }
    }

    /// A local object's node, for a transport.
    #[doc(hidden)]
    pub fn node(&self) -> Option<NonNull<Node>> {
        match self.0 {
            Target::Local(node) => Some(node),
            Target::Remote(_) => None,
        }
    }

    /// A remote object's handle, for a transport.
    #[doc(hidden)]
    pub fn handle(&self) -> Option<u32> {
        match self.0 {
            Target::Local(_) => None,
            Target::Remote(handle) => Some(handle),
        }
    }
}

impl Clone for Binder {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: `self` has a strong count.
        unsafe { self.0.acquire() };
        Self(self.0)
    }
}

impl Drop for Binder {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: `self` has a strong count, and is not used again.
        unsafe { self.0.release() }
    }
}

/// A reference that keeps an object's identity, but not the object.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WeakBinder(Target);

impl WeakBinder {
    /// The object, if it is still held: a local one by anybody, a remote one by any process but
    /// its owner.
    pub fn upgrade(&self) -> Option<Binder> {
        let upgraded = match self.0 {
            Target::Local(node) => {
                // SAFETY: the weak count keeps the node's memory.
                let strong = unsafe { &node.as_ref().strong };
                strong.try_update(Acquire, Relaxed, |count| (count > 0).then(|| count + 1)).is_ok()
            }
            // SAFETY: `self` has a weak count.
            Target::Remote(handle) => unsafe { adjust(handle, Adjust::Upgrade) },
        };
        upgraded.then(|| Binder(self.0))
    }
}

impl PartialEq<Binder> for WeakBinder {
    fn eq(&self, other: &Binder) -> bool {
        self.0 == other.0
    }
}

impl Clone for WeakBinder {
    fn clone(&self) -> Self {
        // SAFETY: `self` has a weak count.
        unsafe { self.0.downgrade() }
    }
}

impl Drop for WeakBinder {
    fn drop(&mut self) {
        // SAFETY: `self` has a weak count, and is not used again.
        unsafe {
            match self.0 {
                Target::Local(node) => Node::release_weak(node),
                Target::Remote(handle) => _ = adjust(handle, Adjust::ReleaseWeak),
            }
        }
    }
}
