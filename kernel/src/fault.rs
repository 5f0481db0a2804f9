//! A thread's faults: page faults are resolved, and any other ends its process with a report.

use crate::arch::context::Registers;
use crate::arch::cpu;
use crate::kernel::Kernel;
use crate::log::{MAIN_LOG, Ring};
use crate::sched::{ThreadRef, Wait};
use binder_driver::ProcessKey;
use bytemuck::{Zeroable, bytes_of_mut};
use core::fmt::{self, Write};
use defmt::Display2Format;
use sys::layout::{PAGE, STACKS};
use sys::log::{Header, Level};
use sys::{Error, ExitStatus, Fault, Tid};
use vm::{Space, Touch};

// Classes of exception, from the top of the syndrome.
const INSTRUCTION_ABORT: u64 = 0x20;
const MISALIGNED_PC: u64 = 0x22;
const DATA_ABORT: u64 = 0x24;
const MISALIGNED_SP: u64 = 0x26;
const BREAKPOINT: u64 = 0x3C;

const WRITE: u64 = 1 << 6;
/// Such an instruction reports as a write, but needs only to read.
const CACHE_MAINTENANCE: u64 = 1 << 8;
const BACKTRACE_FRAMES: usize = 16;

enum Cause {
    /// The tables do not allow this, or not yet.
    Page(Touch),
    Fatal(Fault),
}

fn cause(syndrome: u64) -> Cause {
    let touch = match syndrome >> 26 {
        DATA_ABORT if syndrome & (WRITE | CACHE_MAINTENANCE) == WRITE => Touch::Write,
        DATA_ABORT => Touch::Read,
        INSTRUCTION_ABORT => Touch::Execute,
        MISALIGNED_PC | MISALIGNED_SP => return Cause::Fatal(Fault::Misaligned),
        BREAKPOINT => return Cause::Fatal(Fault::Breakpoint),
        _ => return Cause::Fatal(Fault::IllegalInstruction),
    };
    match syndrome & 0x3F {
        // Translation and permission faults, at any level.
        0x04..=0x07 | 0x0C..=0x0F => Cause::Page(touch),
        0x21 => Cause::Fatal(Fault::Misaligned),
        _ => Cause::Fatal(bad(touch)),
    }
}

fn bad(touch: Touch) -> Fault {
    match touch {
        Touch::Read => Fault::BadRead,
        Touch::Write => Fault::BadWrite,
        Touch::Execute => Fault::BadJump,
    }
}

impl Kernel {
    #[inline(never)]
    pub fn fault(&mut self, thread: ThreadRef, syndrome: u64) {
        let (executive, address) = (&mut self.executive, cpu::fault_address());
        let process = executive.scheduler.threads[thread].process;
        let touch = match cause(syndrome) {
            Cause::Page(touch) => touch,
            Cause::Fatal(fault) => {
                // Only an abort leaves an address in FAR_EL1.
                let aborted = matches!(syndrome >> 26, DATA_ABORT | INSTRUCTION_ABORT);
                let pc = executive.registers(thread).pc as usize;
                return self.crash(thread, fault, if aborted { address } else { pc });
            }
        };
        let fault =
            match executive.processes[process].space.fault(&mut executive.ram, address, touch) {
                Ok(()) => return self.watch_memory(),
                // The instruction runs again, unless the one that was killed is this.
                Err(Error::OutOfMemory) if self.reclaim(i16::MIN) => return,
                Err(Error::OutOfMemory | Error::LimitReached) => Fault::OutOfMemory,
                Err(_) if Space::is_stack_guard(address) => Fault::StackOverflow,
                Err(_) => bad(touch),
            };
        self.crash(thread, fault, address);
    }

    #[cold]
    fn crash(&mut self, thread: ThreadRef, fault: Fault, address: usize) {
        let Registers { pc, x, .. } = *self.executive.registers(thread);
        let (key, tid) = {
            let thread = &self.executive.scheduler.threads[thread];
            (thread.process, thread.tid)
        };
        self.report(key, tid, format_args!("{fault} at pc {pc:#x}, address {address:#x}"));

        let (mut frame, mut pc) = (x[29] as usize, pc);
        for depth in 0..BACKTRACE_FRAMES {
            let name = self.executive.processes[key].name;
            self.log_about(
                key,
                tid,
                Level::Fatal,
                format_args!("    #{depth:02} pc {pc:016x}  {}", name.as_str()),
            );
            // A frame record is the caller's frame pointer, then the return address.
            let mut record = [0_u64; 2];
            let space = &mut self.executive.processes[key].space;
            if !STACKS.contains(&frame)
                || space.read(&mut self.executive.ram, frame, bytes_of_mut(&mut record)).is_err()
                || record[1] == 0
            {
                break;
            }
            (frame, pc) = (record[0] as usize, record[1].wrapping_sub(4));
        }
        self.end_process(key, ExitStatus::Faulted(fault));
    }

    pub fn report_out_of_memory(&mut self, key: ProcessKey) {
        let process = &self.executive.processes[key];
        let (tid, adj) = (Tid(process.pid.0), process.oom_adj);
        let size = process.space.charged() * (PAGE >> 10);
        self.report(key, tid, format_args!("out of memory; it had {size} KiB and oom_adj {adj}"));
    }

    /// Says in both logs why a process is being killed.
    fn report(&mut self, key: ProcessKey, tid: Tid, why: fmt::Arguments) {
        let process = &self.executive.processes[key];
        let (name, pid, uid) = (process.name, process.pid, process.uid);
        let name = name.as_str();
        defmt::error!(
            "killed {=str} (pid {=u32}, tid {=u32}, uid {=u32}): {}",
            name,
            pid.0,
            tid.0,
            uid.0,
            Display2Format(&why)
        );
        let message = format_args!("killed {name} (pid {pid}, tid {tid}, uid {uid}): {why}");
        self.log_about(key, tid, Level::Fatal, message);
    }

    /// Adds a line of the kernel's to the main log, among those of the process that it is about.
    #[cold]
    pub fn log_about(&mut self, key: ProcessKey, tid: Tid, level: Level, message: fmt::Arguments) {
        let mut line = heapless::String::<320>::new();
        // A line that is cut short is still worth having.
        let _ = line.write_fmt(message);
        let process = &self.executive.processes[key];
        let header = Header { pid: process.pid, tid, uid: process.uid, ..Header::zeroed() };
        Ring::write(&mut *MAIN_LOG.lock(), header, level, "kernel", &line);
        self.executive.scheduler.wake_all(Wait::Log);
    }
}
