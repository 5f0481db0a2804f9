//! The chip families, and what can be known of one without a device tree.

use crate::drivers::gpio::Gpio;
use crate::drivers::pl011::Pl011;
use crate::io::{Clock, Registers};
use crate::region::{PAGE_SIZE, Region};

/// Where a Pi's GPIO block and first PL011 lie among its peripherals.
pub(crate) const PI_GPIO_OFFSET: u64 = 0x20_0000;
pub(crate) const PI_UART_OFFSET: u64 = 0x20_1000;
pub(crate) const PI3_PERIPHERALS: u64 = 0x3F00_0000;
const PI4_PERIPHERALS: u64 = 0xFE00_0000;
const VIRT_UART: u64 = 0x0900_0000;
const VIRT_RAM: u64 = 0x4000_0000;
const CORTEX_A72: u64 = 0xD08;

/// A chip family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Soc {
    /// QEMU's virt machine.
    Virt,
    /// The Pi 3B, 3B+ and Zero 2 W.
    Bcm2837,
    /// The Pi 4B.
    Bcm2711,
}

impl Soc {
    /// A guess from where the kernel was loaded and from MIDR_EL1, good enough to report a failure.
    pub const fn guess(load_address: u64, midr: u64) -> Self {
        match (load_address >= VIRT_RAM, (midr >> 4) & 0xFFF) {
            (true, _) => Self::Virt,
            (false, CORTEX_A72) => Self::Bcm2711,
            (false, _) => Self::Bcm2837,
        }
    }

    /// What [`Self::early_uart`] needs mapped: the UART, and on a Pi the GPIO page below it.
    pub const fn early_window(self) -> Region {
        match self {
            Self::Virt => Region::new(VIRT_UART, PAGE_SIZE),
            Self::Bcm2837 => Region::new(PI3_PERIPHERALS + PI_GPIO_OFFSET, 2 * PAGE_SIZE),
            Self::Bcm2711 => Region::new(PI4_PERIPHERALS + PI_GPIO_OFFSET, 2 * PAGE_SIZE),
        }
    }

    /// Sets up the console at its usual address. Takes no lock, so it works with the MMU off.
    ///
    /// Writing to that address is not enough on a Pi, whose PL011 starts out wired to Bluetooth.
    pub fn early_uart<R: Registers>(self, open: impl Fn(u64) -> R, clock: &impl Clock) -> Pl011<R> {
        let window = self.early_window();
        let uart = Pl011::new(open(window.end - PAGE_SIZE));
        uart.init(self.uart_clock(), clock);
        if self != Self::Virt {
            Gpio::new(open(window.start), self).connect_console(clock);
        }
        uart
    }

    /// The rate of the PL011's clock in Hz, unless the firmware says otherwise.
    pub const fn uart_clock(self) -> u32 {
        match self {
            Self::Virt => 24_000_000,
            Self::Bcm2837 | Self::Bcm2711 => 48_000_000,
        }
    }

    /// Whether this is an emulator, given CNTFRQ_EL0: a real Pi counts at its crystal's rate.
    pub const fn is_emulated(self, counter_hz: u64) -> bool {
        !matches!((self, counter_hz), (Self::Bcm2837, 19_200_000) | (Self::Bcm2711, 54_000_000))
    }
}
