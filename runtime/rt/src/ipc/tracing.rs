//! Binder calls in the kernel's trace. A traced call carries a serial number in its flags, which
//! ties the caller's span to the server's.

use binder::abi::{Identity, Message};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use sys::trace::{Kind, Record};

/// The bits of a message's flags that hold the number. It is never zero.
pub(super) const SERIAL: u32 = !0 << 17;

/// Opens the caller's span, and returns the request with its number.
///
/// # Safety
/// The request must be valid.
#[cold]
pub(super) unsafe fn begin_call(request: &Message) -> Message {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let step = 1 << SERIAL.trailing_zeros();
    let serial = (CALLS.fetch_add(1, Relaxed) % (SERIAL / step) + 1) * step;
    // SAFETY: passed on to the caller.
    unsafe { begin(Kind::Call, serial.into(), request) };
    Message { flags: request.flags | serial, ..*request }
}

/// Opens the server's span.
///
/// # Safety
/// The request must be valid.
#[cold]
pub(super) unsafe fn begin_serving(request: &Message, caller: Identity) {
    let id = u64::from(caller.pid) << 32 | u64::from(request.flags & SERIAL);
    // SAFETY: passed on to the caller.
    unsafe { begin(Kind::Serve, id, request) }
}

unsafe fn begin(kind: Kind, id: u64, request: &Message) {
    // SAFETY: passed on to the caller.
    let name = unsafe { binder::Reader::lent(request) }.peek_interface().unwrap_or_default();
    let text: heapless::Vec<u8, { Record::TEXT_BYTES }> = name
        [name.len().saturating_sub(Record::TEXT_BYTES)..]
        .iter()
        .map(|&unit| unit as u8)
        .collect();
    sys::trace_write(kind, request.code, id, &text);
}
