//! From a mapped machine to init.

use crate::arch::start::{self, Memory, board};
use crate::kernel::{KERNEL, Kernel};
use crate::shared_memory::SharedMemory;
use bytemuck::{Zeroable, bytes_of_mut};
use defmt::Display2Format;
use sys::boot::{Entry, Header, MAGIC};
use sys::layout::PAGE;
use sys::{Error, Priority, Result, Uid};
use vm::{Frame, Machine, Physical};

pub fn start(Memory { free, frame_info, first, archive }: Memory) {
    let mut kernel = KERNEL.lock();
    let regions = free.iter().map(|it| Physical(it.start as usize)..Physical(it.end as usize));
    kernel.executive.ram.manage(Frame::of(first), frame_info, regions);
    kernel.archive = archive;
    defmt::info!(
        "Morula {=str} on {=str}: {=usize} cores, {=u64} MiB of RAM, {=usize} KiB free",
        env!("CARGO_PKG_VERSION"),
        board().model.as_str(),
        board().cores.len(),
        board().memory.size() >> 20,
        kernel.executive.ram.free() * (PAGE >> 10),
    );
    kernel.trace.start_at_boot(&board().bootargs);
    kernel.devices.discover();
    kernel.console.listen();
    kernel.totals.measure_clock();
    if let Err(error) = kernel.start_init() {
        panic!("cannot start the first program of the boot archive: {error}");
    }
    start::start_other_cores(|core, why| {
        defmt::warn!("core {=u64:#x} stays off: {}", core.mpidr, Display2Format(why));
    });
}

impl Kernel {
    fn start_init(&mut self) -> Result<()> {
        let (mut header, mut init) = (Header::zeroed(), Entry::zeroed());
        if self.archive.size() >= PAGE as u64 {
            let (machine, start) = (&self.executive.ram.machine, self.archive.start as usize);
            machine.read(Physical(start), bytes_of_mut(&mut header));
            machine.read(Physical(start + size_of::<Header>()), bytes_of_mut(&mut init));
        }
        if header.magic != MAGIC || header.entries == 0 {
            return Err(Error::NotFound);
        }
        let file = SharedMemory::of_archive(self.archive, init.offset as usize, init.len as usize)?;
        let program = self.executive.add_memory(file)?;
        let path = init.path.0.split_inclusive(|&byte| byte == 0).next().unwrap_or_default();
        let arguments = path.rsplit(|&byte| byte == b'/').next().unwrap_or(path);
        let started = self.spawn(None, program, Uid::ROOT, Priority::SYSTEM, arguments);
        self.executive.release_memory(program);
        started.map(drop)
    }
}
