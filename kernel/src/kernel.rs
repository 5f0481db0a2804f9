//! All of the kernel's state, and the one lock around it.

use crate::arch::cpu::Yield;
use crate::arch::machine::Hardware;
use crate::console::Console;
use crate::counters::Totals;
use crate::devices::Devices;
use crate::process::Processes;
use crate::sched::Scheduler;
use crate::shared_memory::SharedMemory;
use crate::trace::Trace;
use binder_driver::table::Table;
use binder_driver::{Driver, MemoryKey};
use spin::mutex::SpinMutex;

/// Held from a trap's entry to its return, with interrupts masked. The only other locks are the two
/// logs', which are taken inside this one.
pub static KERNEL: SpinMutex<Kernel, Yield> = SpinMutex::new(Kernel {
    executive: Executive {
        scheduler: Scheduler::new(),
        processes: Processes::new(),
        ram: Ram::new(Hardware),
        memories: Table::new(),
    },
    binder: Driver::new(),
    console: Console::new(),
    devices: Devices::new(),
    totals: Totals::new(),
    trace: Trace::new(),
    archive: boards::Region::new(0, 0),
    low_memory_mark: 0,
});

pub type Ram = vm::Ram<'static, Hardware>;

pub struct Kernel {
    pub executive: Executive,
    pub binder: Driver,
    pub console: Console,
    pub devices: Devices,
    pub totals: Totals,
    pub trace: Trace,
    /// The boot archive.
    pub archive: boards::Region,
    /// Below this many free pages, the threads in `memory_wait` wake.
    pub low_memory_mark: usize,
}

/// Threads, processes and memory: the part that binder's driver builds on, and calls back into.
pub struct Executive {
    pub scheduler: Scheduler,
    pub processes: Processes,
    pub ram: Ram,
    pub memories: Table<MemoryKey, SharedMemory>,
}
