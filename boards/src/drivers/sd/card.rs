//! The card's protocol: identification, transfers, and the way back from an error.

use super::controller::{Answer, Command, Controller, PATIENCE_MICROS};
use super::{BLOCK, SdError};
use crate::io::{Clock, Registers};

const GO_IDLE: Command = Command(0, Answer::None);
const SEND_IDENTITY: Command = Command(2, Answer::Long);
const SEND_ADDRESS: Command = Command(3, Answer::Short);
const SELECT: Command = Command(7, Answer::Busy);
const CHECK_INTERFACE: Command = Command(8, Answer::Short);
const SEND_GEOMETRY: Command = Command(9, Answer::Long);
const STOP: Command = Command(12, Answer::Busy);
const SEND_STATUS: Command = Command(13, Answer::Short);
const SET_BLOCK_LENGTH: Command = Command(16, Answer::Short);
const READ_ONE: Command = Command(17, Answer::Short);
const READ_MANY: Command = Command(18, Answer::Short);
const WRITE_ONE: Command = Command(24, Answer::Short);
const WRITE_MANY: Command = Command(25, Answer::Short);
/// Comes before each of the next two.
const APPLICATION: Command = Command(55, Answer::Short);
const SET_BUS_WIDTH: Command = Command(6, Answer::Short);
const POWER_UP: Command = Command(41, Answer::Unchecked);

/// 2.7 to 3.6 V, and a pattern to echo.
const INTERFACE: u32 = 0x1AA;
const VOLTAGES: u32 = 0x00FF_8000;
const HIGH_CAPACITY: u32 = 1 << 30;
const POWERED_UP: u32 = 1 << 31;
const FOUR_BITS: u32 = 2;

/// Bad address or length, write protection, failed correction, and the card's own faults. "Out of
/// range" is left out, as a card may set it after a read of its last block.
const STATUS_ERRORS: u32 = 0b11 << 29 | 1 << 26 | 0b111 << 19;
const STATUS_STATE: u32 = 0x1F << 8;
const READY_FOR_TRANSFER: u32 = 4 << 9 | 1 << 8;

const FULL_HZ: u32 = 25_000_000;
const POWER_UP_MICROS: u64 = 2_000_000;
const MAX_BLOCKS: usize = 256;
const ATTEMPTS: usize = 3;

/// A card that is ready for transfers.
pub struct Card<R, C> {
    host: Controller<R, C>,
    /// In the upper half, as commands take it.
    address: u32,
    is_block_addressed: bool,
    blocks: u64,
}

impl<R: Registers, C: Clock> Card<R, C> {
    /// Resets the controller, whose base clock is `base_hz`, and identifies the card. Neither its
    /// card detect nor its capabilities are asked: a Pi 3's are wrong.
    pub fn new(registers: R, clock: C, base_hz: u32) -> Result<Self, SdError> {
        let host = Controller::new(registers, clock, base_hz)?;
        let mut card = Self { host, address: 0, is_block_addressed: false, blocks: 0 };
        card.is_block_addressed = card.power_up()? & HIGH_CAPACITY != 0;
        card.host.send(SEND_IDENTITY, 0)?;
        card.address = card.host.send(SEND_ADDRESS, 0)? & 0xFFFF_0000;
        card.host.send(SEND_GEOMETRY, card.address)?;
        card.blocks = blocks(card.host.long_answer())?;
        card.order(SELECT, card.address)?;
        card.await_ready()?;
        card.order(APPLICATION, card.address)?;
        card.order(SET_BUS_WIDTH, FOUR_BITS)?;
        card.host.use_four_bits();
        card.order(SET_BLOCK_LENGTH, BLOCK as u32)?;
        card.host.set_rate(FULL_HZ)?;
        Ok(card)
    }

    /// Returns the card's operating conditions.
    fn power_up(&self) -> Result<u32, SdError> {
        self.host.send(GO_IDLE, 0)?;
        let offer = match self.host.send(CHECK_INTERFACE, INTERFACE) {
            Ok(echo) if echo & 0xFFF == INTERFACE => VOLTAGES | HIGH_CAPACITY,
            Ok(_) => return Err(SdError::Unsupported("does not work at 3.3 V")),
            // A card from before version 2, or none.
            Err(SdError::NoAnswer(_)) => self.host.reset_lines().map(|()| VOLTAGES)?,
            Err(error) => return Err(error),
        };
        let ask = || match self.host.send(APPLICATION, 0) {
            Err(SdError::NoAnswer(_)) if offer == VOLTAGES => Err(SdError::NoCard),
            sent => sent.and_then(|_| self.host.send(POWER_UP, offer)),
        };
        self.poll("the card to power up", POWER_UP_MICROS, ask, |answer| answer & POWERED_UP != 0)
    }

    /// How many blocks it holds.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// Reads whole blocks, from block `first` on.
    pub fn read(&mut self, first: u64, bytes: &mut [u8]) -> Result<(), SdError> {
        let starts = self.starts(first, bytes.len())?;
        bytes.as_chunks_mut().0.chunks_mut(MAX_BLOCKS).zip(starts).try_for_each(|(blocks, at)| {
            let command = if blocks.len() == 1 { READ_ONE } else { READ_MANY };
            self.persist(|| {
                check(command, self.host.start(command, at, blocks.len(), true)?)?;
                blocks.iter_mut().try_for_each(|block| self.host.read_block(command, block))?;
                self.host.finish(command)
            })
        })
    }

    /// Writes whole blocks, and returns when the card has stored them: its cache is never enabled.
    pub fn write(&mut self, first: u64, bytes: &[u8]) -> Result<(), SdError> {
        let starts = self.starts(first, bytes.len())?;
        bytes.as_chunks().0.chunks(MAX_BLOCKS).zip(starts).try_for_each(|(blocks, at)| {
            let command = if blocks.len() == 1 { WRITE_ONE } else { WRITE_MANY };
            self.persist(|| {
                check(command, self.host.start(command, at, blocks.len(), false)?)?;
                blocks.iter().try_for_each(|block| self.host.write_block(command, block))?;
                self.host.finish(command)
            })
        })
    }

    /// The card's address for each transfer of a request.
    fn starts(
        &self,
        first: u64,
        len: usize,
    ) -> Result<impl Iterator<Item = u32> + use<R, C>, SdError> {
        let end = first.saturating_add((len / BLOCK) as u64);
        let unit = if self.is_block_addressed { 1 } else { BLOCK as u64 };
        // An address that wrapped would land in the boot partition.
        if !len.is_multiple_of(BLOCK) || end > self.blocks || end * unit > 1 << 32 {
            return Err(SdError::OutOfRange);
        }
        Ok((first..end).step_by(MAX_BLOCKS).map(move |block| (block * unit) as u32))
    }

    /// Runs a transfer until the card says that it went well, or too often. A card that has been
    /// swapped has no address, so it never answers, and is never written to.
    fn persist(&self, mut transfer: impl FnMut() -> Result<(), SdError>) -> Result<(), SdError> {
        let mut outcome = Ok(());
        for _ in 0..ATTEMPTS {
            outcome = transfer().and_then(|()| self.await_ready());
            if outcome.is_ok() {
                break;
            }
            // A card that has already stopped does not answer, and its status tells the old error.
            self.host.reset_lines()?;
            let _ = self.host.send(STOP, 0);
            self.host.reset_lines()?;
            if let Err(SdError::NoAnswer(_) | SdError::TimedOut(_)) = self.await_ready() {
                self.host.reset_lines()?;
                break;
            }
        }
        outcome
    }

    /// Waits out programming, whose errors show only in the status that follows.
    fn await_ready(&self) -> Result<(), SdError> {
        let ask = || self.order(SEND_STATUS, self.address);
        let is_ready = |status| status & STATUS_STATE == READY_FOR_TRANSFER;
        self.poll("the card to be ready", PATIENCE_MICROS, ask, is_ready).map(drop)
    }

    fn poll(
        &self,
        what: &'static str,
        micros: u64,
        ask: impl Fn() -> Result<u32, SdError>,
        is_done: impl Fn(u32) -> bool,
    ) -> Result<u32, SdError> {
        let mut answer = Ok(0);
        self.host.clock.wait_for(what, micros, || {
            answer = ask();
            answer.map_or(true, &is_done)
        })?;
        answer
    }

    /// Sends a command whose answer is the card's status.
    fn order(&self, command: Command, argument: u32) -> Result<u32, SdError> {
        check(command, self.host.send(command, argument)?)
    }
}

fn check(Command(command, _): Command, status: u32) -> Result<u32, SdError> {
    if status & STATUS_ERRORS == 0 { Ok(status) } else { Err(SdError::Card { command, status }) }
}

/// The size that a CSD register gives.
fn blocks(csd: u128) -> Result<u64, SdError> {
    let field = |low: u32, bits: u32| (csd >> low) as u64 & ((1 << bits) - 1);
    match field(126, 2) {
        0 => Ok(((field(62, 12) + 1) << (field(47, 3) + 2 + field(80, 4))) / BLOCK as u64),
        1 => Ok((field(48, 22) + 1) * 1024),
        _ => Err(SdError::Unsupported("is larger than 2 TB")),
    }
}
