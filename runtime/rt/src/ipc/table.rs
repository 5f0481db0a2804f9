//! The transport's table, and those of its functions that are little more than a system call.

use super::{Context, call, counts, error, loan};
use crate::{memory, thread};
use binder::abi::{Adjust, Identity, MemoryInfo, Node, Notice, Outcome, Transport};
use core::ptr::{self, NonNull};
use sys::binder::{Adjust as Change, Subject};
use sys::{Access, Handle, layout::PAGE};

/// The way to other processes, which the framework passes on to an app.
pub static TRANSPORT: Transport = Transport {
    size: size_of::<Transport>(),
    transact: call::transact,
    finish: loan::finish,
    publish,
    retire,
    adjust,
    link,
    unlink,
    caller,
    set_caller,
    swap_timeout,
    memory_create,
    memory_info,
    memory_seal,
    memory_map,
    memory_unmap,
};

fn outcome(result: sys::Result<()>) -> Outcome {
    result.map_err(error).into()
}

unsafe extern "C" fn publish(node: NonNull<Node>) -> Outcome {
    // SAFETY: the caller has a strong count.
    unsafe { super::publish(node) }.map(drop).into()
}

extern "C" fn retire(id: u64) {
    let _ = sys::node_destroy(sys::NodeId(id));
}

extern "C" fn adjust(handle: u32, change: Adjust) -> bool {
    let handle = Handle(handle);
    match change {
        _ if handle == Handle::CONTEXT_MANAGER => true,
        Adjust::Acquire | Adjust::Upgrade => counts::acquire(handle),
        Adjust::Release => counts::release(handle),
        Adjust::AcquireWeak => sys::handle_adjust(handle, Change::AcquireWeak).is_ok(),
        Adjust::ReleaseWeak => sys::handle_adjust(handle, Change::ReleaseWeak).is_ok(),
    }
}

extern "C" fn link(handle: u32, notice: NonNull<Notice>, link: &mut u64) -> Outcome {
    super::link(Subject::Owner(Handle(handle)), notice).map(|id| *link = id).into()
}

extern "C" fn unlink(link: u64) -> bool {
    sys::unlink(sys::LinkId(link)).is_ok()
}

extern "C" fn caller() -> Identity {
    let caller = thread::state().context.get().caller;
    if caller.pid != 0 {
        return caller;
    }
    let this = sys::identity();
    Identity { pid: this.pid.0, uid: this.uid.0 }
}

extern "C" fn set_caller(caller: Option<&Identity>) {
    let caller = caller.copied().unwrap_or_default();
    thread::state().context.update(|context| Context { caller, ..context });
}

extern "C" fn swap_timeout(timeout: u64) -> u64 {
    let context = &thread::state().context;
    context.replace(Context { timeout, ..context.get() }).timeout
}

extern "C" fn memory_create(len: usize, handle: &mut u32) -> Outcome {
    outcome(sys::memory_create(len).map(|memory| *handle = memory.0))
}

extern "C" fn memory_info(handle: u32, info: &mut MemoryInfo) -> Outcome {
    let found = sys::memory_info(Handle(handle));
    outcome(found.map(|found| *info = MemoryInfo { len: found.len, sealed: found.sealed }))
}

extern "C" fn memory_seal(handle: u32) -> Outcome {
    outcome(sys::memory_seal(Handle(handle)))
}

extern "C" fn memory_map(handle: u32, len: usize, write: bool, start: &mut *mut u8) -> Outcome {
    let access = if write { Access::Write } else { Access::Read };
    outcome(memory::place_shared(len, |address| {
        *start = ptr::with_exposed_provenance_mut(address);
        sys::memory_map(Handle(handle), 0, address, len.next_multiple_of(PAGE), access)
    }))
}

unsafe extern "C" fn memory_unmap(start: *mut u8, _len: usize) {
    // SAFETY: the caller has finished with the mapping.
    unsafe { memory::unmap_shared(start.addr()) }
}
