//! The description of a machine, as plain data.

use heapless::{String, Vec};

use crate::drivers::framebuffer::Framebuffer;
use crate::region::{PAGE_SIZE, Region, Regions};
use crate::soc::{PI_GPIO_OFFSET, PI_UART_OFFSET, PI3_PERIPHERALS, Soc};

/// Cores beyond this many are left asleep.
pub const MAX_CORES: usize = 4;
/// virt has 32 virtio slots and fw_cfg.
pub(crate) const MAX_DEVICES: usize = 40;
/// Where the ARM's RAM ends on the smallest Pi 3, the Zero 2 W.
pub(crate) const PI3_LEAST_RAM: u64 = 0x1C00_0000;

/// A device's interrupt: a GIC's INTID, or on the Pi 3 its bank times 32 plus its bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line(pub u32);

/// The instruction that reaches the PSCI firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduit {
    /// A hypervisor call.
    Hvc,
    /// A secure monitor call.
    Smc,
}

/// How a sleeping core is started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// By [`Conduit::start_core`].
    Psci(Conduit),
    /// Store the entry's physical address in the 64-bit word at this physical address, clean it to
    /// the point of coherency, DSB, SEV. The word is RAM, but not part of [`Board::memory`].
    SpinTable(u64),
}

/// A processor core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Core {
    /// The affinity fields of its MPIDR_EL1.
    pub mpidr: u64,
    /// `None` if the tree names no way that we know, as for a machine's only core.
    pub start: Option<Start>,
}

/// The interrupt controller, by the physical addresses of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    /// A GICv2.
    Gic {
        /// GICD.
        distributor: u64,
        /// GICC.
        cpu: u64,
        /// The virtual timer's interrupt.
        timer: Line,
    },
    /// The Pi 3's pair.
    Bcm2836 {
        /// The per-core block: timers and IPIs.
        local: u64,
        /// The peripherals' block, which feeds the local one.
        legacy: u64,
    },
}

/// The physical addresses of the devices that the kernel uses on a Pi only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PiDevices {
    /// Used during [`Platform::bring_up`](crate::Platform::bring_up) only.
    pub gpio: u64,
    /// Likewise.
    pub mailbox: u64,
    /// Resets and halts the board.
    pub watchdog: u64,
}

/// What a [`Device`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeviceKind {
    /// A virtio-mmio slot, which may be empty.
    Virtio,
    /// QEMU's fw_cfg.
    FwCfg,
    /// The Pi's mailbox to its firmware.
    Mailbox,
    /// The Pi's GPIO block.
    Gpio,
    /// The SDHCI controller that can reach the Pi's card slot: EMMC2 on the Pi 4.
    Sdhci,
    /// The pixels of [`Board::framebuffer`], which are memory and not registers.
    Framebuffer,
}

/// How a device sees RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dma {
    /// Added to a physical address (wrapping), it gives the address that the device uses.
    pub bus_offset: u64,
    /// The device reaches physical addresses below this one.
    pub limit: u64,
}

impl Dma {
    /// All of RAM, at its physical addresses.
    pub const DIRECT: Self = Self { bus_offset: 0, limit: u64::MAX };
    /// The first GiB, through the alias that bypasses VideoCore's cache.
    pub const VIDEOCORE: Self = Self { bus_offset: 0xC000_0000, limit: 1 << 30 };

    /// The device's address for `region`, if it reaches all of it.
    pub fn bus_address(self, region: Region) -> Option<u64> {
        (region.end <= self.limit).then(|| region.start.wrapping_add(self.bus_offset))
    }
}

/// A device that a driver process may claim.
///
/// A grant is whole pages, so it gives more than `registers`: eight virtio slots share a page, and the
/// Pi 3's mailbox shares one with its interrupt controller. With no IOMMU, drivers are trusted anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Device {
    /// What it is.
    pub kind: DeviceKind,
    /// Its registers, which need not start a page.
    pub registers: Region,
    /// Its interrupt.
    pub line: Option<Line>,
    /// How it sees RAM.
    pub dma: Dma,
}

/// A machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    /// Its name, for people.
    pub model: String<64>,
    /// Its chip family.
    pub soc: Soc,
    /// The RAM that is free to use, but for the kernel's image and the device tree.
    pub memory: Regions,
    /// Whether `memory` is only the least that such a board has, the firmware not yet being asked.
    pub memory_is_a_guess: bool,
    /// At least one core, in the tree's order. Drivers know a core by its index here.
    pub cores: Vec<Core, MAX_CORES>,
    /// The physical address of the console's PL011.
    pub uart: u64,
    /// The console's interrupt.
    pub uart_line: Line,
    /// The interrupt controller.
    pub controller: Controller,
    /// The way to the PSCI firmware, if there is one.
    pub psci: Option<Conduit>,
    /// Present on a Pi.
    pub pi: Option<PiDevices>,
    /// The kernel's command line, or as many of its words as fit.
    pub bootargs: String<1024>,
    /// What driver processes may claim, in the tree's order.
    pub devices: Vec<Device, MAX_DEVICES>,
    /// A Pi's screen, once [`Platform::bring_up`](crate::Platform::bring_up) has found one.
    pub framebuffer: Option<Framebuffer>,
}

impl Board {
    /// A Pi 3 that was started without a device tree, as QEMU's raspi3b is.
    pub fn pi3_fallback() -> Self {
        let gpio = PI3_PERIPHERALS + PI_GPIO_OFFSET;
        let mailbox = PI3_PERIPHERALS + 0xB880;
        let device = |kind, start, size, line| Device {
            kind,
            registers: Region::new(start, size),
            line: Some(Line(line)),
            dma: Dma { limit: PI3_PERIPHERALS, ..Dma::VIDEOCORE },
        };
        let core = |mpidr| Core { mpidr, start: Some(Start::SpinTable(0xD8 + 8 * mpidr)) };
        let mut memory = Regions::default();
        memory.add(Region { start: PAGE_SIZE, end: PI3_LEAST_RAM }).expect("the set was empty");
        Self {
            model: "Raspberry Pi 3".chars().collect(),
            soc: Soc::Bcm2837,
            memory,
            memory_is_a_guess: true,
            cores: Vec::from_array([0, 1, 2, 3].map(core)),
            uart: PI3_PERIPHERALS + PI_UART_OFFSET,
            uart_line: Line(2 * 32 + 25),
            controller: Controller::Bcm2836 {
                local: 0x4000_0000,
                legacy: PI3_PERIPHERALS + 0xB200,
            },
            psci: None,
            pi: Some(PiDevices { gpio, mailbox, watchdog: PI3_PERIPHERALS + 0x10_0000 }),
            bootargs: String::new(),
            devices: Vec::from_array([
                device(DeviceKind::Mailbox, mailbox, 0x40, 1),
                device(DeviceKind::Gpio, gpio, 0xB4, 2 * 32 + 17),
                device(DeviceKind::Sdhci, PI3_PERIPHERALS + 0x30_0000, 0x100, 2 * 32 + 30),
            ]),
            framebuffer: None,
        }
    }

    /// The pages that the kernel must map as device memory for its [`Platform`](crate::Platform).
    pub fn kernel_windows(&self) -> Regions {
        let controller = match self.controller {
            Controller::Gic { distributor, cpu, .. } => [distributor, cpu],
            Controller::Bcm2836 { local, legacy } => [local, legacy],
        };
        let pi = self.pi.iter().flat_map(|pi| [pi.gpio, pi.mailbox, pi.watchdog]);
        let mut windows = Regions::default();
        for address in controller.into_iter().chain(pi).chain([self.uart]) {
            windows.add(Region::new(address, 1).pages()).expect("a set has room for six pages");
        }
        windows
    }
}
