//! Binder over the system calls: the transport behind the `binder` crate, and the thread pool.

mod call;
mod counts;
mod large;
mod loan;
mod serve;
mod table;
mod tracing;

pub(crate) use serve::start_deferred_pool;
pub use serve::{defer_pool, has_pool, join_pool, serve_one, start_pool};
pub use table::TRANSPORT;

use binder::abi::{FlatObject, Identity, Message, Node, Notice};
use binder::{Binder, Error, Result, SharedMemory};
use core::cell::Cell;
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering;
use sys::binder::{Buffer, Encoded, Event, Failure, Outgoing, Subject};

/// What a thread's calls depend on.
#[derive(Default)]
pub(crate) struct ThreadState {
    context: Cell<Context>,
    /// A small reply that has been read. The next call frees it, which saves a trap.
    spent: Cell<Option<Buffer>>,
}

/// The part that each call that a thread serves has for itself.
#[derive(Clone, Copy)]
struct Context {
    /// Zero for the process itself.
    caller: Identity,
    /// In nanoseconds.
    timeout: u64,
}

const NO_TIMEOUT: u64 = u64::MAX;

impl Default for Context {
    fn default() -> Self {
        Self { caller: Identity::default(), timeout: NO_TIMEOUT }
    }
}

impl ThreadState {
    /// Frees what the next call would have.
    pub(crate) fn flush(&self) {
        if let Some(buffer) = self.spent.take() {
            // SAFETY: a spent buffer has no reader.
            let _ = unsafe { sys::free_buffer(buffer) };
        }
    }

    /// For a forked child.
    pub(crate) fn forget_parent(&self) {
        self.context.take();
        self.spent.take();
        serve::HAS_POOL.store(false, Ordering::Relaxed);
        counts::forget_parent();
    }
}

pub(crate) fn init() {
    // SAFETY: the table does as its fields say, and the entry point runs once.
    unsafe { binder::abi::install(&TRANSPORT) }
}

/// Makes `object`, which is this process's, every process's handle zero. System only.
pub fn become_context_manager(object: Binder) -> Result<()> {
    let node = object.node().ok_or(Error::BadType)?;
    // SAFETY: `object` has a strong count.
    let id = unsafe { publish(node) }?;
    sys::become_context_manager(id).map_err(error)?;
    core::mem::forget(object);
    Ok(())
}

/// # Safety
/// The node must have a strong count.
#[inline]
unsafe fn publish(node: NonNull<Node>) -> Result<sys::NodeId> {
    start_deferred_pool()?;
    let id = sys::node_create(node.expose_provenance().get() as u64).map_err(error)?;
    // SAFETY: passed on to the caller.
    let slot = unsafe { &node.as_ref().id };
    match slot.compare_exchange(0, id.0, Ordering::Relaxed, Ordering::Relaxed) {
        Ok(_) => Ok(id),
        Err(first) => sys::node_destroy(id).map(|()| sys::NodeId(first)).map_err(error),
    }
}

pub(crate) fn link(subject: Subject, notice: NonNull<Notice>) -> Result<u64> {
    start_deferred_pool()?;
    sys::link(subject, notice.expose_provenance().get() as u64).map(|link| link.0).map_err(error)
}

pub(crate) fn boot_memory(offset: usize, len: usize) -> Result<SharedMemory> {
    let handle = sys::boot_image(offset, len).map_err(error)?;
    // SAFETY: the handle comes with one strong count.
    unsafe { SharedMemory::from_handle(handle.0, false) }
}

/// What a cookie that this module gave the kernel points to.
///
/// # Safety
/// The cookie must be one that the kernel gave back.
#[inline(always)]
unsafe fn from_cookie<T>(cookie: u64) -> NonNull<T> {
    // SAFETY: cookies are made only of `NonNull`s.
    unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(cookie as usize)) }
}

/// # Safety
/// The message must be valid for `'a`.
#[inline(always)]
unsafe fn outgoing<'a>(message: &Message) -> Outgoing<'a> {
    // SAFETY: passed on to the caller.
    let (data, objects) = unsafe { message.parts() };
    Outgoing { code: message.code, flags: message.flags, data, objects }
}

/// The nodes in a parcel. The kernel's hold on each is a strong count, taken before the parcel is
/// sent because another thread may be given the release before this one is back.
#[inline]
fn local_nodes(parcel: Outgoing) -> impl Iterator<Item = NonNull<Node>> {
    let objects = parcel.objects.iter().map(|&offset| FlatObject::at(parcel.data, offset));
    (objects.filter(|object| object.kind == FlatObject::LOCAL))
        .filter_map(|object| NonNull::new(ptr::with_exposed_provenance_mut(object.cookie as usize)))
}

/// Has `send` give a parcel to the kernel, and keeps the counts of its nodes.
///
/// # Safety
/// The parcel's objects must be alive.
#[inline(always)]
unsafe fn counting(parcel: Outgoing, send: impl FnOnce(Outgoing) -> Encoded) -> Encoded {
    // SAFETY: passed on to the caller.
    local_nodes(parcel).for_each(|node| unsafe { node.as_ref() }.acquire());
    let answer = send(parcel);
    if let Event::Refused(_) = answer.event() {
        // SAFETY: these are the counts taken above, which the kernel has not taken over.
        local_nodes(parcel).for_each(|node| unsafe { Node::release(node, 1) });
    }
    answer
}

#[cold]
fn failure(Failure { error, needed, available }: Failure) -> Error {
    use sys::Error as Kernel;
    match error {
        Kernel::DeadObject | Kernel::NoSuchProcess => Error::DeadObject,
        Kernel::TimedOut => Error::TimedOut,
        Kernel::TooLarge => Error::TooLarge { size: needed, limit: available },
        Kernel::ReceiverFull => Error::ReceiverFull { needed, available },
        Kernel::PermissionDenied => Error::PermissionDenied,
        Kernel::OutOfMemory => Error::NoMemory,
        Kernel::LimitReached => Error::LimitReached,
        Kernel::Busy => Error::Busy,
        Kernel::InvalidArgument => Error::BadValue,
        Kernel::BadObject => Error::BadType,
        _ => Error::Failed,
    }
}

fn error(error: sys::Error) -> Error {
    failure(error.into())
}
