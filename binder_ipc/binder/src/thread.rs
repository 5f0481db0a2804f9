//! What a thread's calls depend on: whom it works for, and how long it will wait.

use crate::abi::{Identity, transport};
use core::{marker::PhantomData, time::Duration};

#[inline]
fn caller() -> Identity {
    transport().map_or(Identity::default(), |transport| (transport.caller)())
}

/// The uid of the process whose call this thread serves, as the kernel reports it; outside a call,
/// this process's own.
#[inline]
pub fn calling_uid() -> u32 {
    caller().uid
}

/// The pid that goes with [`calling_uid`]. Unlike Android's, it is known in oneway calls too.
#[inline]
pub fn calling_pid() -> u32 {
    caller().pid
}

/// Makes this process its own caller, until the guard is dropped.
pub fn clear_calling_identity() -> ClearedIdentity {
    let guard = ClearedIdentity { caller: caller(), on_this_thread: PhantomData };
    if let Ok(transport) = transport() {
        (transport.set_caller)(None);
    }
    guard
}

/// Restores the caller's identity when it is dropped.
#[derive(Debug)]
#[must_use = "dropping this restores the caller's identity"]
pub struct ClearedIdentity {
    caller: Identity,
    on_this_thread: PhantomData<*const ()>,
}

impl Drop for ClearedIdentity {
    fn drop(&mut self) {
        if let Ok(transport) = transport() {
            (transport.set_caller)(Some(&self.caller));
        }
    }
}

/// Runs `calls`. Each call that it makes to another process fails with
/// [`Error::TimedOut`](crate::Error::TimedOut) if it has no answer after `timeout`.
pub fn with_timeout<T>(timeout: Duration, calls: impl FnOnce() -> T) -> T {
    let Ok(transport) = transport() else { return calls() };
    let outer = (transport.swap_timeout)(timeout.as_nanos().try_into().unwrap_or(u64::MAX));
    let result = calls();
    (transport.swap_timeout)(outer);
    result
}
