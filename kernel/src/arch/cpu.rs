//! The calling core: its number, timer, counters and address space.

use aarch64_cpu::asm::{barrier, wfi};
use aarch64_cpu::registers::*;
use core::arch::asm;
use sys::Instant;
use sys::limits::CORES;

/// A core, by its place in the board's list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CoreId(usize);

impl CoreId {
    /// The one that is asking.
    #[inline(always)]
    pub fn this() -> Self {
        let index: usize;
        // SAFETY: reads a register, whose low bits only `prepare` sets.
        unsafe { asm!("mrs {}, tpidrro_el0", out(reg) index, options(nomem, nostack, pure)) };
        Self(index % CORES)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..CORES).map(Self)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 % CORES
    }
}

/// Names this core, and says what EL0 may use on it.
pub(super) fn prepare(index: usize) {
    TPIDRRO_EL0.set(index as u64);
    CPACR_EL1.write(CPACR_EL1::FPEN::TrapNothing);
    CNTKCTL_EL1.write(CNTKCTL_EL1::EL0VCTEN::SET);
    set_timer(Instant::NEVER);
    // SAFETY: lets EL0 read the PMU's counters, turns debugging off, and unmasks system errors.
    unsafe {
        asm!("msr pmuserenr_el0, {}", "msr mdscr_el1, xzr", "msr daifclr, #4", in(reg) 0b1100_u64)
    };
    barrier::isb(barrier::SY);
}

/// Tells the threads on this core whether to write spans to the trace.
pub fn announce_tracing(on: bool) {
    TPIDRRO_EL0.set(CoreId::this().0 as u64 | if on { sys::trace::ANNOUNCED } else { 0 });
}

#[inline]
pub fn now() -> Instant {
    barrier::isb(barrier::SY);
    Instant(CNTVCT_EL0.get())
}

#[inline]
pub fn ticks_per_second() -> u64 {
    CNTFRQ_EL0.get()
}

/// Has the timer interrupt from `deadline` on.
#[inline]
pub fn set_timer(deadline: Instant) {
    CNTV_CVAL_EL0.set(deadline.0);
    CNTV_CTL_EL0.set(u64::from(deadline != Instant::NEVER));
}

/// Sleeps until an interrupt is pending. It stays masked, for the caller to claim.
pub fn wait_for_interrupt() {
    barrier::dsb(barrier::SY);
    wfi();
}

/// Makes an address space this core's. `base` is a `Space`'s, or [`super::machine::empty_space`].
#[inline(always)]
pub fn switch_space(base: u64) {
    TTBR0_EL1.set(base);
    barrier::isb(barrier::SY);
}

/// Why the thread that was running has trapped.
#[inline(always)]
pub fn syndrome() -> u64 {
    ESR_EL1.get()
}

/// The address that it faulted on.
pub fn fault_address() -> usize {
    FAR_EL1.get() as usize
}

/// A reading of this core's PMU.
#[derive(Clone, Copy)]
pub struct Sample {
    pub instructions: u32,
    pub cache_refills: u32,
    pub cycles: u64,
}

#[inline]
pub fn sample() -> Sample {
    let (instructions, refills, cycles): (u64, u64, u64);
    // SAFETY: reads three registers.
    unsafe {
        asm!(
            "isb", "mrs {}, pmevcntr0_el0", "mrs {}, pmevcntr1_el0", "mrs {}, pmccntr_el0",
            out(reg) instructions, out(reg) refills, out(reg) cycles,
        )
    };
    Sample { instructions: instructions as u32, cache_refills: refills as u32, cycles }
}

/// Whether the PMU has event 0x08, which QEMU offers only under `-icount`.
pub fn counts_instructions() -> bool {
    let events: u64;
    // SAFETY: reads a register.
    unsafe { asm!("mrs {}, pmceid0_el0", out(reg) events, options(nomem, nostack)) };
    events & 1 << 8 != 0
}

/// How a core waits for a lock. Under `-icount`, QEMU runs the other cores only at such a hint.
pub struct Yield;

impl spin::RelaxStrategy for Yield {
    #[inline(always)]
    fn relax() {
        // SAFETY: only a hint.
        unsafe { asm!("yield", options(nomem, nostack, preserves_flags)) };
    }
}
