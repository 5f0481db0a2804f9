//! The property channel to the Pi's firmware.
//!
//! The mailbox serves one caller at a time: whoever reads a reply takes it, whosever it is.

use crate::board::Dma;
use crate::io::{Clock, DmaBuffer, Registers, TimedOut};
use crate::region::Region;

const READ: usize = 0x00;
const READ_STATUS: usize = 0x18;
const WRITE: usize = 0x20;
const WRITE_STATUS: usize = 0x38;

const EMPTY: u32 = 1 << 30;
const FULL: u32 = 1 << 31;
const PROPERTY_CHANNEL: u32 = 8;
/// In a message's second word: success. In a tag's third: answered, with the length below it.
const ANSWERED: u32 = 1 << 31;
const MAX_WORDS: usize = 64;
const PATIENCE_MICROS: u64 = 1_000_000;

const GET_ARM_MEMORY: u32 = 0x1_0005;
const GET_CLOCK_RATE: u32 = 0x3_0002;
const GET_MAX_CLOCK_RATE: u32 = 0x3_0004;
const SET_CLOCK_RATE: u32 = 0x3_8002;

/// Why the firmware gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MailboxError {
    /// The message is longer than the buffer, or than 256 bytes.
    #[error("the message does not fit in its buffer")]
    TooLong,
    /// The firmware cannot be told of this buffer.
    #[error("the buffer at {0:#x} is not 16-aligned below 1 GiB")]
    BadBuffer(u64),
    /// The firmware is silent.
    #[error(transparent)]
    TimedOut(#[from] TimedOut),
    /// The firmware could not read the message.
    #[error("the firmware refused the message with {0:#x}")]
    Refused(u32),
    /// The firmware does not know this tag, or has nothing to say to it.
    #[error("the firmware did not answer tag {0:#x}")]
    Unanswered(u32),
}

/// A clock that the firmware controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockId {
    /// The Pi 3's SDHCI controller.
    Emmc = 1,
    /// The PL011.
    Uart = 2,
    /// The cores.
    Arm = 3,
    /// The Pi 4's SDHCI controller.
    Emmc2 = 12,
}

/// One request in a message.
#[derive(Debug)]
pub struct Tag<'a> {
    /// What is asked.
    pub id: u32,
    /// The request, with room for the answer, which replaces it.
    pub values: &'a mut [u32],
}

/// The mailbox's registers.
#[derive(Debug)]
pub struct Mailbox<R>(R);

impl<R: Registers> Mailbox<R> {
    /// Touches no register.
    pub const fn new(registers: R) -> Self {
        Self(registers)
    }

    /// The firmware, spoken to through `buffer`.
    pub fn firmware<'a, B, C>(&'a self, buffer: &'a mut B, clock: &'a C) -> Firmware<'a, R, B, C> {
        Firmware { mailbox: self, buffer, clock }
    }

    fn exchange(&self, letter: u32, clock: &impl Clock) -> Result<(), TimedOut> {
        let receive = || (self.0.read(READ_STATUS) & EMPTY == 0).then(|| self.0.read(READ));
        // A late reply to a call that timed out would pass for the reply to this one.
        clock.wait_for("the mailbox to empty", PATIENCE_MICROS, || receive().is_none())?;
        clock.wait_for("room in the mailbox", PATIENCE_MICROS, || {
            self.0.read(WRITE_STATUS) & FULL == 0
        })?;
        self.0.write(WRITE, letter);
        clock.wait_for("the firmware's reply", PATIENCE_MICROS, || receive() == Some(letter))
    }
}

/// A mailbox with all that a call needs.
#[derive(Debug)]
pub struct Firmware<'a, R, B, C> {
    mailbox: &'a Mailbox<R>,
    buffer: &'a mut B,
    clock: &'a C,
}

impl<R: Registers, B: DmaBuffer, C: Clock> Firmware<'_, R, B, C> {
    /// Sends `tags` as one message and fills in their answers.
    pub fn call(&mut self, tags: &mut [Tag]) -> Result<(), MailboxError> {
        let region = self.buffer.region();
        let address = Dma::VIDEOCORE.bus_address(region).filter(|address| address % 16 == 0);
        let address = address.ok_or(MailboxError::BadBuffer(region.start))?;
        let message = encode(tags).filter(|words| 4 * words.len() as u64 <= region.size());
        let mut message = message.ok_or(MailboxError::TooLong)?;

        self.buffer.store(&message);
        self.mailbox.exchange(address as u32 | PROPERTY_CHANNEL, self.clock)?;
        self.buffer.load(&mut message);
        decode(&message, tags)
    }

    /// The ARM's share of the first GiB.
    pub fn arm_memory(&mut self) -> Result<Region, MailboxError> {
        let [start, size] = self.ask(GET_ARM_MEMORY, [0, 0])?;
        Ok(Region::new(start.into(), size.into()))
    }

    /// A clock's rate in Hz, as last set. Only counting its cycles gives the true rate.
    pub fn clock_rate(&mut self, clock: ClockId) -> Result<u32, MailboxError> {
        Ok(self.ask(GET_CLOCK_RATE, [clock as u32, 0])?[1])
    }

    /// A clock's highest rate in Hz.
    pub fn max_clock_rate(&mut self, clock: ClockId) -> Result<u32, MailboxError> {
        Ok(self.ask(GET_MAX_CLOCK_RATE, [clock as u32, 0])?[1])
    }

    /// Asks for a rate in Hz. The firmware may choose another.
    pub fn set_clock_rate(&mut self, clock: ClockId, hz: u32) -> Result<(), MailboxError> {
        self.ask(SET_CLOCK_RATE, [clock as u32, hz, 0]).map(drop)
    }

    /// One tag whose second word is a size or rate, where zero means "no such thing".
    fn ask<const N: usize>(
        &mut self,
        id: u32,
        mut values: [u32; N],
    ) -> Result<[u32; N], MailboxError> {
        self.call(&mut [Tag { id, values: &mut values }])?;
        if values[1] == 0 { Err(MailboxError::Unanswered(id)) } else { Ok(values) }
    }
}

fn encode(tags: &[Tag]) -> Option<heapless::Vec<u32, MAX_WORDS>> {
    let mut words = heapless::Vec::from_array([0, 0]);
    for tag in tags {
        words.extend_from_slice(&[tag.id, 4 * tag.values.len() as u32, 0]).ok()?;
        words.extend_from_slice(tag.values).ok()?;
    }
    words.push(0).ok()?;
    words[0] = 4 * words.len() as u32;
    Some(words)
}

/// Reads the answers from where [`encode`] put the requests, trusting no length in the reply.
fn decode(message: &[u32], tags: &mut [Tag]) -> Result<(), MailboxError> {
    if message[1] != ANSWERED {
        return Err(MailboxError::Refused(message[1]));
    }
    let mut rest = &message[2..];
    for tag in tags {
        let answer;
        (answer, rest) = rest.split_at(3 + tag.values.len());
        // To a tag it does not know, the firmware leaves the bit clear. QEMU sets it, with no length.
        if answer[2] <= ANSWERED {
            return Err(MailboxError::Unanswered(tag.id));
        }
        tag.values.copy_from_slice(&answer[3..]);
    }
    Ok(())
}
