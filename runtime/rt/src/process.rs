//! Starting processes, and hearing of their deaths.

use crate::{ipc, memory, thread};
use alloc::vec::Vec;
use binder::{DeathLink, SharedMemory};
use sys::{Handle, Pid, Priority, Uid, binder::Subject};

/// Starts the ELF in `program` as a child. The first of `arguments` is its name. Root only.
pub fn spawn(
    program: &SharedMemory,
    uid: Uid,
    arguments: impl IntoIterator<Item = impl AsRef<str>>,
) -> sys::Result<Pid> {
    let mut words = Vec::new();
    for argument in arguments {
        if argument.as_ref().contains('\0') {
            return Err(sys::Error::InvalidArgument);
        }
        words.extend_from_slice(argument.as_ref().as_bytes());
        words.push(0);
    }
    sys::spawn(Handle(program.handle()), uid, &words)
}

/// Runs `child` in a copy of this process, which exits with what it returns. The copy has no binder
/// pool and serves no call, even if this thread does. Root only.
///
/// # Safety
/// No other thread may hold a lock, the heap's included. `child` must not use or drop any binder,
/// reader, reply, shared memory or mapping of the parent's: copy what it needs out of them first.
#[inline]
pub unsafe fn fork(priority: Priority, child: impl FnOnce() -> u8) -> sys::Result<Pid> {
    // SAFETY: passed on to the caller; what this crate itself holds is forgotten below.
    if let Some(pid) = unsafe { sys::fork(priority) }? {
        return Ok(pid);
    }
    thread::state().forget_parent();
    memory::forget_parent();
    sys::exit(child())
}

/// Runs `on_death` on a binder thread when `pid` dies. System only.
pub fn link_to_death(
    pid: Pid,
    on_death: impl FnOnce() + Send + 'static,
) -> binder::Result<DeathLink> {
    // SAFETY: this is how the transport links to an object's owner.
    unsafe { DeathLink::register(on_death, |notice| ipc::link(Subject::Process(pid), notice)) }
}
