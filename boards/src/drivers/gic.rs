//! The GICv2, using only what its non-secure side offers: that is all a Pi 4's kernel sees.

use core::sync::atomic::{AtomicU8, Ordering};

use super::interrupts::Interrupt;
use crate::board::{Line, MAX_CORES};
use crate::io::Registers;

const CONTROL: usize = 0x000;
const TYPE: usize = 0x004;
const SET_ENABLE: usize = 0x100;
const CLEAR_ENABLE: usize = 0x180;
const CLEAR_ACTIVE: usize = 0x380;
const PRIORITY: usize = 0x400;
const TARGETS: usize = 0x800;
const CONFIGURATION: usize = 0xC00;
const SOFTWARE_INTERRUPT: usize = 0xF00;

const CPU_CONTROL: usize = 0x00;
const CPU_PRIORITY_MASK: usize = 0x04;
const CPU_ACKNOWLEDGE: usize = 0x0C;
const CPU_END: usize = 0x10;

const ENABLE: u32 = 1;
/// The firmware's choice of what bypasses the GIC, which is kept.
const BYPASS_BITS: u32 = 0b1111 << 5;
const EACH_BYTE: u32 = 0x0101_0101;
/// One priority for all, so that none nests, and a mask that lets it through.
const THE_PRIORITY: u32 = 0xA0;
const PRIORITY_MASK: u32 = 0xF0;
const IPI: u32 = 0;
/// Interrupts below this exist once for each core.
const FIRST_SHARED: usize = 32;
const FIRST_SPURIOUS: u32 = 1020;

#[derive(Debug)]
pub(super) struct Gic<R> {
    distributor: R,
    cpu: R,
    timer: Line,
    /// Each core's bit in a list of targets, which only that core can find out.
    targets: [AtomicU8; MAX_CORES],
}

impl<R: Registers> Gic<R> {
    pub fn new(distributor: R, cpu: R, timer: Line) -> Self {
        Self { distributor, cpu, timer, targets: Default::default() }
    }

    pub fn init(&self) {
        self.distributor.write(CONTROL, 0);
        let lines = 32 * (self.distributor.read(TYPE) as usize % 32 + 1);
        let shared = FIRST_SHARED..lines;
        let this_core = u32::from(self.own_target());
        self.reset(shared.clone());
        for line in shared.clone().step_by(4) {
            self.distributor.write(TARGETS + line, this_core * EACH_BYTE);
        }
        for line in shared.step_by(16) {
            self.distributor.write(CONFIGURATION + line / 4, 0);
        }
        self.distributor.write(CONTROL, ENABLE);
    }

    pub fn init_core(&self, core: usize) {
        self.targets[core].store(self.own_target(), Ordering::Release);
        self.reset(0..FIRST_SHARED);
        self.set_enabled(Line(IPI), true);
        self.set_enabled(self.timer, true);
        self.cpu.write(CPU_PRIORITY_MASK, PRIORITY_MASK);
        self.cpu.modify(CPU_CONTROL, !BYPASS_BITS, ENABLE);
    }

    fn reset(&self, lines: core::ops::Range<usize>) {
        for line in lines.clone().step_by(32) {
            self.distributor.write(CLEAR_ENABLE + line / 8, !0);
            self.distributor.write(CLEAR_ACTIVE + line / 8, !0);
        }
        for line in lines.step_by(4) {
            self.distributor.write(PRIORITY + line, THE_PRIORITY * EACH_BYTE);
        }
    }

    /// A GIC with one core reads as zero here.
    fn own_target(&self) -> u8 {
        (self.distributor.read(TARGETS) as u8).max(1)
    }

    pub fn set_enabled(&self, Line(line): Line, enabled: bool) {
        if line < FIRST_SPURIOUS {
            let bank = if enabled { SET_ENABLE } else { CLEAR_ENABLE };
            self.distributor.write(bank + line as usize / 32 * 4, 1 << (line % 32));
        }
    }

    pub fn claim(&self) -> Option<(Interrupt, u32)> {
        let acknowledgement = self.cpu.read(CPU_ACKNOWLEDGE);
        let interrupt = match acknowledgement & 0x3FF {
            0..16 => Interrupt::Ipi,
            FIRST_SPURIOUS.. => return None,
            line if Line(line) == self.timer => Interrupt::Timer,
            line => Interrupt::Line(Line(line)),
        };
        Some((interrupt, acknowledgement))
    }

    /// Takes the whole value that was read: for an IPI it names the sender too.
    pub fn complete(&self, acknowledgement: u32) {
        self.cpu.write(CPU_END, acknowledgement);
    }

    pub fn send_ipi(&self, core: usize) {
        let target = u32::from(self.targets[core].load(Ordering::Acquire));
        self.distributor.write(SOFTWARE_INTERRUPT, target << 16 | IPI);
    }
}
