//! From a device tree to a [`Board`].
//!
//! Devices are known by `compatible`, never by name or alias: in those, the Pi firmware's trees and
//! Linux's disagree.

mod blob;
mod node;

use heapless::{String, Vec};

use self::blob::{Blob, Cells};
pub use self::blob::{TREE_HEADER_SIZE, tree_size};
use self::node::{Ancestors, Node};
use crate::board::{
    Board, Conduit, Controller, Core, Device, DeviceKind, Line, MAX_CORES, MAX_DEVICES, PiDevices,
    Start,
};
use crate::region::{PAGE_SIZE, Region, Regions, TooManyRegions};
use crate::soc::{PI_UART_OFFSET, Soc};

/// The virtual timer's place among the timer's interrupts.
const VIRTUAL_TIMER: usize = 2;

/// Why a device tree describes no board that we can run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TreeError {
    /// The magic number or the size is wrong.
    #[error("this is not a device tree")]
    NotATree,
    /// The format is not one that we read.
    #[error("the device tree has format version {0}, not 17")]
    Version(u32),
    /// Its structure is broken.
    #[error("the device tree is damaged or cut short")]
    Damaged,
    /// It is for some other machine.
    #[error("the device tree is for neither QEMU's virt nor a Raspberry Pi 3, Zero 2 W or 4")]
    UnknownMachine,
    /// It lacks something that the kernel needs.
    #[error("the device tree has no {0}")]
    Missing(&'static str),
    /// Its RAM or its reservations are in too many pieces.
    #[error(transparent)]
    Regions(#[from] TooManyRegions),
}

impl Board {
    /// Reads a flattened device tree, which may be followed by anything.
    pub fn from_tree(tree: &[u8]) -> Result<Self, TreeError> {
        let mut blob = Blob::new(tree)?;
        let mut found = Found::default();
        while let Some(region) = blob.reservation()? {
            found.reserve(region)?;
        }
        node::walk(&mut blob, |node, ancestors| found.visit(node, ancestors))?;
        found.into_board()
    }
}

/// What the walk has met so far.
#[derive(Default)]
struct Found<'a> {
    soc: Option<Soc>,
    model: &'a [u8],
    bootargs: &'a [u8],
    memory: Regions,
    reserved: Regions,
    /// Each core's MPIDR, enable method and release address.
    cores: Vec<(u64, &'a [u8], Option<u64>), MAX_CORES>,
    psci: Option<Conduit>,
    uart: Option<(u64, Line)>,
    timer: Option<Line>,
    gic: Option<(u64, u64)>,
    local_controller: Option<u64>,
    legacy_controller: Option<u64>,
    watchdog: Option<u64>,
    devices: Vec<Device, MAX_DEVICES>,
}

impl<'a> Found<'a> {
    fn visit(&mut self, node: &Node<'a>, ancestors: Ancestors) -> Result<(), TreeError> {
        let (Some(soc), Some(parent)) = (self.soc, ancestors.0.last()) else {
            self.soc = Some(node.compatibles().find_map(soc_of).ok_or(TreeError::UnknownMachine)?);
            self.model = node.model;
            return Ok(());
        };
        let mut regions = ancestors.regions(node);
        match (parent.name, node.name, node.device_type) {
            (b"", b"chosen", _) => self.bootargs = node.bootargs,
            (b"reserved-memory", ..) | (.., b"memory" | b"cpu") if node.disabled => {}
            (b"reserved-memory", ..) => regions.try_for_each(|region| self.reserve(region))?,
            (.., b"memory") => regions.try_for_each(|region| self.memory.add(region))?,
            (.., b"cpu") => {
                if let Some(mpidr) = { node.reg }.number(parent.address_cells()) {
                    // A core for which there is no room stays asleep.
                    let _ =
                        self.cores.push((mpidr, node.method, { node.release_address }.number(2)));
                }
            }
            _ => node.compatibles().for_each(|name| _ = self.device(soc, name, node, ancestors)),
        }
        Ok(())
    }

    fn reserve(&mut self, region: Region) -> Result<(), TooManyRegions> {
        if region.size() == 0 { Ok(()) } else { self.reserved.add(region.pages()) }
    }

    /// Notes `node` if it is a `compatible` that we use. `None` if it is not, or lacks something.
    fn device(&mut self, soc: Soc, compatible: &[u8], node: &Node, above: Ancestors) -> Option<()> {
        // A Pi's devices are there whatever Linux would make of them, and we set their pins up.
        if node.disabled && soc == Soc::Virt {
            return None;
        }
        let base = |index| above.regions(node).nth(index).map(|region| region.start);
        let line = |index| line(soc, node.interrupts, index);
        let mut offer = |kind| {
            let registers = above.regions(node).next()?;
            // The firmware's trees describe the Pi 3's SDHCI controller twice.
            if self.devices.iter().any(|device| device.registers.start == registers.start) {
                return None;
            }
            self.devices.push(Device { kind, registers, line: line(0), dma: above.dma() }).ok()
        };
        match compatible {
            b"virtio,mmio" => offer(DeviceKind::Virtio)?,
            b"qemu,fw-cfg-mmio" => offer(DeviceKind::FwCfg)?,
            b"brcm,bcm2835-mbox" => offer(DeviceKind::Mailbox)?,
            b"brcm,bcm2835-gpio" | b"brcm,bcm2711-gpio" => offer(DeviceKind::Gpio)?,
            b"brcm,bcm2835-sdhci" | b"brcm,bcm2835-mmc" if soc == Soc::Bcm2837 => {
                offer(DeviceKind::Sdhci)?;
            }
            b"brcm,bcm2711-emmc2" => offer(DeviceKind::Sdhci)?,
            // Some releases of the firmware's trees have only the second name.
            b"arm,pl011" | b"arm,pl011-axi" => {
                // Only one of a Pi 4's five reaches pins 14 and 15. virt's console is its lowest.
                let base = base(0)
                    .filter(|base| soc == Soc::Virt || base & 0xFF_FFFF == PI_UART_OFFSET)?;
                if self.uart.is_none_or(|(other, _)| base < other) {
                    self.uart = Some((base, line(0)?));
                }
            }
            b"arm,armv8-timer" | b"arm,armv7-timer" => self.timer = line(VIRTUAL_TIMER),
            b"arm,gic-400" | b"arm,cortex-a15-gic" => self.gic = base(0).zip(base(1)),
            b"brcm,bcm2836-l1-intc" => self.local_controller = base(0),
            b"brcm,bcm2836-armctrl-ic" => self.legacy_controller = base(0),
            b"brcm,bcm2835-pm-wdt" | b"brcm,bcm2835-pm" | b"brcm,bcm2711-pm" => {
                self.watchdog = base(0)
            }
            b"arm,psci-0.2" | b"arm,psci-1.0" if !node.disabled => self.psci = conduit(node.method),
            _ => return None,
        }
        Some(())
    }

    fn into_board(mut self) -> Result<Board, TreeError> {
        let soc = self.soc.ok_or(TreeError::Damaged)?;
        let (uart, uart_line) = self.uart.ok_or(TreeError::Missing("PL011 UART"))?;
        let controller = self.controller(soc)?;
        let pi = (soc != Soc::Virt).then(|| self.pi_devices()).transpose()?;
        let cores = self.cores();
        if cores.is_empty() {
            return Err(TreeError::Missing("cores"));
        }

        if pi.is_some() {
            // The sleeping cores run the firmware's code there, whether or not the tree says so.
            self.reserve(Region::new(0, PAGE_SIZE))?;
        }
        for core in &cores {
            if let Some(Start::SpinTable(word)) = core.start {
                self.reserve(Region::new(word, 8))?;
            }
        }
        self.reserved.iter().try_for_each(|&region| self.memory.subtract(region))?;
        if self.memory.is_empty() {
            return Err(TreeError::Missing("RAM"));
        }

        Ok(Board {
            model: words_that_fit(self.model),
            soc,
            memory: self.memory,
            memory_is_a_guess: false,
            cores,
            uart,
            uart_line,
            controller,
            psci: self.psci,
            pi,
            bootargs: words_that_fit(self.bootargs),
            devices: self.devices,
            framebuffer: None,
        })
    }

    fn controller(&self, soc: Soc) -> Result<Controller, TreeError> {
        if soc == Soc::Bcm2837 {
            let both = self.local_controller.zip(self.legacy_controller);
            let (local, legacy) = both.ok_or(TreeError::Missing("interrupt controller"))?;
            return Ok(Controller::Bcm2836 { local, legacy });
        }
        let (distributor, cpu) =
            self.gic.ok_or(TreeError::Missing("GICv2 interrupt controller"))?;
        let timer = self.timer.ok_or(TreeError::Missing("timer"))?;
        Ok(Controller::Gic { distributor, cpu, timer })
    }

    fn pi_devices(&self) -> Result<PiDevices, TreeError> {
        let base = |kind, name| {
            let device = self.devices.iter().find(|device| device.kind == kind);
            device.map(|device| device.registers.start).ok_or(TreeError::Missing(name))
        };
        Ok(PiDevices {
            gpio: base(DeviceKind::Gpio, "GPIO block")?,
            mailbox: base(DeviceKind::Mailbox, "mailbox")?,
            watchdog: self.watchdog.ok_or(TreeError::Missing("watchdog"))?,
        })
    }

    fn cores(&self) -> Vec<Core, MAX_CORES> {
        let core = |&(mpidr, method, release): &(u64, &[u8], Option<u64>)| {
            let start = match method {
                b"psci" => self.psci.map(Start::Psci),
                b"spin-table" => release.filter(|word| word % 8 == 0).map(Start::SpinTable),
                _ => None,
            };
            Core { mpidr, start }
        };
        self.cores.iter().map(core).collect()
    }
}

fn soc_of(compatible: &[u8]) -> Option<Soc> {
    match compatible {
        b"linux,dummy-virt" => Some(Soc::Virt),
        b"brcm,bcm2837" | b"brcm,bcm2710" => Some(Soc::Bcm2837),
        b"brcm,bcm2711" => Some(Soc::Bcm2711),
        _ => None,
    }
}

fn conduit(method: &[u8]) -> Option<Conduit> {
    match method {
        b"hvc" => Some(Conduit::Hvc),
        b"smc" => Some(Conduit::Smc),
        _ => None,
    }
}

/// Entry `index` of an `interrupts` property: bank and bit on the Pi 3, else kind, number and flags.
fn line(soc: Soc, interrupts: Cells, index: usize) -> Option<Line> {
    let entry_size = if soc == Soc::Bcm2837 { 8 } else { 12 };
    let mut entry = Cells(interrupts.0.get(index * entry_size..)?);
    match (soc, entry.word()?, entry.word()?) {
        (Soc::Bcm2837, bank @ 0..3, bit @ 0..32) => Some(Line(32 * bank + bit)),
        (Soc::Bcm2837, ..) => None,
        (_, 0, shared @ 0..988) => Some(Line(32 + shared)),
        (_, 1, private @ 0..16) => Some(Line(16 + private)),
        _ => None,
    }
}

/// The start of `text` that is UTF-8 and fits. Half a word could mean something else, so none is cut.
fn words_that_fit<const N: usize>(text: &[u8]) -> String<N> {
    let valid = text.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let mut kept = &valid[..valid.floor_char_boundary(N)];
    if text.get(kept.len()).is_some_and(|&next| next != b' ') {
        kept = kept.rsplit_once(' ').map_or("", |(words, _)| words);
    }
    kept.try_into().unwrap_or_default()
}
