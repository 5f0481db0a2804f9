//! Running out of memory. system_server acts first, knowing more; this is what happens if it is late.

use crate::kernel::Kernel;
use crate::process::system_reserve;
use crate::sched::Wait;
use binder_driver::ProcessKey;
use core::mem;
use sys::{Error, ExitStatus, Fault, Pid};

/// The `oom_adj` from which a process is only kept for speed.
const CACHED: i16 = 900;
/// Pages kept free beyond the system's reserve, for receive buffers: binder cannot try again.
const HEADROOM: usize = 64;

impl Kernel {
    /// Called after anything that may have taken pages.
    #[inline]
    pub fn watch_memory(&mut self) {
        let free = self.executive.ram.free();
        if free < self.low_memory_mark {
            self.low_memory_mark = 0;
            self.executive.scheduler.wake_all(Wait::LowMemory);
        }
        if free < system_reserve(&self.executive.ram) + HEADROOM {
            self.reclaim(CACHED - 1);
        }
    }

    /// Makes room for a request of `process`, at the cost of an app that matters less. Returns whether
    /// it is worth trying again.
    pub fn reclaim_for(&mut self, process: ProcessKey) -> bool {
        self.reclaim(self.executive.processes[process].oom_adj.max(0))
    }

    /// Kills the most expendable process with an `oom_adj` above `spare`, and of equals the largest; but
    /// what dead apps have left goes before any that is not cached. Returns whether memory is coming back.
    #[cold]
    pub fn reclaim(&mut self, spare: i16) -> bool {
        let others = || self.executive.processes.from(Pid(Pid::INIT.0 + 1));
        if others().any(|(_, process)| process.ending.is_some()) {
            return true;
        }
        let victim = others()
            .filter(|(_, process)| process.oom_adj > spare)
            .max_by_key(|(_, process)| (process.oom_adj, process.space.charged()));
        let victim = victim.map(|(key, process)| (key, process.oom_adj));
        if victim.is_none_or(|(_, adj)| adj < CACHED)
            && mem::take(&mut self.may_have_orphans)
            && self.executive.reclaim_orphans()
        {
            defmt::warn!("out of memory: took back the shared memory of dead apps");
            return true;
        }
        let Some((key, _)) = victim else { return false };
        self.report_out_of_memory(key);
        self.end_process(key, ExitStatus::Faulted(Fault::OutOfMemory));
        true
    }

    /// Tries again to start the threads that binder's pools are waiting for.
    #[cold]
    pub fn retry_pools(&mut self) {
        let mut first = Pid::INIT;
        loop {
            let lacking =
                self.executive.processes.from(first).find(|it| it.1.lacks_thread.is_some());
            let Some((key, process)) = lacking else { return };
            first = Pid(process.pid.0 + 1);
            self.executive.processes[key].lacks_thread = None;
            self.binder.retry_pool(&mut self.executive, key);
            if self.executive.processes[key].lacks_thread == Some(Error::OutOfMemory) {
                self.reclaim_for(key);
            }
        }
    }
}
