//! Tells the managers when free memory falls, as Android's `lmkd` would act on it.

use crate::server;
use managers::processes::{Adj, Memory};
use sys::{Instant, Priority};

const PAGE: u64 = sys::layout::PAGE as u64;

pub fn watch() {
    let _ = sys::set_oom_adj(sys::identity().pid, Adj::SYSTEM.0, Priority::MAX);
    while let Ok(machine) = sys::system_info() {
        let memory = Memory { free: machine.free_pages * PAGE, total: machine.total_pages * PAGE };
        let next = server::with(|state| state.managers.memory_measured(memory));
        let _ = sys::memory_wait(
            next.below.div_ceil(PAGE) as usize,
            next.after.map_or(Instant::NEVER, rt::time::after),
        );
    }
}
