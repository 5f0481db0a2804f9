//! The Pi's card, through the driver in `boards`.

use boards::drivers::sd::{self, Card, SdError};
use boards::drivers::{gpio::Gpio, mailbox::Mailbox};
use boards::hardware::{CachedBuffer, Counter, Mmio};
use boards::io::{Clock, TimedOut};
use boards::{Dma, Region, Soc};
use core::time::Duration;
use rt::memory::place_shared;
use store::{Disk, DiskError};
use sys::layout::PAGE;
use sys::{DeviceId, DeviceKind};

/// About two blocks' time on the bus. Longer waits sleep.
const SPIN_MICROS: u64 = 100;
const NAP: Duration = Duration::from_micros(250);

/// A clock whose waits leave the core to others.
#[derive(Clone, Copy)]
struct Sleeper;

impl Clock for Sleeper {
    fn micros(&self) -> u64 {
        Counter.micros()
    }

    fn delay(&self, micros: u64) {
        match micros {
            ..SPIN_MICROS => Counter.delay(micros),
            _ => rt::thread::sleep(Duration::from_micros(micros)),
        }
    }

    fn wait_for(
        &self,
        what: &'static str,
        micros: u64,
        mut done: impl FnMut() -> bool,
    ) -> Result<(), TimedOut> {
        if done() || Counter.wait_for(what, SPIN_MICROS, &mut done).is_ok() {
            return Ok(());
        }
        Counter.wait_for(what, micros, || {
            rt::thread::sleep(NAP);
            done()
        })
    }
}

pub struct SdCard(Card<Mmio, Sleeper>);

/// `None` if the slot is empty.
pub fn open(controller: DeviceId, soc: Soc) -> Result<Option<SdCard>, DiskError> {
    let base_hz = connect_slot(soc)?;
    match Card::new(claim(controller)?, Sleeper, base_hz) {
        Err(SdError::NoCard) => Ok(None),
        card => Ok(Some(SdCard(card?))),
    }
}

fn connect_slot(soc: Soc) -> Result<u32, DiskError> {
    let find = |kind| crate::device(kind).ok_or("the device tree lacks the pins or the mailbox");
    let (pins, post) = (find(DeviceKind::Gpio)?, find(DeviceKind::Mailbox)?);
    let (gpio, mailbox) = (Gpio::new(claim(pins)?, soc), Mailbox::new(claim(post)?));
    let mut buffer = place_shared(PAGE, |address| {
        let physical =
            sys::device_dma(post, address, PAGE)?.wrapping_sub(Dma::VIDEOCORE.bus_offset);
        // SAFETY: the page has just been mapped there, for good, and is the mailbox's alone.
        Ok(unsafe { CachedBuffer::new(address, Region::new(physical, PAGE as u64)) })
    })?;
    Ok(sd::connect_slot(soc, &gpio, &mut mailbox.firmware(&mut buffer, &Sleeper), &Sleeper)?)
}

fn claim(device: DeviceId) -> sys::Result<Mmio> {
    let (_, len) = sys::device_info(device)?;
    let registers = place_shared(len, |address| sys::device_claim(device, address))?;
    // SAFETY: the kernel has mapped all of the device's registers, and nothing unmaps them.
    Ok(unsafe { Mmio::new(registers) })
}

impl Disk for SdCard {
    fn sectors(&self) -> u64 {
        self.0.blocks()
    }

    fn read(&mut self, sector: u64, bytes: &mut [u8]) -> Result<(), DiskError> {
        Ok(self.0.read(sector, bytes)?)
    }

    fn write(&mut self, sector: u64, bytes: &[u8]) -> Result<(), DiskError> {
        Ok(self.0.write(sector, bytes)?)
    }

    /// A write has returned only once the card has stored it.
    fn flush(&mut self) -> Result<(), DiskError> {
        Ok(())
    }
}
