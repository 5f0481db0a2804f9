//! An SD card behind an SDHCI controller: the Pi 3's Arasan, or the Pi 4's EMMC2.
//!
//! Data moves through the controller's register, never by DMA, at 3.3 V and at most 25 MHz. Call
//! [`connect_slot`], then [`Card::new`].

mod card;
mod controller;

pub use card::Card;

use super::gpio::{Function, Gpio, Pull};
use super::mailbox::{ClockId, Firmware, MailboxError, Tag};
use crate::Soc;
use crate::io::{Clock, DmaBuffer, Registers, TimedOut};
use core::ops::RangeInclusive;

/// Bytes in a block.
pub const BLOCK: usize = 512;

const WIFI_PINS: RangeInclusive<usize> = 34..=39;
const SLOT_CLOCK_PIN: usize = 48;
const SLOT_PINS: RangeInclusive<usize> = SLOT_CLOCK_PIN..=53;
const SET_EXPANDER_PIN: u32 = 0x3_8041;
/// On the Pi 4, it switches the slot's signals to 1.8 V.
const LOW_VOLTAGE_PIN: u32 = 132;

/// Why the card did not do as asked.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SdError {
    #[error("the slot is empty")]
    NoCard,
    #[error("the card {0}")]
    Unsupported(&'static str),
    #[error("the card did not answer command {0}")]
    NoAnswer(u8),
    #[error("command {command} failed on the bus, with interrupt status {interrupts:#x}")]
    Bus { command: u8, interrupts: u32 },
    #[error("command {command} failed in the card, with status {status:#x}")]
    Card { command: u8, status: u32 },
    #[error("the request is not whole blocks inside the card")]
    OutOfRange,
    #[error(transparent)]
    TimedOut(#[from] TimedOut),
}

/// Wires the slot to the SDHCI controller at 3.3 V, and returns that controller's base clock in Hz.
pub fn connect_slot<R: Registers, C: Clock>(
    soc: Soc,
    gpio: &Gpio<R>,
    firmware: &mut Firmware<R, impl DmaBuffer, C>,
    clock: &C,
) -> Result<u32, MailboxError> {
    if soc == Soc::Bcm2711 {
        firmware.call(&mut [Tag { id: SET_EXPANDER_PIN, values: &mut [LOW_VOLTAGE_PIN, 0] }])?;
        clock.delay(5000);
        return firmware.clock_rate(ClockId::Emmc2);
    }
    // The firmware leaves this controller with Wi-Fi, and the slot with another.
    WIFI_PINS.for_each(|pin| gpio.set_function(pin, Function::Input));
    for pin in SLOT_PINS {
        gpio.set_pull(pin, if pin == SLOT_CLOCK_PIN { Pull::Off } else { Pull::Up }, clock);
        gpio.set_function(pin, Function::Alt3);
    }
    firmware.clock_rate(ClockId::Emmc)
}
