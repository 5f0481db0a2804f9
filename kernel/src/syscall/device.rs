//! Grants to drivers: registers, DMA memory and interrupts.

use super::memory::pages;
use super::{Answer, Caller, DONE, narrow, value};
use crate::arch::start::{board, platform};
use crate::kernel::{Executive, Kernel};
use crate::sched::Wait;
use boards::{Framebuffer, Region};
use core::mem;
use sys::layout::{PAGE, SHARED};
use sys::{Access, DeviceId, DeviceKind, Error, FramebufferInfo, Instant, Result};
use vm::{Frame, Kind, Physical};

impl Executive {
    /// Maps physical memory that is not the allocator's.
    fn map_region(
        &mut self,
        caller: Caller,
        address: u64,
        region: Region,
        kind: Kind,
    ) -> Result<()> {
        let range = pages(address, region.size(), &[SHARED])?;
        let first = Frame::of(Physical(region.start as usize));
        let frames = (0..range.len() / PAGE).map(|page| first.plus(page));
        self.processes[caller.process].space.map(&mut self.ram, range.start, frames, kind, false)
    }
}

impl Kernel {
    pub(super) fn device_info(&mut self, caller: Caller, id: DeviceId) -> Result<Answer> {
        self.system_only(caller)?;
        let device = self.devices.get(id)?;
        let screen = board().framebuffer.filter(|_| device.kind == DeviceKind::Framebuffer);
        let [x2, x3] =
            screen.map_or([0; 2], |Framebuffer { width, height, pitch, red_first, .. }| {
                bytemuck::cast(FramebufferInfo {
                    width,
                    height,
                    pitch,
                    red_first: red_first.into(),
                })
            });
        Ok(Answer::Values([
            device.kind as u64,
            device.description.registers.pages().size(),
            x2,
            x3,
        ]))
    }

    pub(super) fn device_claim(
        &mut self,
        caller: Caller,
        id: DeviceId,
        address: u64,
    ) -> Result<Answer> {
        self.system_only(caller)?;
        let pid = self.process(caller).pid;
        let device = self.devices.get(id)?;
        if device.driver.is_some() {
            return Err(Error::Busy);
        }
        let registers = device.description.registers;
        let kind =
            if device.kind == DeviceKind::Framebuffer { Kind::Uncached } else { Kind::Device };
        self.executive.map_region(caller, address, registers.pages(), kind)?;
        device.driver = Some(pid);
        value(address + registers.start % PAGE as u64)
    }

    pub(super) fn device_dma(
        &mut self,
        caller: Caller,
        id: DeviceId,
        address: u64,
        len: u64,
    ) -> Result<Answer> {
        let pid = self.process(caller).pid;
        let device = self.devices.claimed(id, pid)?;
        let (wanted, dma) = (pages(address, len, &[SHARED])?.len() / PAGE, device.description.dma);
        let first = match device.dma {
            Some((first, pages)) if wanted <= pages => first,
            Some(_) => return Err(Error::LimitReached),
            None => {
                let limit = Physical(dma.limit as usize);
                let first = self.executive.ram.allocate_run(narrow(wanted as u64)?, limit);
                // Killing processes would not make a run.
                device.dma.insert((first.map_err(|_| Error::LimitReached)?, wanted)).0
            }
        };
        let region = Region::new(first.start().0 as u64, len);
        self.executive.map_region(caller, address, region, Kind::Shared(Access::Write))?;
        value(dma.bus_address(region).ok_or(Error::BadAddress)?)
    }

    pub(super) fn device_wait(
        &mut self,
        caller: Caller,
        id: DeviceId,
        deadline: Instant,
    ) -> Result<Answer> {
        let pid = self.process(caller).pid;
        let device = self.devices.claimed(id, pid)?;
        if mem::take(&mut device.fired) {
            return DONE;
        }
        platform().interrupts.enable(device.description.line.ok_or(Error::NotFound)?);
        self.again_after(caller, Wait::Device(id), deadline)
    }

    pub(super) fn device_release(&mut self, caller: Caller, id: DeviceId) -> Result<Answer> {
        let pid = self.process(caller).pid;
        self.devices.claimed(id, pid)?.release();
        DONE
    }
}
