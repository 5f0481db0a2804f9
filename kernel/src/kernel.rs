//! All of the kernel's state, and the one lock around it.

use crate::arch::arena::Arena;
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
        // SAFETY: no other is made.
        #[allow(unsafe_code)]
        scheduler: Scheduler::new(unsafe { Arena::new() }),
        processes: Processes::new(),
        ram: Ram::new(Hardware),
        memories: Table::new(),
        a_pool_lacks_thread: false,
    },
    binder: Driver::new(),
    console: Console::new(),
    devices: Devices::new(),
    totals: Totals::new(),
    trace: Trace::new(),
    archive: boards::Region::new(0, 0),
    low_memory_mark: 0,
    may_have_orphans: false,
});

pub type Ram = vm::Ram<'static, Hardware>;

/// In this order, what every trap touches is near enough to the start for one instruction to reach.
#[repr(C)]
pub struct Kernel {
    pub binder: Driver,
    pub trace: Trace,
    pub executive: Executive,
    pub console: Console,
    pub devices: Devices,
    pub totals: Totals,
    /// The boot archive.
    pub archive: boards::Region,
    /// Below this many free pages, the threads in `memory_wait` wake.
    pub low_memory_mark: usize,
    /// A process has died since the shared memory of dead apps was last taken back.
    pub may_have_orphans: bool,
}

/// Threads, processes and memory: the part that binder's driver builds on, and calls back into.
#[repr(C)]
pub struct Executive {
    pub processes: Processes,
    pub memories: Table<MemoryKey, SharedMemory>,
    pub ram: Ram,
    pub scheduler: Scheduler,
    /// If so, the timer is set to try again.
    pub a_pool_lacks_thread: bool,
}
