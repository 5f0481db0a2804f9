//! The devices that driver processes may claim, and their interrupts.

use crate::arch::start::{board, platform, probe};
use crate::sched::{Scheduler, Wait};
use boards::{Line, Soc};
use sys::{DeviceId, DeviceKind, Error, Pid, Result};
use vm::Frame;

const MAX_DEVICES: usize = 16;
const VIRTIO_DEVICE_ID: usize = 8;

pub struct Device {
    pub kind: DeviceKind,
    pub description: &'static boards::Device,
    pub driver: Option<Pid>,
    /// Its interrupt has come, and no wait has ended for it yet.
    pub fired: bool,
    /// Its DMA memory: the first frame, and how many.
    pub dma: Option<(Frame, usize)>,
}

impl Device {
    pub fn release(&mut self) {
        (self.driver, self.fired) = (None, false);
        if let Some(line) = self.description.line {
            platform().interrupts.disable(line);
        }
    }
}

pub struct Devices(heapless::Vec<Device, MAX_DEVICES>);

fn kind_of(device: &boards::Device) -> Option<DeviceKind> {
    Some(match device.kind {
        boards::DeviceKind::Virtio => match probe(device, VIRTIO_DEVICE_ID) {
            2 => DeviceKind::VirtioBlock,
            16 => DeviceKind::VirtioGpu,
            18 => DeviceKind::VirtioInput,
            _ => return None,
        },
        boards::DeviceKind::FwCfg => DeviceKind::FirmwareConfig,
        boards::DeviceKind::Mailbox => DeviceKind::Mailbox,
        boards::DeviceKind::Framebuffer => DeviceKind::Framebuffer,
        boards::DeviceKind::Gpio => DeviceKind::Gpio,
        boards::DeviceKind::Sdhci if board().soc == Soc::Bcm2711 => DeviceKind::Emmc2,
        boards::DeviceKind::Sdhci => DeviceKind::Sdhci,
    })
}

impl Devices {
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    pub fn discover(&mut self) {
        let devices = board().devices.iter().filter_map(|description| {
            let kind = kind_of(description)?;
            Some(Device { kind, description, driver: None, fired: false, dma: None })
        });
        self.0.extend(devices.take(MAX_DEVICES));
    }

    pub fn get(&mut self, id: DeviceId) -> Result<&mut Device> {
        self.0.get_mut(id.0 as usize).ok_or(Error::NotFound)
    }

    /// The device, if `driver` has claimed it.
    pub fn claimed(&mut self, id: DeviceId, driver: Pid) -> Result<&mut Device> {
        let device = self.get(id)?;
        if device.driver == Some(driver) { Ok(device) } else { Err(Error::PermissionDenied) }
    }

    pub fn release_all(&mut self, driver: Pid) {
        self.0.iter_mut().filter(|it| it.driver == Some(driver)).for_each(Device::release);
    }

    /// The line stays pending until the driver has served its device, so it is masked until then.
    pub fn interrupt(&mut self, scheduler: &mut Scheduler, line: Line) {
        platform().interrupts.disable(line);
        for (device, id) in self.0.iter_mut().zip(0..) {
            if device.description.line == Some(line) {
                device.fired = true;
                scheduler.wake_all(Wait::Device(DeviceId(id)));
            }
        }
    }
}
