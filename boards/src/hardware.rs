//! The real implementations of [`crate::io`]: all of this crate's `unsafe`.

use core::arch::asm;

use aarch64_cpu::asm::barrier;
use aarch64_cpu::registers::{CNTFRQ_EL0, CNTVCT_EL0, Readable};

use crate::io::{Clock, DmaBuffer, Registers};
use crate::{Board, Region};

const CACHE_LINE: usize = 64;

/// The drivers of the machine that this runs on.
pub type Platform = crate::Platform<Mmio, Counter>;

impl Platform {
    /// Drivers for `board`. Touches no device.
    ///
    /// # Safety
    /// `board` describes this machine, and `map` gives for each address in its
    /// [`Board::kernel_windows`] the virtual address at which that stays mapped as device memory.
    pub unsafe fn new(board: &Board, map: impl Fn(u64) -> usize) -> Self {
        // SAFETY: `with` opens only addresses in the windows, and drivers stay inside their page.
        Self::with(board, |physical| unsafe { Mmio::new(map(physical)) }, Counter)
    }
}

/// Memory-mapped registers.
#[derive(Debug)]
pub struct Mmio(usize);

impl Mmio {
    /// The registers at a virtual address.
    ///
    /// # Safety
    /// `base` stays mapped as device memory, for every offset that its driver uses.
    pub const unsafe fn new(base: usize) -> Self {
        Self(base)
    }
}

impl Registers for Mmio {
    #[inline]
    fn read(&self, offset: usize) -> u32 {
        // SAFETY: whoever called `new` keeps the register mapped.
        let value = unsafe { ((self.0 + offset) as *const u32).read_volatile() };
        barrier::dmb(barrier::OSHLD);
        value
    }

    #[inline]
    fn write(&self, offset: usize, value: u32) {
        barrier::dmb(barrier::OSHST);
        // SAFETY: as in `read`.
        unsafe { ((self.0 + offset) as *mut u32).write_volatile(value) }
    }
}

/// The generic timer's virtual counter.
#[derive(Clone, Copy, Debug)]
pub struct Counter;

impl Clock for Counter {
    fn micros(&self) -> u64 {
        barrier::isb(barrier::SY);
        let (ticks, hz) = (CNTVCT_EL0.get(), CNTFRQ_EL0.get().max(1));
        ticks / hz * 1_000_000 + ticks % hz * 1_000_000 / hz
    }
}

/// A [`DmaBuffer`] in ordinary RAM, cached or not. At EL0 it needs SCTLR_EL1.UCI.
#[derive(Debug)]
pub struct CachedBuffer {
    base: usize,
    region: Region,
}

impl CachedBuffer {
    /// The buffer at physical `region`, which is mapped at `base`.
    ///
    /// # Safety
    /// That mapping is writable and lasts, and nothing else uses the memory, even after a device
    /// has timed out: it may still write there.
    ///
    /// # Panics
    /// If the buffer is not whole cache lines.
    pub unsafe fn new(base: usize, region: Region) -> Self {
        assert!((base | region.size() as usize).is_multiple_of(CACHE_LINE));
        Self { base, region }
    }

    /// Cleans and invalidates the lines of the first `words`.
    fn flush(&self, words: usize) {
        barrier::dsb(barrier::SY);
        for line in self.words(words).step_by(CACHE_LINE / 4) {
            // SAFETY: the line is mapped, and cleaning it first loses nothing.
            unsafe { asm!("dc civac, {}", in(reg) line, options(nostack, preserves_flags)) };
        }
        barrier::dsb(barrier::SY);
    }

    fn words(&self, count: usize) -> impl Iterator<Item = *mut u32> {
        assert!(4 * count as u64 <= self.region.size());
        (0..count).map(|index| (self.base + 4 * index) as *mut u32)
    }
}

impl DmaBuffer for CachedBuffer {
    fn region(&self) -> Region {
        self.region
    }

    fn store(&mut self, words: &[u32]) {
        for (place, &word) in self.words(words.len()).zip(words) {
            // SAFETY: `words` checked the bounds of a buffer that is ours alone.
            unsafe { place.write_volatile(word) };
        }
        self.flush(words.len());
    }

    fn load(&mut self, words: &mut [u32]) {
        // The core may have fetched these lines by itself while the device was writing.
        self.flush(words.len());
        for (place, word) in self.words(words.len()).zip(words) {
            // SAFETY: as in `store`.
            *word = unsafe { place.read_volatile() };
        }
    }
}
