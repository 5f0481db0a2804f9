//! Binder.

use super::{ask, raw, trap};
use crate::binder::{
    Adjust, Buffer, Encoded, Outgoing, PendingCall, ProcessState, Release, Subject,
};
use crate::{Handle, Instant, LinkId, NodeId, Pid, Result, Syscall};

#[inline(always)]
unsafe fn exchange(
    call: Syscall,
    first: u64,
    parcel: Outgoing,
    free: Option<Buffer>,
    deadline: Instant,
) -> Encoded {
    let arguments = [
        first,
        u64::from(parcel.code) | u64::from(parcel.flags) << 32,
        parcel.data.as_ptr() as u64,
        parcel.data.len() as u64,
        parcel.objects.as_ptr() as u64,
        parcel.objects.len() as u64,
        free.map_or(0, |buffer| buffer.0.get() as u64),
        deadline.0,
    ];
    // SAFETY: the kernel writes only to free room in the receive buffer; `free` is the caller's.
    let [x0, x1, x2, x3, x4, x5, ..] = unsafe { raw(call as u64, arguments) };
    Encoded([x0, x1, x2, x3, x4, x5])
}

/// Sends `parcel` to `target`, and frees `free` whatever comes of that.
///
/// A oneway call returns `Sent` or `Refused`. Any other waits until `deadline`, and returns `Reply`,
/// `Refused`, `Failed`, or a nested `Call`: answer that with [`receive`], which goes on waiting.
///
/// # Safety
/// Nothing may read `free` afterwards.
#[inline(always)]
pub unsafe fn call(
    target: Handle,
    parcel: Outgoing,
    free: Option<Buffer>,
    deadline: Instant,
) -> Encoded {
    // SAFETY: passed on to the caller.
    unsafe { exchange(Syscall::Call, target.0.into(), parcel, free, deadline) }
}

/// Answers the innermost call that this thread serves, if there is a `reply`; frees `free` whatever
/// comes of that; and waits.
///
/// A thread that is inside a call of its own waits for that one, under that one's deadline. Any other
/// waits until `deadline` for the process's work: a `Call`, `Released` or `Died`. With a reply and
/// [`Instant::PAST`] neither waits: both return `Sent`. A reply to a caller that has died or
/// given up is `Refused` if it has objects, and is otherwise dropped.
///
/// # Safety
/// Nothing may read `free` afterwards.
#[inline(always)]
pub unsafe fn receive(reply: Option<Outgoing>, free: Option<Buffer>, deadline: Instant) -> Encoded {
    let parcel = reply.unwrap_or(Outgoing { code: 0, flags: 0, data: &[], objects: &[] });
    // SAFETY: passed on to the caller.
    unsafe { exchange(Syscall::Receive, reply.is_some().into(), parcel, free, deadline) }
}

/// Gives back a parcel's room.
///
/// # Safety
/// Nothing may read it afterwards.
#[inline]
pub unsafe fn free_buffer(buffer: Buffer) -> Result<()> {
    // SAFETY: passed on to the caller.
    unsafe { trap(Syscall::FreeBuffer, [buffer.0.get() as u64]) }.map(drop)
}

/// Makes a node, so that an object can be sent. Calls to it and its releases carry `cookie`.
#[inline]
pub fn node_create(cookie: u64) -> Result<NodeId> {
    ask(Syscall::NodeCreate, [cookie]).map(|x| NodeId(x[0]))
}

/// Removes a node that is owed no release.
#[inline]
pub fn node_destroy(node: NodeId) -> Result<()> {
    ask(Syscall::NodeDestroy, [node.0]).map(drop)
}

/// Takes one waiting release.
#[inline]
pub fn node_take_released() -> Option<Release> {
    ask(Syscall::NodeTakeReleased, []).ok().map(|x| Release { cookie: x[0], count: x[1] })
}

/// Changes a handle's counts. A handle in a parcel is held only until the buffer is freed.
#[inline]
pub fn handle_adjust(handle: Handle, change: Adjust) -> Result<()> {
    ask(Syscall::HandleAdjust, [handle.0.into(), change as u64]).map(drop)
}

/// Asks for `Event::Died` with `cookie`. Fails with `DeadObject` if the subject is already dead.
pub fn link(subject: Subject, cookie: u64) -> Result<LinkId> {
    let (by_pid, number) = match subject {
        Subject::Owner(handle) => (0, handle.0),
        Subject::Process(pid) => (1, pid.0),
    };
    ask(Syscall::Link, [by_pid, number.into(), cookie]).map(|x| LinkId(x[0]))
}

/// Withdraws a link. Fails with `NotFound` if a thread has been given its notice.
pub fn unlink(link: LinkId) -> Result<()> {
    ask(Syscall::Unlink, [link.0]).map(drop)
}

/// Lets the kernel start up to `max` threads at `entry`, one whenever work arrives and no thread
/// waits for it. Each is to call [`receive`] for ever. With zero, the process's own threads serve.
///
/// # Safety
/// `entry` must be fit to start a thread; see [`thread_create`](super::thread_create).
pub unsafe fn pool_configure(entry: super::ThreadEntry, max: u32) -> Result<()> {
    // SAFETY: passed on to the caller.
    unsafe { trap(Syscall::PoolConfigure, [entry as usize as u64, max.into()]) }.map(drop)
}

/// Makes `node` every process's handle 0, until this process dies. It is never released. System only.
pub fn become_context_manager(node: NodeId) -> Result<()> {
    ask(Syscall::BecomeContextManager, [node.0]).map(drop)
}

/// A process's binder state, and as many of the calls that it waits on as fit in `calls`. System
/// only, but for the caller's own.
pub fn binder_info(pid: Pid, calls: &mut [PendingCall]) -> Result<(ProcessState, &[PendingCall])> {
    let mut state = ProcessState::default();
    let arguments =
        [pid.0.into(), &raw mut state as u64, calls.as_mut_ptr() as u64, calls.len() as u64];
    // SAFETY: the kernel writes plain data, to `state` and within `calls`.
    let [count, ..] = unsafe { trap(Syscall::BinderInfo, arguments) }?;
    Ok((state, &calls[..count as usize]))
}
