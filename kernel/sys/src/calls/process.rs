//! Processes and threads.

use super::{ask, fetch, trap};
use crate::{ExitStatus, Handle, Identity, Instant, Pid, Priority, ProcessInfo, Result};
use crate::{Syscall, Tid, Uid};
use core::sync::atomic::AtomicU32;

/// Where a thread starts: on a stack of its own, with `TPIDR_EL0` zero.
///
/// A program's entry point is called the same way, with the address and the length of its arguments.
pub type ThreadEntry = unsafe extern "C" fn(argument: usize) -> !;

/// Who the caller is.
#[inline]
pub fn identity() -> Identity {
    let [pid, parent, tid, uid] = ask(Syscall::Identity, []).unwrap_or_default().map(|x| x as u32);
    Identity { pid: Pid(pid), parent: Pid(parent), tid: Tid(tid), uid: Uid(uid) }
}

/// Starts the ELF that is `program`, a sealed memory, as a child with the caller's priority. Its
/// `arguments` are words that each end in a zero byte, and the first is its name. Root only.
pub fn spawn(program: Handle, uid: Uid, arguments: &[u8]) -> Result<Pid> {
    let (address, len) = (arguments.as_ptr() as u64, arguments.len() as u64);
    ask(Syscall::Spawn, [program.0.into(), uid.0.into(), address, len]).map(|x| Pid(x[0] as u32))
}

/// Copies the caller, and returns the child's pid, or `None` in the child. The child has the calling
/// thread, at `priority`, and the private half of the address space; and nothing else. Root only.
///
/// # Safety
/// The child must not use a handle, node, buffer, shared mapping or other thread's lock of the parent's.
#[inline]
pub unsafe fn fork(priority: Priority) -> Result<Option<Pid>> {
    // SAFETY: passed on to the caller.
    let [child, ..] = unsafe { trap(Syscall::Fork, [priority.0.into()]) }?;
    Ok((child != 0).then_some(Pid(child as u32)))
}

/// Gives the caller a new name and uid. It must not have used binder yet. Root only.
pub fn specialize(uid: Uid, name: &str) -> Result<()> {
    ask(Syscall::Specialize, [uid.0.into(), name.as_ptr() as u64, name.len() as u64]).map(drop)
}

/// Ends the process.
#[inline]
pub fn exit(code: u8) -> ! {
    loop {
        let _ = ask(Syscall::Exit, [code.into()]);
    }
}

/// Waits until `child`, or any child, has ended and given back all it had.
#[inline]
pub fn wait(child: Option<Pid>, deadline: Instant) -> Result<(Pid, ExitStatus)> {
    let x = ask(Syscall::Wait, [child.map_or(0, |pid| pid.0.into()), deadline.0])?;
    Ok((Pid(x[0] as u32), ExitStatus::decode(x[1])))
}

/// Ends a process: for root any but init, for a system uid any app, and for all those of their own uid.
pub fn kill(pid: Pid) -> Result<()> {
    ask(Syscall::Kill, [pid.0.into()]).map(drop)
}

/// Says how expendable a process is, from -1000 to 1000, for when memory runs out; and the highest
/// priority that its threads run at, whatever they ask for. System only.
pub fn set_oom_adj(pid: Pid, adj: i16, ceiling: Priority) -> Result<()> {
    ask(Syscall::SetOomAdj, [pid.0.into(), adj as u64, ceiling.0.into()]).map(drop)
}

/// The live process with the lowest pid from `first` up. Apps see only their own uid's, and not
/// their pages, which take long to count.
pub fn process_info(first: Pid) -> Result<ProcessInfo> {
    fetch(Syscall::ProcessInfo, first.0.into())
}

/// Starts a thread with the caller's priority. The kernel gives it a stack, and takes it back.
///
/// # Safety
/// `entry` must be sound to call with `argument` on a new thread.
pub unsafe fn thread_create(entry: ThreadEntry, argument: usize) -> Result<Tid> {
    // SAFETY: passed on to the caller.
    unsafe { trap(Syscall::ThreadCreate, [entry as usize as u64, argument as u64]) }
        .map(|x| Tid(x[0] as u32))
}

/// Ends the calling thread, and with the last one the process.
///
/// # Safety
/// Nothing may refer to the thread's stack.
pub unsafe fn thread_exit() -> ! {
    loop {
        // SAFETY: passed on to the caller.
        let _ = unsafe { trap(Syscall::ThreadExit, []) };
    }
}

/// Sets the calling thread's priority. An app may ask for up to [`Priority::APP`].
pub fn set_priority(priority: Priority) -> Result<()> {
    ask(Syscall::SetPriority, [priority.0.into()]).map(drop)
}

/// Lets the ready threads of the caller's priority run first.
pub fn yield_now() {
    let _ = ask(Syscall::Yield, []);
}

/// Sleeps until a [`futex_wake`] on `word` in this process. Fails with `WouldBlock` if `word` does
/// not hold `expected`, and with `TimedOut` at `deadline`.
#[inline]
pub fn futex_wait(word: &AtomicU32, expected: u32, deadline: Instant) -> Result<()> {
    ask(Syscall::FutexWait, [word.as_ptr() as u64, expected.into(), deadline.0]).map(drop)
}

/// Wakes up to `count` threads that sleep on `word`, longest sleeper first.
#[inline]
pub fn futex_wake(word: &AtomicU32, count: u32) {
    let _ = ask(Syscall::FutexWake, [word.as_ptr() as u64, count.into()]);
}
