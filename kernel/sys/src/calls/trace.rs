//! The [trace](crate::trace).

use super::{ask, fetch};
use crate::trace::{ANNOUNCED, Kind, Marked, Mode, Phase, Record};
use crate::{Result, Syscall};
use core::ops::Range;

/// Records that `phase` begins.
#[inline]
pub fn mark(phase: Phase) -> Marked {
    let [instructions, cycles, serial, _] = ask(Syscall::Mark, [phase as u64]).unwrap_or_default();
    Marked { instructions, cycles, serial }
}

/// Whether the mode is [`Mode::All`], without a trap.
#[inline(always)]
pub fn is_tracing() -> bool {
    let tracing: u64;
    // SAFETY: EL0 may read this register, and the kernel keeps the answer there.
    unsafe { core::arch::asm!("mrs {}, tpidrro_el0", out(reg) tracing, options(nomem, nostack)) };
    tracing & ANNOUNCED != 0
}

/// Opens or closes a span of the calling thread, while [`is_tracing`]. The text is cut to fit.
#[inline]
pub fn trace_write(kind: Kind, code: u32, id: u64, text: &[u8]) {
    let arguments = [kind as u64, code.into(), id, text.as_ptr() as u64, text.len() as u64];
    let _ = ask(Syscall::TraceWrite, arguments);
}

/// Empties the trace, and records in `mode`. Root only.
pub fn trace_start(mode: Mode) -> Result<()> {
    ask(Syscall::TraceStart, [mode as u64]).map(drop)
}

/// Records only marks from now on, and returns the serial numbers of the records that are kept. They
/// count from zero at [`trace_start`]. Root only.
pub fn trace_stop() -> Result<Range<u64>> {
    ask(Syscall::TraceStop, []).map(|x| x[0]..x[1])
}

/// One record, or `NotFound` if it is not kept. System only.
pub fn trace_read(serial: u64) -> Result<Record> {
    fetch(Syscall::TraceRead, serial)
}
