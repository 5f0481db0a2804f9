//! The calls that led here, by their frame records. The host command turns them into names.

use sys::layout::{STACK_SLOT, STACKS};
use sys::log::Level;

const MAX_FRAMES: usize = 24;

/// Logs this thread's callers, innermost first, in the form of the kernel's report of a fault.
#[cold]
#[inline(never)]
pub fn log(tag: &str) {
    let process = sys::process_info(sys::identity().pid).map_or(sys::Name::new("?"), |it| it.name);
    let mut record: usize;
    // SAFETY: this only reads a register.
    unsafe { core::arch::asm!("mov {}, x29", out(reg) record, options(nomem, nostack)) };
    let stack_end = record.next_multiple_of(STACK_SLOT);
    for depth in 0..MAX_FRAMES {
        if !STACKS.contains(&record) || record + 16 > stack_end || !record.is_multiple_of(8) {
            break;
        }
        // SAFETY: records only rise from this function's own, so this is in the thread's stack.
        let [outer, return_address] =
            unsafe { core::ptr::with_exposed_provenance::<[usize; 2]>(record).read() };
        let Some(call) = return_address.checked_sub(4) else { break };
        crate::logger::write(
            Level::Fatal,
            tag,
            format_args!("#{depth:02} pc {call:016x}  {}", process.as_str()),
        );
        record = if outer > record { outer } else { 0 };
    }
}
