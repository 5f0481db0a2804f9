//! What `trace dump` prints.

use crate::{Cause, Error, Result};
use bytemuck::Zeroable;
use qemu::bench::Unit;
use sys::trace::{Phase, Record};

/// The kernel's trace, and the machine that it is from.
#[derive(Clone, Debug)]
pub struct Recording {
    /// What a count is on that machine.
    pub unit: Unit,
    /// A board's measured clock rate.
    pub core_hertz: u64,
    /// The rate of the records' times.
    pub timer_hertz: u64,
    /// In order, whatever their cores.
    pub records: Vec<Record>,
}

impl Recording {
    /// Every dump in a shell's output. Other lines are passed over.
    pub fn parse_all(output: &str) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = Vec::new();
        for line in output.lines().filter_map(|line| line.trim_end().strip_prefix("trace ")) {
            let damaged = || Error::Damaged(line.into());
            match line.split_once(' ') {
                Some(("machine", fields)) => {
                    all.push(Self::of_machine(fields).ok_or_else(damaged)?)
                }
                Some(("lost", count)) => {
                    return Err(count.parse().map_or_else(|_| damaged(), Error::Overflow));
                }
                _ => {
                    let (recording, record) =
                        all.last_mut().zip(record(line)).ok_or_else(damaged)?;
                    recording.records.push(record);
                }
            }
        }
        Ok(all)
    }

    fn of_machine(fields: &str) -> Option<Self> {
        let numbers: Option<Vec<u64>> = fields.split(' ').map(|it| it.parse().ok()).collect();
        let [emulated, counts_instructions, core_hertz, timer_hertz @ (1..)] = numbers?[..] else {
            return None;
        };
        let unit = match (emulated, counts_instructions) {
            (0, _) => Unit::Cycles,
            (_, 0) => Unit::EmulatedNanoseconds,
            _ => Unit::Instructions,
        };
        Some(Self { unit, core_hertz, timer_hertz, records: Vec::new() })
    }

    /// When a record was written, in nanoseconds since power-on.
    pub fn nanoseconds(&self, record: &Record) -> u64 {
        self.scaled(record, 1_000_000_000)
    }

    /// The same for a mark, in the machine's unit. A board's cycle counters are one for each core and
    /// stop when it idles, so its cycles are worked out from the timer, which all cores share.
    pub fn count(&self, mark: &Record) -> u64 {
        match self.unit {
            Unit::Instructions => mark.counters.instructions,
            Unit::Cycles => self.scaled(mark, self.core_hertz),
            Unit::EmulatedNanoseconds => self.nanoseconds(mark),
        }
    }

    fn scaled(&self, record: &Record, hertz: u64) -> u64 {
        (u128::from(record.time.0) * u128::from(hertz) / u128::from(self.timer_hertz)) as u64
    }

    /// The marks of the first start of this kind; none if it has not run to its end.
    pub(crate) fn start(&self, cause: &Cause) -> Option<Start> {
        let from_reset = *cause == Cause::Boot;
        let last = match cause {
            Cause::Service(_) | Cause::Broadcast(_) | Cause::Provider(_) => Phase::Done,
            _ => Phase::FirstFrame,
        };
        let marks = self.records.iter().enumerate();
        let mut marks = (marks.filter_map(|(index, it)| Some((Some(index), it.phase()?, *it))))
            .map(|(index, phase, record)| Mark { index, phase, record })
            .skip_while(|mark| !from_reset && mark.phase != Phase::Resolve);
        let reset = Mark { index: None, phase: Phase::Kernel, record: Record::zeroed() };
        let mut phases = Vec::from_iter(from_reset.then_some(reset));
        loop {
            match marks.next()? {
                end if end.phase == last => {
                    let shown = marks.find(|it| it.phase == Phase::Shown && last != Phase::Done);
                    return Some(Start { phases, end, shown });
                }
                // The end of something else that is going on.
                Mark { phase: Phase::Done | Phase::FirstFrame | Phase::Shown, .. } => {}
                mark => phases.push(mark),
            }
        }
    }
}

/// A record's bytes in hexadecimal, without the zeros at their end.
fn record(hex: &str) -> Option<Record> {
    let mut record = Record::zeroed();
    let bytes = bytemuck::bytes_of_mut(&mut record).get_mut(..hex.len().div_ceil(2))?;
    for (index, byte) in bytes.iter_mut().enumerate() {
        *byte = u8::from_str_radix(hex.get(2 * index..2 * index + 2)?, 16).ok()?;
    }
    Some(record)
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// Among the records. Reset has none.
    pub index: Option<usize>,
    pub phase: Phase,
    pub record: Record,
}

pub(crate) struct Start {
    /// Never empty.
    pub phases: Vec<Mark>,
    pub end: Mark,
    pub shown: Option<Mark>,
}

impl Start {
    /// The mark that begins each phase, with the one that ends it.
    pub fn spans(&self) -> impl Iterator<Item = (&Mark, &Mark)> {
        self.phases.iter().zip(self.phases.iter().skip(1).chain([&self.end]))
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use sys::trace::Kind;
    use sys::{Counters, Instant};

    /// Marks at so many instructions, each a page fault after the last.
    pub fn marks(marks: &[(Phase, u64)]) -> Recording {
        let records = marks.iter().zip(1..).map(|(&(phase, instructions), page_faults)| Record {
            time: Instant(instructions),
            kind: Kind::Mark as u8,
            code: phase as u32,
            counters: Counters { instructions, page_faults, ..Counters::default() },
            ..Record::zeroed()
        });
        let records = records.collect();
        Recording { unit: Unit::Instructions, core_hertz: 0, timer_hertz: 1_000_000_000, records }
    }

    #[test]
    fn dumps_are_found_among_other_lines() {
        let output =
            "Status: ok\r\ntrace machine 0 1 1200 20\r\ntrace 05\r\ntrace machine 1 1 0 9\n";
        let [board, emulator] = &Recording::parse_all(output).unwrap()[..] else { panic!() };
        assert_eq!((board.unit, board.count(&board.records[0])), (Unit::Cycles, 300));
        assert_eq!((emulator.unit, emulator.records.len()), (Unit::Instructions, 0));
    }

    #[test]
    fn a_damaged_or_partial_trace_is_refused() {
        let parse = |line: &str| Recording::parse_all(&format!("trace machine 1 1 0 9\n{line}"));
        for line in ["5", "xx", "é0", &"00".repeat(500), "machine 1 1 0 0", "machine 1"] {
            assert!(matches!(parse(&format!("trace {line}")), Err(Error::Damaged(_))), "{line}");
        }
        assert!(matches!(parse("trace lost 3"), Err(Error::Overflow(3))));
        assert!(marks(&[(Phase::Resolve, 1), (Phase::Fork, 2)]).start(&Cause::Cold).is_none());
    }
}
