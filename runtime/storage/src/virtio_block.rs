//! virt's disk. `virtio-drivers`' own block driver spins without a limit, so this one uses its
//! queue and transport, and sleeps on the interrupt.

use alloc::format;
use core::time::Duration;
use store::{Disk, DiskError, SECTOR};
use sys::DeviceId;
use virtio::{Dma, MAX_BUFFER_BYTES};
use virtio_drivers::queue::VirtQueue;
use virtio_drivers::transport::{Transport, mmio::MmioTransport};

const QUEUE: u16 = 0;
const READ: u64 = 0;
const WRITE: u64 = 1;
const FLUSH: u64 = 4;
const PATIENCE: Duration = Duration::from_secs(60);

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug)]
    struct Features: u64 {
        const READ_ONLY = 1 << 5;
        const FLUSH = 1 << 9;
        const VERSION_1 = 1 << 32;
    }
}

pub struct VirtioBlock {
    device: DeviceId,
    transport: MmioTransport<'static>,
    queue: VirtQueue<Dma, 4>,
    sectors: u64,
    has_cache: bool,
}

pub fn open(device: DeviceId) -> Result<VirtioBlock, DiskError> {
    let mut transport = virtio::claim(device)?;
    virtio::take_pool(device)?;
    let features = transport.begin_init(Features::all());
    if features.contains(Features::READ_ONLY) {
        return Err("it is read-only".into());
    }
    let half = |offset| transport.read_config_space::<u32>(offset).map(u64::from);
    let sectors = half(0)? | half(4)? << 32;
    let queue = VirtQueue::new(&mut transport, QUEUE, false, false)?;
    transport.finish_init();
    Ok(VirtioBlock {
        device,
        transport,
        queue,
        sectors,
        has_cache: features.contains(Features::FLUSH),
    })
}

impl VirtioBlock {
    fn request(&mut self, header: [u64; 2], out: &[u8], back: &mut [u8]) -> Result<(), DiskError> {
        let mut status = [u8::MAX];
        // The queue takes no empty buffer.
        let (inputs, outputs) = (1 + usize::from(!out.is_empty()), usize::from(back.is_empty()));
        let inputs = &[bytemuck::bytes_of(&header), out][..inputs];
        // SAFETY: the buffers live, untouched, until they are popped, or the process has ended.
        let token = unsafe { self.queue.add(inputs, &mut [&mut *back, &mut status][outputs..]) }?;
        self.transport.notify(QUEUE);
        let deadline = rt::time::after(PATIENCE);
        while !self.queue.can_pop() {
            // Only a reset takes a request back, and the next storage process starts with one.
            assert!(sys::now() < deadline, "the disk has not answered for a minute");
            let _ = sys::device_wait(self.device, deadline);
            self.transport.ack_interrupt();
        }
        // SAFETY: these are the buffers that were added.
        unsafe { self.queue.pop_used(token, inputs, &mut [back, &mut status][outputs..]) }?;
        match status {
            [0] => Ok(()),
            [status] => Err(format!("the disk failed with status {status}").into()),
        }
    }
}

impl Disk for VirtioBlock {
    fn sectors(&self) -> u64 {
        self.sectors
    }

    fn read(&mut self, first: u64, bytes: &mut [u8]) -> Result<(), DiskError> {
        let mut parts = bytes.chunks_mut(MAX_BUFFER_BYTES).zip(part_sectors(first));
        parts.try_for_each(|(part, sector)| self.request([READ, sector], &[], part))
    }

    fn write(&mut self, first: u64, bytes: &[u8]) -> Result<(), DiskError> {
        let mut parts = bytes.chunks(MAX_BUFFER_BYTES).zip(part_sectors(first));
        parts.try_for_each(|(part, sector)| self.request([WRITE, sector], part, &mut []))
    }

    fn flush(&mut self) -> Result<(), DiskError> {
        if self.has_cache { self.request([FLUSH, 0], &[], &mut []) } else { Ok(()) }
    }
}

fn part_sectors(first: u64) -> impl Iterator<Item = u64> {
    (first..).step_by(MAX_BUFFER_BYTES / SECTOR)
}
