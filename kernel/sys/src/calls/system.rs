//! The console, the logs, time and the machine.

use super::{ask, fetch, trap};
use crate::log::{Buffer, Cursor, Header, Level};
use crate::{Counters, Error, Instant, Power, Result, Syscall, SystemInfo};
use core::arch::asm;

/// Takes what has been typed, at least one byte. One thread may wait at a time. Root only.
pub fn console_read(bytes: &mut [u8], deadline: Instant) -> Result<usize> {
    let arguments = [bytes.as_mut_ptr() as u64, bytes.len() as u64, deadline.0];
    // SAFETY: the kernel writes within `bytes`.
    unsafe { trap(Syscall::ConsoleRead, arguments) }.map(|x| x[0] as usize)
}

/// Queues as many bytes as fit, at least one, and sends them unchanged. Root only.
pub fn console_write(bytes: &[u8]) -> Result<usize> {
    ask(Syscall::ConsoleWrite, [bytes.as_ptr() as u64, bytes.len() as u64]).map(|x| x[0] as usize)
}

/// Adds a record to the main log, cut to `limits::LOG_RECORD_BYTES`.
#[inline]
pub fn log_write(level: Level, tag: &[u8], message: &[u8]) {
    let [tag, message] = [tag, message].map(|text| [text.as_ptr() as u64, text.len() as u64]);
    let _ = ask(Syscall::LogWrite, [level as u64, tag[0], tag[1], message[0], message[1]]);
}

/// Reads the record at `cursor`, or the oldest if that one is gone, and moves past it. Its bytes go
/// to `bytes`. At the end of the log, waits until `deadline`. System only.
pub fn log_read(
    buffer: Buffer,
    cursor: &mut Cursor,
    bytes: &mut [u8; crate::limits::LOG_RECORD_BYTES],
    deadline: Instant,
) -> Result<Header> {
    let mut header: Header = bytemuck::Zeroable::zeroed();
    let (to_header, to_bytes) = (&raw mut header as u64, bytes.as_mut_ptr() as u64);
    // SAFETY: the kernel writes plain data, to `header` and within `bytes`.
    let x = unsafe {
        trap(Syscall::LogRead, [buffer as u64, cursor.0, to_header, to_bytes, deadline.0])
    }?;
    *cursor = Cursor(x[0]);
    Ok(header)
}

/// Empties a log. System only.
pub fn log_clear(buffer: Buffer) -> Result<()> {
    ask(Syscall::LogClear, [buffer as u64]).map(drop)
}

/// Describes the machine. System only.
pub fn system_info() -> Result<SystemInfo> {
    fetch(Syscall::SystemInfo, 0)
}

/// The system's running totals. Other cores' instructions and cycles are as of their last interrupt
/// or idle.
#[inline]
pub fn counters() -> Result<Counters> {
    fetch(Syscall::Counters, 0)
}

/// Sends what the console has queued, then stops or restarts the machine. Returns only why it could
/// not. Root only.
pub fn power(action: Power) -> Error {
    ask(Syscall::Power, [action as u64]).err().unwrap_or(Error::Busy)
}

/// The time, without a trap.
#[inline]
pub fn now() -> Instant {
    let ticks;
    // SAFETY: the kernel lets EL0 read the virtual counter.
    unsafe { asm!("isb", "mrs {}, cntvct_el0", out(reg) ticks, options(nostack)) };
    Instant(ticks)
}

/// How many times a second [`now`] advances.
#[inline]
pub fn ticks_per_second() -> u64 {
    let hertz;
    // SAFETY: the kernel lets EL0 read the counter's frequency.
    unsafe { asm!("mrs {}, cntfrq_el0", out(reg) hertz, options(nomem, nostack, pure)) };
    hertz
}

/// This core's count of instructions, without a trap. It wraps, and stays zero where there is none.
#[inline(always)]
pub fn core_instructions() -> u32 {
    let count: u64;
    // SAFETY: the kernel lets EL0 read the event counters.
    unsafe { asm!("isb", "mrs {}, pmevcntr0_el0", out(reg) count, options(nostack)) };
    count as u32
}
