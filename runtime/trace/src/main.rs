//! `trace start MODE` and `trace dump`: the system's side of `morula coldstart`.
#![no_std]
#![no_main]

extern crate alloc;

use alloc::{string::String, vec::Vec};
use core::fmt::Write;
use sys::trace::{Mode, Phase, Record};

/// Records that are printed at a time.
const BATCH: usize = 64;

rt::main!(main);

fn main() -> sys::Result<u8> {
    match rt::args().skip(1).collect::<Vec<_>>()[..] {
        ["start", mode] if let Some(mode) = Mode::named(mode) => sys::trace_start(mode)?,
        ["dump"] => dump()?,
        _ => {
            stdio::eprintln!("usage: trace start marks|switches|all, or trace dump");
            return Ok(2);
        }
    }
    Ok(0)
}

/// Prints the trace, and leaves it empty and recording only marks.
fn dump() -> sys::Result<()> {
    let kept = sys::trace_stop()?;
    let records: Vec<Record> = kept.clone().map(sys::trace_read).collect::<Result<_, _>>()?;
    let sys::SystemInfo { emulated, counts_instructions, core_hertz, .. } = sys::system_info()?;
    let cost = mark_cost(emulated != 0 && counts_instructions != 0);
    sys::trace_start(Mode::Marks)?;

    stdio::println!("mark costs {cost}");
    let timer_hertz = sys::ticks_per_second();
    stdio::println!("trace machine {emulated} {counts_instructions} {core_hertz} {timer_hertz}");
    if kept.start != 0 {
        stdio::println!("trace lost {}", kept.start);
    }
    for batch in records.chunks(BATCH) {
        stdio::println!("{}", batch.iter().map(line).collect::<Vec<_>>().join("\n"));
    }
    Ok(())
}

/// The least that lies between two marks in a row.
fn mark_cost(in_instructions: bool) -> u64 {
    let costs = [(); 8].map(|()| match [sys::mark(Phase::Shown), sys::mark(Phase::Shown)] {
        [first, second] if in_instructions => second.instructions - first.instructions,
        [first, second] => second.cycles.saturating_sub(first.cycles),
    });
    costs.into_iter().min().unwrap_or(0)
}

/// A record's bytes in hexadecimal, without the zeros at their end.
fn line(record: &Record) -> String {
    let bytes = bytemuck::bytes_of(record);
    let len = bytes.iter().rposition(|&byte| byte != 0).unwrap_or(0) + 1;
    let mut line = String::from("trace ");
    for byte in &bytes[..len] {
        let _ = write!(line, "{byte:02x}");
    }
    line
}
