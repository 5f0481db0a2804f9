//! Each core's state, changing the thread on this one, and sending for the others.

use super::thread::State;
use super::{Scheduler, ThreadRef};
use crate::arch::context::Resumption;
use crate::arch::cpu::{self, CoreId};
use crate::arch::machine::empty_space;
use crate::arch::start::platform;
use binder_driver::ProcessKey;
use sys::Instant;

/// Outside the kernel, a core's TTBR0_EL1 is that of its current or evicted thread, or the empty space.
/// So once a process has no threads, no core can walk its tables.
#[repr(align(64))]
pub struct Core {
    pub current: Option<ThreadRef>,
    /// Killed while it ran here.
    evicted: Option<ThreadRef>,
    space: u64,
    /// An IPI is on its way.
    kicked: bool,
    /// When the current thread must give way to its equals. Never, while no thread waits for a core.
    pub slice_end: Instant,
    /// The deadline that this core wakes for.
    pub alarm: Instant,
    pub slices: u8,
}

impl Core {
    pub const OFF: Self = Self {
        current: None,
        evicted: None,
        space: 0,
        kicked: false,
        slice_end: Instant::NEVER,
        alarm: Instant::NEVER,
        slices: 0,
    };

    #[inline(always)]
    fn enter_space(&mut self, space: u64) {
        if self.space != space {
            self.space = space;
            cpu::switch_space(space);
        }
    }
}

fn bit(core: CoreId) -> u8 {
    1 << core.index()
}

impl Scheduler {
    #[inline(always)]
    pub(super) fn core(&mut self) -> &mut Core {
        &mut self.cores[CoreId::this().index()]
    }

    /// Counts this core in.
    pub fn join(&mut self) {
        self.online += 1;
    }

    pub fn online(&self) -> u32 {
        self.online.into()
    }

    #[inline(always)]
    pub(super) fn switch_to(&mut self, next: Option<ThreadRef>) -> Option<Resumption> {
        let core = &mut self.cores[CoreId::this().index()];
        let previous = core::mem::replace(&mut core.current, next);
        match previous {
            Some(previous) => self.threads[previous].context.save_extras(),
            None => self.idle &= !bit(CoreId::this()),
        }
        let Some(key) = next else {
            self.go_idle();
            return None;
        };
        let thread = &mut self.threads[key];
        thread.state = State::Running;
        let (space, resumption) = (thread.space, thread.context.resumption());
        thread.context.load_extras();
        core.enter_space(space);
        self.switches += u64::from(previous != next);
        Some(resumption)
    }

    #[inline(never)]
    fn go_idle(&mut self) {
        self.core().enter_space(empty_space());
        self.idle |= bit(CoreId::this());
        self.idles += 1;
        self.cancel_slice();
    }

    /// Sees to it that the threads which are ready get a core, now or in their turn.
    #[inline(always)]
    pub(super) fn share_out(&mut self) {
        if self.online > 1 {
            self.send_for_core();
        } else {
            self.start_slice();
        }
    }

    #[inline(never)]
    fn send_for_core(&mut self) {
        if let Some(core) = CoreId::all().find(|&core| self.idle & bit(core) != 0) {
            // If more threads are ready than that one takes, it sends for the next.
            self.idle &= !bit(core);
            return self.kick(core);
        }
        self.start_slice();
        let priority =
            |id: CoreId| Some((self.threads[self.cores[id.index()].current?].priority, id));
        let Some((own, _)) = priority(CoreId::this()) else { return };
        let lower = CoreId::all().filter_map(priority).filter(|&(other, _)| other < own);
        if let Some((lowest, core)) = lower.min_by_key(|&(priority, _)| priority)
            && (self.ready.has_above(lowest)
                || self.cores[core.index()].slice_end == Instant::NEVER)
        {
            self.kick(core);
        }
    }

    fn kick(&mut self, core: CoreId) {
        if !core::mem::replace(&mut self.cores[core.index()].kicked, true) {
            platform().interrupts.send_ipi(core.index());
        }
    }

    pub fn acknowledge_kick(&mut self) {
        self.core().kicked = false;
        self.unsettled = true;
    }

    /// Takes a thread away from the other core that runs it.
    pub(super) fn evict(&mut self, key: ThreadRef) {
        let runs_it = |core: &CoreId| self.cores[core.index()].current == Some(key);
        let id = CoreId::all().find(runs_it).expect("a running thread has a core");
        let core = &mut self.cores[id.index()];
        core.evicted = core.current.take();
        self.kick(id);
    }

    /// Ends the thread that was killed while it ran on this core.
    pub fn take_evicted(&mut self) -> Option<(ThreadRef, ProcessKey)> {
        let key = self.core().evicted.take()?;
        self.vacate();
        Some((key, self.threads.remove(key).process))
    }

    /// Leaves this core without a thread or an address space.
    pub(super) fn vacate(&mut self) {
        self.core().current = None;
        self.core().enter_space(empty_space());
    }
}
