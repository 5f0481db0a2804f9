//! The host controller's registers. The Pi's take whole words only.

use super::{BLOCK, SdError};
use crate::io::{Clock, Registers};

const BLOCK_SIZE_AND_COUNT: usize = 0x04;
const ARGUMENT: usize = 0x08;
const COMMAND: usize = 0x0C;
const RESPONSE: usize = 0x10;
const DATA: usize = 0x20;
const STATE: usize = 0x24;
const HOST_CONTROL: usize = 0x28;
const CLOCK_CONTROL: usize = 0x2C;
const INTERRUPTS: usize = 0x30;
const INTERRUPTS_SHOWN: usize = 0x34;

// COMMAND
const COUNT_BLOCKS: u32 = 1 << 1;
const STOP_BY_ITSELF: u32 = 1 << 2;
const FROM_CARD: u32 = 1 << 4;
const MANY_BLOCKS: u32 = 1 << 5;
const CHECK_CRC: u32 = 1 << 19;
const CHECK_INDEX: u32 = 1 << 20;
const HAS_DATA: u32 = 1 << 21;
// STATE
const COMMAND_BUSY: u32 = 1 << 0;
const DATA_BUSY: u32 = 1 << 1;
// HOST_CONTROL
const FOUR_BITS: u32 = 1 << 1;
const POWER_3V3: u32 = 0xF << 8;
// CLOCK_CONTROL
const INTERNAL_CLOCK: u32 = 1 << 0;
const CLOCK_STABLE: u32 = 1 << 1;
const CARD_CLOCK: u32 = 1 << 2;
const LONGEST_DATA_TIMEOUT: u32 = 0xE << 16;
const RESET_ALL: u32 = 1 << 24;
const RESET_COMMAND: u32 = 1 << 25;
const RESET_DATA: u32 = 1 << 26;
// INTERRUPTS
const COMMAND_DONE: u32 = 1 << 0;
const DATA_DONE: u32 = 1 << 1;
const WRITABLE: u32 = 1 << 4;
const READABLE: u32 = 1 << 5;
const COMMAND_TIMEOUT: u32 = 1 << 16;
const ERRORS: u32 = 0x17F << 16;

/// The rate at which a card is identified.
pub const SLOW_HZ: u32 = 400_000;
/// A card may be busy for half a second by its specification, and worn ones are for longer.
pub const PATIENCE_MICROS: u64 = 5_000_000;
const CONTROLLER_PATIENCE_MICROS: u64 = 200_000;

/// The answer that a command gets.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Answer {
    None = 0,
    /// R2: a 128-bit register.
    Long = 1 << 16 | CHECK_CRC,
    /// R3, which has neither checksum nor index.
    Unchecked = 2 << 16,
    /// R1, R6 and R7.
    Short = 2 << 16 | CHECK_CRC | CHECK_INDEX,
    /// R1b: the card may then hold the data line busy.
    Busy = 3 << 16 | CHECK_CRC | CHECK_INDEX,
}

/// A command's index, and its answer.
#[derive(Clone, Copy)]
pub struct Command(pub u8, pub Answer);

pub struct Controller<R, C> {
    registers: R,
    pub clock: C,
    base_hz: u32,
    /// Writes that are less than two of the card's cycles apart can be lost.
    pause_micros: u64,
}

impl<R: Registers, C: Clock> Controller<R, C> {
    /// Resets the controller, powers the card and clocks it slowly.
    pub fn new(registers: R, clock: C, base_hz: u32) -> Result<Self, SdError> {
        let mut this = Self { registers, clock, base_hz, pause_micros: pause_micros(SLOW_HZ / 2) };
        this.reset(RESET_ALL)?;
        this.write(HOST_CONTROL, POWER_3V3);
        this.write(INTERRUPTS_SHOWN, ERRORS | READABLE | WRITABLE | DATA_DONE | COMMAND_DONE);
        this.set_rate(SLOW_HZ)?;
        // A card needs its supply to settle, then 74 cycles.
        this.clock.delay(2000);
        Ok(this)
    }

    fn write(&self, register: usize, value: u32) {
        self.registers.write(register, value);
        if self.pause_micros != 0 {
            self.clock.delay(self.pause_micros);
        }
    }

    fn reset(&self, what: u32) -> Result<(), SdError> {
        self.write(CLOCK_CONTROL, self.registers.read(CLOCK_CONTROL) | what);
        let done = || self.registers.read(CLOCK_CONTROL) & what == 0;
        Ok(self.clock.wait_for("the SD controller's reset", CONTROLLER_PATIENCE_MICROS, done)?)
    }

    /// After an error, the controller takes no command until this is done.
    pub fn reset_lines(&self) -> Result<(), SdError> {
        self.reset(RESET_COMMAND)?;
        self.reset(RESET_DATA)
    }

    /// Clocks the card as fast as the divider allows, up to `hz`.
    pub fn set_rate(&mut self, hz: u32) -> Result<(), SdError> {
        let divider = self.base_hz.div_ceil(2 * hz).clamp(1, 0x3FF);
        let setting = LONGEST_DATA_TIMEOUT | (divider & 0xFF) << 8 | (divider >> 8) << 6;
        self.write(CLOCK_CONTROL, self.registers.read(CLOCK_CONTROL) & !CARD_CLOCK);
        self.write(CLOCK_CONTROL, setting | INTERNAL_CLOCK);
        let stable = || self.registers.read(CLOCK_CONTROL) & CLOCK_STABLE != 0;
        self.clock.wait_for("the SD clock", CONTROLLER_PATIENCE_MICROS, stable)?;
        self.write(CLOCK_CONTROL, setting | INTERNAL_CLOCK | CARD_CLOCK);
        self.pause_micros = if hz > SLOW_HZ { 0 } else { pause_micros(self.base_hz / divider / 2) };
        Ok(())
    }

    pub fn use_four_bits(&self) {
        self.write(HOST_CONTROL, POWER_3V3 | FOUR_BITS);
    }

    /// Returns the first word of the answer.
    pub fn send(&self, command: Command, argument: u32) -> Result<u32, SdError> {
        self.await_lines(COMMAND_BUSY)?;
        self.issue(command, argument, 0)
    }

    /// The whole of an [`Answer::Long`], whose checksum the controller has shifted out.
    pub fn long_answer(&self) -> u128 {
        let word = |index: usize| u128::from(self.registers.read(RESPONSE + 4 * index));
        (0..4).map(|index| word(index) << (32 * index)).sum::<u128>() << 8
    }

    /// Sends a command that moves `count` blocks, and returns the card's status. Each block then
    /// takes a [`Self::read_block`] or a [`Self::write_block`], and the end a [`Self::finish`].
    pub fn start(
        &self,
        command: Command,
        at: u32,
        count: usize,
        read: bool,
    ) -> Result<u32, SdError> {
        self.await_lines(COMMAND_BUSY | DATA_BUSY)?;
        self.write(BLOCK_SIZE_AND_COUNT, (count << 16 | BLOCK) as u32);
        let many = if count > 1 { MANY_BLOCKS | COUNT_BLOCKS | STOP_BY_ITSELF } else { 0 };
        self.issue(command, at, HAS_DATA | many | if read { FROM_CARD } else { 0 })
    }

    pub fn read_block(&self, command: Command, block: &mut [u8; BLOCK]) -> Result<(), SdError> {
        self.await_event(command, READABLE, "data from the card")?;
        block.as_chunks_mut().0.fill_with(|| self.registers.read(DATA).to_le_bytes());
        Ok(())
    }

    pub fn write_block(&self, command: Command, block: &[u8; BLOCK]) -> Result<(), SdError> {
        self.await_event(command, WRITABLE, "the card to take data")?;
        for &word in block.as_chunks().0 {
            self.registers.write(DATA, u32::from_le_bytes(word));
        }
        Ok(())
    }

    pub fn finish(&self, command: Command) -> Result<(), SdError> {
        self.await_event(command, DATA_DONE, "the end of a transfer")
    }

    fn await_lines(&self, lines: u32) -> Result<(), SdError> {
        let free = || self.registers.read(STATE) & lines == 0;
        Ok(self.clock.wait_for("the SD bus", PATIENCE_MICROS, free)?)
    }

    fn issue(&self, command: Command, argument: u32, mode: u32) -> Result<u32, SdError> {
        self.write(INTERRUPTS, u32::MAX);
        self.write(ARGUMENT, argument);
        self.write(COMMAND, u32::from(command.0) << 24 | command.1 as u32 | mode);
        self.await_event(command, COMMAND_DONE, "the end of a command")?;
        Ok(self.registers.read(RESPONSE))
    }

    fn await_event(&self, command: Command, event: u32, what: &'static str) -> Result<(), SdError> {
        let mut interrupts = 0;
        self.clock.wait_for(what, PATIENCE_MICROS, || {
            interrupts = self.registers.read(INTERRUPTS);
            interrupts & (event | ERRORS) != 0
        })?;
        match interrupts & ERRORS {
            0 => self.write(INTERRUPTS, event),
            COMMAND_TIMEOUT => return Err(SdError::NoAnswer(command.0)),
            _ => return Err(SdError::Bus { command: command.0, interrupts }),
        }
        Ok(())
    }
}

/// Four of the card's cycles.
fn pause_micros(hz: u32) -> u64 {
    4_000_000u64.div_ceil(hz.max(1).into())
}
