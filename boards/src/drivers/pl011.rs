//! The PL011 UART, at 115200 baud, 8N1.

use core::fmt;

use crate::io::{Clock, Registers, TimedOut};

const BAUD: u64 = 115_200;
const FIFO_DEPTH: usize = 32;
/// A full FIFO empties in 3 ms.
const PATIENCE_MICROS: u64 = 100_000;

const DATA: usize = 0x00;
const FLAGS: usize = 0x18;
const INTEGER_DIVISOR: usize = 0x24;
const FRACTIONAL_DIVISOR: usize = 0x28;
const LINE_CONTROL: usize = 0x2C;
const CONTROL: usize = 0x30;
const FIFO_LEVELS: usize = 0x34;
const INTERRUPT_MASK: usize = 0x38;
const INTERRUPT_CLEAR: usize = 0x44;

/// Framing error, parity error, break. An overrun spoils later bytes, not this one.
const DATA_SPOILED: u32 = 0b111 << 8;
const BUSY: u32 = 1 << 3;
const RECEIVE_EMPTY: u32 = 1 << 4;
const TRANSMIT_FULL: u32 = 1 << 5;
const EIGHT_BITS_WITH_FIFOS: u32 = 0b111 << 4;
const ENABLE: u32 = 1;
const BOTH_DIRECTIONS: u32 = 0b11 << 8;
/// Interrupt at one eighth full, both ways: the most time to empty one, the fewest refills of the other.
const EIGHTH_LEVELS: u32 = 0;
/// The level, and the time-out for bytes that stay below it.
const RECEIVE_INTERRUPTS: u32 = 1 << 4 | 1 << 6;
const TRANSMIT_INTERRUPT: u32 = 1 << 5;
const ALL_INTERRUPTS: u32 = 0x7FF;

/// A PL011. It keeps no state in RAM, so a panic can use it whatever it interrupted.
#[derive(Debug)]
pub struct Pl011<R>(R);

impl<R: Registers> Pl011<R> {
    /// Touches no register.
    pub const fn new(registers: R) -> Self {
        Self(registers)
    }

    /// Sets the line up for a clock of `clock_hz`, with interrupts off.
    pub fn init(&self, clock_hz: u32, clock: &impl Clock) {
        if self.0.read(CONTROL) & ENABLE != 0 {
            // Bluetooth's flow control may hold the firmware's last bytes for ever. They can go.
            let _ = self.drain(clock);
        }
        self.0.write(CONTROL, 0);
        self.0.write(LINE_CONTROL, 0);
        self.0.write(INTERRUPT_MASK, 0);
        self.0.write(INTERRUPT_CLEAR, ALL_INTERRUPTS);
        let sixty_fourths = ((4 * u64::from(clock_hz) + BAUD / 2) / BAUD).max(64) as u32;
        self.0.write(INTEGER_DIVISOR, sixty_fourths / 64);
        self.0.write(FRACTIONAL_DIVISOR, sixty_fourths % 64);
        // This write is what latches the divisors.
        self.0.write(LINE_CONTROL, EIGHT_BITS_WITH_FIFOS);
        self.0.write(FIFO_LEVELS, EIGHTH_LEVELS);
        self.0.write(CONTROL, ENABLE | BOTH_DIRECTIONS);
    }

    /// Queues a byte, or returns false if the FIFO is full.
    #[must_use]
    pub fn put(&self, byte: u8) -> bool {
        let room = self.0.read(FLAGS) & TRANSMIT_FULL == 0;
        if room {
            self.0.write(DATA, byte.into());
        }
        room
    }

    /// The next byte that arrived intact, if any. A loose wire makes the other kind.
    pub fn get(&self) -> Option<u8> {
        (0..FIFO_DEPTH)
            .take_while(|_| self.0.read(FLAGS) & RECEIVE_EMPTY == 0)
            .map(|_| self.0.read(DATA))
            .find(|data| data & DATA_SPOILED == 0)
            .map(|data| data as u8)
    }

    /// Chooses what interrupts.
    ///
    /// `receive` holds until [`Self::get`] has taken every byte. `transmit` comes when the FIFO
    /// runs low, not while it is low: ask for it only once [`Self::put`] has refused a byte.
    pub fn set_interrupts(&self, receive: bool, transmit: bool) {
        let mask =
            u32::from(receive) * RECEIVE_INTERRUPTS + u32::from(transmit) * TRANSMIT_INTERRUPT;
        self.0.write(INTERRUPT_MASK, mask);
    }

    /// Clears the transmit interrupt. Call it before refilling the FIFO.
    pub fn acknowledge(&self) {
        self.0.write(INTERRUPT_CLEAR, TRANSMIT_INTERRUPT);
    }

    /// Queues all of `bytes`, spinning while the FIFO is full.
    pub fn write(&self, bytes: &[u8], clock: &impl Clock) -> Result<(), TimedOut> {
        bytes.iter().try_for_each(|&byte| {
            clock.wait_for("room in the UART", PATIENCE_MICROS, || self.put(byte))
        })
    }

    /// Waits until the last bit has left, as is needed before a reset.
    pub fn drain(&self, clock: &impl Clock) -> Result<(), TimedOut> {
        clock.wait_for("the UART to drain", PATIENCE_MICROS, || self.0.read(FLAGS) & BUSY == 0)
    }

    /// A spinning writer of text for a plain terminal, for panics and early failures.
    pub fn text<'a>(&'a self, clock: &'a impl Clock) -> impl fmt::Write {
        Text(self, clock)
    }
}

struct Text<'a, R, C>(&'a Pl011<R>, &'a C);

impl<R: Registers, C: Clock> fmt::Write for Text<'_, R, C> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes()
            .try_for_each(|byte| match byte {
                b'\n' => self.0.write(b"\r\n", self.1),
                _ => self.0.write(&[byte], self.1),
            })
            .map_err(|_| fmt::Error)
    }
}
