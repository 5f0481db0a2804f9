//! The PMUs' counts, summed over the cores and without their idle time.

use crate::arch::cpu::{self, CoreId, Sample};
use crate::arch::start::{board, platform};
use boards::io::Clock;
use sys::limits::CORES;

pub struct Totals {
    pub instructions: u64,
    pub cycles: u64,
    pub cache_refills: u64,
    /// Zero on an emulator.
    pub core_hertz: u64,
    /// How far each core's counts have been added in.
    folded: [Sample; CORES],
}

pub fn is_emulated() -> bool {
    board().soc.is_emulated(cpu::ticks_per_second())
}

impl Totals {
    pub const fn new() -> Self {
        let folded = [Sample { instructions: 0, cache_refills: 0, cycles: 0 }; _];
        Self { instructions: 0, cycles: 0, cache_refills: 0, core_hertz: 0, folded }
    }

    /// Times the cycle counter against the generic timer. The firmware may only echo what it was asked.
    pub fn measure_clock(&mut self) {
        if !is_emulated() {
            let (start, before) = (cpu::now(), cpu::sample());
            platform().clock.delay(1000);
            let (end, after) = (cpu::now(), cpu::sample());
            let cycles = after.cycles - before.cycles;
            self.core_hertz = cycles * cpu::ticks_per_second() / (end.0 - start.0);
        }
    }

    /// Adds in what this core has done since the last time.
    pub fn fold(&mut self) {
        let now = cpu::sample();
        let last = core::mem::replace(&mut self.folded[CoreId::this().index()], now);
        self.instructions += u64::from(now.instructions.wrapping_sub(last.instructions));
        self.cache_refills += u64::from(now.cache_refills.wrapping_sub(last.cache_refills));
        self.cycles += now.cycles.wrapping_sub(last.cycles);
    }

    /// Leaves out the time between two of this core's samples.
    pub fn exclude(&mut self, from: Sample, to: Sample) {
        let last = &mut self.folded[CoreId::this().index()];
        last.instructions =
            last.instructions.wrapping_add(to.instructions.wrapping_sub(from.instructions));
        last.cycles = last.cycles.wrapping_add(to.cycles.wrapping_sub(from.cycles));
    }
}
