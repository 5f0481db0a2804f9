//! Lending what has arrived, and taking it back.
//!
//! A message's `loan` is its buffer, or the address of a boxed [`Opened`], marked in the lowest bit.

use super::large::{self, Opened};
use crate::thread;
use alloc::boxed::Box;
use binder::Result;
use binder::abi::{Identity, Message};
use core::{num::NonZeroUsize, ptr};
use sys::binder::{Buffer, Incoming};

const OPENED: usize = 1;
/// The longest reply whose room is worth less than the trap that frees it.
const SPENT_WORDS: usize = 256;

#[inline(always)]
pub(super) fn of_buffer(parcel: Incoming) -> Message {
    let (loan, words) = (parcel.buffer.0.get(), parcel.words as usize);
    let data = ptr::with_exposed_provenance::<u32>(loan);
    let (offsets, objects) = (data.wrapping_add(words), parcel.objects as usize);
    Message { code: parcel.code, flags: parcel.flags, data, words, offsets, objects, loan }
}

/// Lends any call, or with no `caller` any reply. One that cannot be opened is freed.
///
/// # Safety
/// The kernel must have delivered it, and nothing else may free it.
#[inline]
pub(super) unsafe fn open(parcel: Incoming, caller: Option<Identity>) -> Result<Message> {
    if !large::is_envelope(parcel) {
        return Ok(of_buffer(parcel));
    }
    // SAFETY: passed on to the caller.
    let opened = Box::leak(Box::new(unsafe { Opened::new(parcel, caller) }?));
    let loan = ptr::from_mut(opened).expose_provenance() | OPENED;
    Ok(Message { loan, ..opened.message() })
}

/// Ends a loan, and returns the buffer that is yet to be freed.
///
/// # Safety
/// The message must be from [`open`], and never be used again.
#[inline(always)]
pub(super) unsafe fn close(message: &Message) -> Option<Buffer> {
    if message.loan & OPENED == 0 {
        return NonZeroUsize::new(message.loan).map(Buffer);
    }
    // SAFETY: passed on to the caller.
    unsafe { close_opened(message.loan) }
}

#[cold]
#[inline(never)]
unsafe fn close_opened(loan: usize) -> Option<Buffer> {
    // SAFETY: `open` has leaked this box.
    drop(unsafe { Box::from_raw((loan - OPENED) as *mut Opened) });
    None
}

/// # Safety
/// As for [`close`].
pub(super) unsafe extern "C" fn finish(reply: &Message) {
    // SAFETY: passed on to the caller.
    let mut buffer = unsafe { close(reply) };
    if reply.objects == 0 && reply.words <= SPENT_WORDS {
        buffer = thread::state().spent.replace(buffer);
    }
    if let Some(buffer) = buffer {
        // SAFETY: its loan has ended.
        let _ = unsafe { sys::free_buffer(buffer) };
    }
}
