//! Making a call.

use super::{NO_TIMEOUT, counting, failure, large, loan, outgoing, serve, tracing};
use crate::{thread, time};
use binder::Result;
use binder::abi::{Message, Outcome};
use core::time::Duration;
use sys::binder::{Encoded, Event, Outgoing, Releases};
use sys::{Handle, Instant};

/// # Safety
/// As for [`binder::abi::Transport::transact`].
pub(super) unsafe extern "C" fn transact(
    handle: u32,
    request: &Message,
    reply: &mut Message,
) -> Outcome {
    let state = thread::state();
    // SAFETY: the caller keeps the request valid, and a spent buffer has no reader.
    unsafe {
        let parcel = outgoing(request);
        if sys::is_tracing() {
            return transact_traced(Handle(handle), request, reply).into();
        }
        if !large::is_plain(parcel) || state.context.get().timeout != NO_TIMEOUT {
            return transact_any(Handle(handle), request, reply).into();
        }
        let answer = sys::call(Handle(handle), parcel, state.spent.take(), Instant::NEVER);
        match answer.event() {
            Event::Reply { parcel, releases: Releases::None } if !large::is_envelope(parcel) => {
                *reply = loan::of_buffer(parcel);
                Outcome::OK
            }
            Event::Sent => Outcome::OK,
            _ => await_reply(answer, reply).into(),
        }
    }
}

#[cold]
unsafe fn transact_traced(target: Handle, request: &Message, reply: &mut Message) -> Result<()> {
    // SAFETY: the caller keeps the request valid.
    let result = unsafe { transact_any(target, &tracing::begin_call(request), reply) };
    crate::trace::end();
    result
}

/// The general case: with objects, a large parcel or a deadline.
#[inline(never)]
unsafe fn transact_any(target: Handle, request: &Message, reply: &mut Message) -> Result<()> {
    let state = thread::state();
    let deadline = match state.context.get().timeout {
        NO_TIMEOUT => Instant::NEVER,
        timeout => time::after(Duration::from_nanos(timeout)),
    };
    // SAFETY: the caller keeps the request valid, and a spent buffer has no reader.
    unsafe {
        let call = |parcel: Outgoing| sys::call(target, parcel, state.spent.take(), deadline);
        let parcel = outgoing(request);
        let answer = match large::fits(parcel) {
            true => counting(parcel, call),
            false => counting(large::Envelope::seal(parcel)?.outgoing(), call),
        };
        await_reply(answer, reply)
    }
}

/// Serves nested calls until this thread's own is over.
///
/// # Safety
/// `next` must be what that call returned.
#[inline(never)]
unsafe fn await_reply(mut next: Encoded, reply: &mut Message) -> Result<()> {
    loop {
        match next.event() {
            Event::Reply { parcel, releases } => {
                match releases {
                    Releases::None => {}
                    // SAFETY: the kernel has just delivered it.
                    Releases::One(release) => unsafe { serve::release(release) },
                    Releases::Waiting => serve::take_releases(),
                }
                // SAFETY: the kernel has just delivered it.
                *reply = unsafe { loan::open(parcel, None) }?;
                return Ok(());
            }
            Event::Sent => return Ok(()),
            Event::Refused(cause) | Event::Failed(cause) => return Err(failure(cause)),
            // SAFETY: as above.
            _ => next = unsafe { serve::work_and_wait(next) },
        }
    }
}
