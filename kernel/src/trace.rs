//! The [trace](sys::trace): the marks of every start, and on request all that happens between them.
//!
//! `morula coldstart --profile` finds [`start`], [`stop`], [`switched`] and [`push`] by name in QEMU's
//! log of instructions, so each is a function of its own.

use crate::arch::cpu::{self, CoreId};
use crate::kernel::Kernel;
use crate::sched::ThreadRef;
use alloc::vec::Vec;
use bytemuck::{Zeroable, bytes_of_mut};
use core::ops::Range;
use sys::limits::CORES;
use sys::trace::{ARGUMENT, EVENTS, Kind, MARKS, Mode, Record};
use sys::{Error, Result, Tid};

pub struct Trace {
    mode: Mode,
    /// Grows to `room`, which is a power of two, and is then written over.
    ring: Vec<Record>,
    room: usize,
    /// The serial number of the next record.
    next: u64,
    /// Whose each core was last said to be.
    running: [Option<Tid>; CORES],
}

impl Trace {
    pub const fn new() -> Self {
        Self { mode: Mode::Marks, ring: Vec::new(), room: 0, next: 0, running: [None; _] }
    }

    /// Starts in the mode that the kernel's command line asks for.
    pub fn start_at_boot(&mut self, command_line: &str) {
        let asked = command_line.strip_prefix(ARGUMENT).and_then(|rest| rest.split(' ').next());
        if self.restart(asked.and_then(Mode::named).unwrap_or(Mode::Marks)).is_err() {
            self.restart(Mode::Marks).expect("the heap is empty");
        }
    }

    fn restart(&mut self, mode: Mode) -> Result<()> {
        let (mut ring, room) = (Vec::new(), if mode == Mode::Marks { MARKS } else { EVENTS });
        ring.try_reserve_exact(room).map_err(|_| Error::OutOfMemory)?;
        *self = Self { mode, ring, room, ..Self::new() };
        Ok(())
    }

    #[inline(always)]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn read(&self, serial: u64) -> Option<Record> {
        self.kept().contains(&serial).then(|| self.ring[serial as usize % self.room])
    }

    fn kept(&self) -> Range<u64> {
        self.next - self.ring.len() as u64..self.next
    }
}

/// Empties the trace, and records in `mode`.
#[inline(never)]
pub fn start(trace: &mut Trace, mode: Mode) -> Result<()> {
    trace.restart(mode)?;
    cpu::announce_tracing(mode == Mode::All);
    Ok(())
}

/// Records only marks from now on, and returns the serial numbers that are kept.
#[inline(never)]
pub fn stop(trace: &mut Trace) -> Range<u64> {
    trace.mode = Mode::Marks;
    cpu::announce_tracing(false);
    trace.kept()
}

/// Records whom this core is about to return to, if that has changed.
#[cold]
#[inline(never)]
pub fn switched(kernel: &mut Kernel) {
    cpu::announce_tracing(kernel.trace.mode == Mode::All);
    let scheduler = &kernel.executive.scheduler;
    let thread = scheduler.current();
    let tid = Some(thread.map_or(Tid(0), |thread| scheduler.threads[thread].tid));
    if core::mem::replace(&mut kernel.trace.running[CoreId::this().index()], tid) == tid {
        return;
    }
    let mut record = kernel.event(Kind::Switch, thread);
    if let Some(thread) = thread {
        let process = kernel.executive.scheduler.threads[thread].process;
        let name = &kernel.executive.processes[process].name.0[..Record::TEXT_BYTES];
        bytes_of_mut(&mut record.counters).copy_from_slice(name);
        record.len = name.iter().take_while(|&&byte| byte != 0).count() as u16;
    }
    push(&mut kernel.trace, &record);
}

/// Adds a record, and returns its serial number.
#[inline(never)]
pub fn push(trace: &mut Trace, record: &Record) -> u64 {
    match trace.ring.get_mut(trace.next as usize & (trace.room - 1)) {
        Some(oldest) => *oldest = *record,
        None => trace.ring.push(*record),
    }
    trace.next += 1;
    trace.next - 1
}

impl Kernel {
    /// A record that says only when, where and whose.
    #[inline]
    pub fn event(&self, kind: Kind, thread: Option<ThreadRef>) -> Record {
        let (time, core) = (cpu::now(), CoreId::this().index() as u8);
        let mut record = Record { time, core, kind: kind as u8, ..Record::zeroed() };
        if let Some(thread) = thread.map(|thread| &self.executive.scheduler.threads[thread]) {
            (record.pid, record.tid) = (self.executive.processes[thread.process].pid, thread.tid);
        }
        record
    }

    /// To be called whenever this core may have changed threads.
    #[inline(always)]
    pub fn trace_switch(&mut self) {
        if self.trace.mode != Mode::Marks {
            switched(self);
        }
    }
}
