//! The Pi 3's interrupt controllers: a local one for each core, fed by the peripherals' legacy one.

use super::interrupts::Interrupt;
use crate::board::Line;
use crate::io::Registers;

const PERIPHERAL_ROUTING: usize = 0x0C;
const TIMER_ENABLES: usize = 0x40;
const MAILBOX_ENABLES: usize = 0x50;
const SOURCES: usize = 0x60;
const MAILBOX_SET: usize = 0x80;
const MAILBOX_CLEAR: usize = 0xC0;

const VIRTUAL_TIMER: u32 = 1 << 3;
const FROM_MAILBOX: u32 = 1 << 4;
const FROM_PERIPHERALS: u32 = 1 << 8;

const FIQ_CONTROL: usize = 0x0C;

/// One bank of the legacy controller.
struct Bank {
    pending: usize,
    enable: usize,
    disable: usize,
    /// The bits that are lines of their own. The rest of bank 0 sums up some of the others.
    lines: u32,
}

const BANKS: [Bank; 3] = [
    Bank { pending: 0x00, enable: 0x18, disable: 0x24, lines: 0xFF },
    Bank { pending: 0x04, enable: 0x10, disable: 0x1C, lines: !0 },
    Bank { pending: 0x08, enable: 0x14, disable: 0x20, lines: !0 },
];

#[derive(Debug)]
pub(super) struct Bcm2836<R> {
    pub local: R,
    pub legacy: R,
}

impl<R: Registers> Bcm2836<R> {
    pub fn init(&self) {
        self.legacy.write(FIQ_CONTROL, 0);
        for bank in &BANKS {
            self.legacy.write(bank.disable, bank.lines);
        }
        self.local.write(PERIPHERAL_ROUTING, 0);
    }

    pub fn init_core(&self, core: usize) {
        self.local.write(TIMER_ENABLES + 4 * core, VIRTUAL_TIMER);
        self.local.write(MAILBOX_ENABLES + 4 * core, 1);
    }

    pub fn set_enabled(&self, Line(line): Line, enabled: bool) {
        if let Some(bank) = BANKS.get(line as usize / 32) {
            self.legacy.write(if enabled { bank.enable } else { bank.disable }, 1 << (line % 32));
        }
    }

    pub fn claim(&self, core: usize) -> Option<Interrupt> {
        let sources = self.local.read(SOURCES + 4 * core);
        if sources & VIRTUAL_TIMER != 0 {
            Some(Interrupt::Timer)
        } else if sources & FROM_MAILBOX != 0 {
            self.local.write(MAILBOX_CLEAR + 16 * core, !0);
            // Reading back holds the handler's loads until the clearing is done. Otherwise it could
            // miss the news of an IPI that this write wipes out.
            self.local.read(MAILBOX_CLEAR + 16 * core);
            Some(Interrupt::Ipi)
        } else if sources & FROM_PERIPHERALS != 0 {
            self.pending_line().map(Interrupt::Line)
        } else {
            None
        }
    }

    fn pending_line(&self) -> Option<Line> {
        BANKS.iter().zip(0..).find_map(|(bank, index)| {
            let pending =
                self.legacy.read(bank.pending) & self.legacy.read(bank.enable) & bank.lines;
            (pending != 0).then(|| Line(32 * index + pending.trailing_zeros()))
        })
    }

    pub fn send_ipi(&self, core: usize) {
        self.local.write(MAILBOX_SET + 16 * core, 1);
    }
}
