//! Gives a driver process its virtio devices, for use with `virtio-drivers`.
//!
//! A process has one pool of DMA memory, which comes with one of the devices that it claims. Queues
//! live there, and every buffer is copied through it, so a device never sees the rest of the process.
//! virt's devices are coherent with the caches.
#![no_std]
#![allow(unsafe_code)]

use core::alloc::{GlobalAlloc, Layout};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use embedded_alloc::TlsfHeap;
use rt::memory::place_shared;
use rt::sync::Mutex;
use sys::DeviceId;
use virtio_drivers::transport::mmio::{MmioError, MmioTransport};
use virtio_drivers::{BufferDirection, Hal, PAGE_SIZE, PhysAddr};

/// The most that a process may have in flight.
pub const MAX_BUFFER_BYTES: usize = 16 << 10;
const POOL_BYTES: usize = 96 << 10;
const SLOT_BYTES: usize = 0x200;

static POOL: TlsfHeap = TlsfHeap::empty();
static HAS_POOL: Mutex<bool> = Mutex::new(false);
/// Added to an address in the pool, it gives the device's.
static BUS_OFFSET: AtomicU64 = AtomicU64::new(0);

/// Why a device cannot be driven.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum ClaimError {
    #[error("cannot claim the device: {0}")]
    Kernel(#[from] sys::Error),
    #[error(transparent)]
    Registers(#[from] MmioError),
}

/// Makes this process the driver of a device whose kind is one of virtio's.
pub fn claim(device: DeviceId) -> Result<MmioTransport<'static>, ClaimError> {
    use virtio_drivers::transport::{DeviceStatus, Transport};

    let (_, len) = sys::device_info(device)?;
    let registers = place_shared(len, |address| sys::device_claim(device, address))?;
    let header = NonNull::new(registers as *mut _).ok_or(sys::Error::NotFound)?;
    // SAFETY: the kernel has mapped the slot for this process alone, and nothing unmaps it.
    let mut transport = unsafe { MmioTransport::new(header, SLOT_BYTES) }?;
    // It may still be working for a driver that has died, in the memory that is about to be reused.
    transport.set_status(DeviceStatus::empty());
    Ok(transport)
}

/// Fills the pool with a device's memory, once all that are to use it have been [claimed](claim).
/// The memory stays the device's for good, so a driver that starts again names the same one.
pub fn take_pool(device: DeviceId) -> sys::Result<()> {
    let mut has_pool = HAS_POOL.lock();
    if !*has_pool {
        place_shared(POOL_BYTES, |address| {
            let on_bus = sys::device_dma(device, address, POOL_BYTES)?;
            BUS_OFFSET.store(on_bus.wrapping_sub(address as u64), Relaxed);
            // SAFETY: the memory is the pool's for good, and `has_pool` lets this happen once.
            unsafe { POOL.init(address, POOL_BYTES) };
            Ok(())
        })?;
        *has_pool = true;
    }
    Ok(())
}

/// The pool, as `virtio-drivers` wants it. It is empty until [`take_pool`].
pub struct Dma;

fn layout(size: usize, align: usize) -> Layout {
    Layout::from_size_align(size.max(1), align).expect("sizes are small, and alignments constant")
}

fn allocate(size: usize, align: usize) -> (PhysAddr, NonNull<u8>) {
    // SAFETY: the layout is not empty.
    let memory = NonNull::new(unsafe { POOL.alloc(layout(size, align)) });
    let memory = memory.expect("drivers stay within the DMA pool");
    ((memory.addr().get() as u64).wrapping_add(BUS_OFFSET.load(Relaxed)), memory)
}

// SAFETY: the pool is contiguous on the bus, and its heap hands out each byte once.
unsafe impl Hal for Dma {
    fn dma_alloc(pages: usize, _: BufferDirection) -> (PhysAddr, NonNull<u8>) {
        let (on_bus, memory) = allocate(pages * PAGE_SIZE, PAGE_SIZE);
        // SAFETY: that much has just been allocated.
        unsafe { memory.write_bytes(0, pages * PAGE_SIZE) };
        (on_bus, memory)
    }

    unsafe fn dma_dealloc(_: PhysAddr, memory: NonNull<u8>, pages: usize) -> i32 {
        // SAFETY: the caller had these pages from `dma_alloc`.
        unsafe { POOL.dealloc(memory.as_ptr(), layout(pages * PAGE_SIZE, PAGE_SIZE)) };
        0
    }

    unsafe fn mmio_phys_to_virt(_: PhysAddr, _: usize) -> NonNull<u8> {
        unreachable!("only the PCI transport asks")
    }

    unsafe fn share(buffer: NonNull<[u8]>, direction: BufferDirection) -> PhysAddr {
        let (on_bus, copy) = allocate(buffer.len(), 16);
        if direction != BufferDirection::DeviceToDriver {
            // SAFETY: the caller lends a valid buffer, and the copy is as long.
            unsafe { copy.copy_from_nonoverlapping(buffer.cast(), buffer.len()) };
        }
        on_bus
    }

    unsafe fn unshare(on_bus: PhysAddr, buffer: NonNull<[u8]>, direction: BufferDirection) {
        let copy = on_bus.wrapping_sub(BUS_OFFSET.load(Relaxed)) as *mut u8;
        // SAFETY: the caller had `on_bus` from `share` for this buffer, and the device is done.
        unsafe {
            if direction != BufferDirection::DriverToDevice {
                copy.copy_to_nonoverlapping(buffer.as_ptr().cast(), buffer.len());
            }
            POOL.dealloc(copy, layout(buffer.len(), 16));
        }
    }
}
