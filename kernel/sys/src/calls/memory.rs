//! Address spaces, shared memory and devices. Addresses and lengths are whole pages.

use super::{ask, trap};
use crate::limits::RANGE_BYTES;
use crate::{
    Access, DeviceId, DeviceKind, Error, FramebufferInfo, Handle, Instant, Result, Syscall,
};
use bytemuck::Contiguous;

/// Makes `call` with the address and length of each piece of a range, so that other cores get into the
/// kernel in between. A failure comes with the number of bytes that were done.
fn in_pieces(
    address: usize,
    len: usize,
    mut call: impl FnMut(u64, u64) -> Result<[u64; 4]>,
) -> core::result::Result<(), (Error, usize)> {
    let mut done = 0;
    loop {
        let start = address.wrapping_add(done);
        let piece = (len - done).min(RANGE_BYTES - start % RANGE_BYTES);
        call(start as u64, piece as u64).map_err(|error| (error, done))?;
        done += piece;
        if done == len {
            return Ok(());
        }
    }
}

/// The same for a call that fills a free range: it fills all or nothing.
fn fill(address: usize, len: usize, call: impl FnMut(u64, u64) -> Result<[u64; 4]>) -> Result<()> {
    in_pieces(address, len, call).map_err(|(error, done)| {
        if done > 0 {
            // SAFETY: that part was free a moment ago, and nobody has been told otherwise.
            let _ = unsafe { unmap(address, done) };
        }
        error
    })
}

/// Reserves a free range as writable memory, zeroed when first touched: in `layout::PROGRAM` or
/// `APP`, or in `SHARED` for memory that a child is not to have.
pub fn map(address: usize, len: usize) -> Result<()> {
    fill(address, len, |start, len| ask(Syscall::Map, [start, len]))
}

/// Removes whatever is mapped in a range. If it fails, the first pieces may be gone.
///
/// # Safety
/// Nothing may refer to the range.
pub unsafe fn unmap(address: usize, len: usize) -> Result<()> {
    // SAFETY: passed on to the caller.
    let call = |start, len| unsafe { trap(Syscall::Unmap, [start, len]) };
    in_pieces(address, len, call).map_err(|(error, _)| error)
}

/// Changes the access to private data pages, all of which must be mapped. If it fails, the first
/// pieces may have changed.
///
/// # Safety
/// Nothing may go on to use the range in a way that `access` forbids.
pub unsafe fn protect(address: usize, len: usize, access: Access) -> Result<()> {
    // SAFETY: passed on to the caller.
    let call = |start, len| unsafe { trap(Syscall::Protect, [start, len, access as u64]) };
    in_pieces(address, len, call).map_err(|(error, _)| error)
}

/// Makes `len` bytes of zeroed shared memory, charged to the caller. `len` need not be whole pages.
/// The handle is writable and has one strong count.
pub fn memory_create(len: usize) -> Result<Handle> {
    ask(Syscall::MemoryCreate, [len as u64]).map(|x| Handle(x[0] as u32))
}

/// Maps `len` bytes of a memory, from `offset`, at a free range of `layout::SHARED`. The mapping
/// outlives the handle. Fails with `DeadObject` if the kernel has taken the memory of a dead app back.
pub fn memory_map(
    memory: Handle,
    offset: usize,
    address: usize,
    len: usize,
    access: Access,
) -> Result<()> {
    fill(address, len, |start, len| {
        let offset = (offset as u64).saturating_add(start - address as u64);
        ask(Syscall::MemoryMap, [memory.0.into(), offset, start, len, access as u64])
    })
}

/// Makes a memory read-only for everyone, for good. Fails with `Busy` while anyone has it mapped.
pub fn memory_seal(memory: Handle) -> Result<()> {
    ask(Syscall::MemorySeal, [memory.0.into()]).map(drop)
}

/// What a handle to shared memory gives.
#[derive(Clone, Copy, Debug)]
pub struct MemoryInfo {
    /// In bytes.
    pub len: usize,
    /// What this handle allows.
    pub access: Access,
    /// Whether the bytes can never change.
    pub sealed: bool,
}

/// Describes a shared memory.
pub fn memory_info(memory: Handle) -> Result<MemoryInfo> {
    let [len, writable, sealed, _] = ask(Syscall::MemoryInfo, [memory.0.into()])?;
    let access = if writable != 0 { Access::Write } else { Access::Read };
    Ok(MemoryInfo { len: len as usize, access, sealed: sealed != 0 })
}

/// Part of the [boot archive](crate::boot), as a sealed memory with one strong count. `len` need not
/// be whole pages. System only.
pub fn boot_image(offset: usize, len: usize) -> Result<Handle> {
    ask(Syscall::BootImage, [offset as u64, len as u64]).map(|x| Handle(x[0] as u32))
}

/// Maps the ELF at `offset` in a sealed memory into `layout::APP`, without copying it, and returns
/// its entry point. It is private memory, and its data is copied on write. An app gets one try.
pub fn load_elf(memory: Handle, offset: usize) -> Result<usize> {
    ask(Syscall::LoadElf, [memory.0.into(), offset as u64]).map(|x| x[0] as usize)
}

/// Sleeps until fewer than `pages` are free. One threshold is kept, the last asked for. System only.
pub fn memory_wait(pages: usize, deadline: Instant) -> Result<()> {
    ask(Syscall::MemoryWait, [pages as u64, deadline.0]).map(drop)
}

/// A device's kind, and the whole pages that its registers take. System only.
pub fn device_info(device: DeviceId) -> Result<(DeviceKind, usize)> {
    let [kind, len, ..] = ask(Syscall::DeviceInfo, [device.0.into()])?;
    Ok((DeviceKind::from_integer(kind as u32).ok_or(Error::NotFound)?, len as usize))
}

/// The layout of a framebuffer. System only.
pub fn framebuffer_info(device: DeviceId) -> Result<FramebufferInfo> {
    let [_, _, layout @ ..] = ask(Syscall::DeviceInfo, [device.0.into()])?;
    Ok(bytemuck::cast(layout))
}

/// Makes the caller the device's driver until it dies, maps the device at a free range of
/// `layout::SHARED`, and returns the address of its first register. System only.
pub fn device_claim(device: DeviceId, address: usize) -> Result<usize> {
    ask(Syscall::DeviceClaim, [device.0.into(), address as u64]).map(|x| x[0] as usize)
}

/// Maps a claimed device's DMA memory, which is contiguous and cacheable, and returns its address on
/// the device's bus. The first call allocates it. It stays with the device, which may go on writing
/// after its driver has died, so later calls may ask for no more.
pub fn device_dma(device: DeviceId, address: usize, len: usize) -> Result<u64> {
    ask(Syscall::DeviceDma, [device.0.into(), address as u64, len as u64]).map(|x| x[0])
}

/// Unmasks a claimed device's interrupt and sleeps until it fires, which masks it again.
pub fn device_wait(device: DeviceId, deadline: Instant) -> Result<()> {
    ask(Syscall::DeviceWait, [device.0.into(), deadline.0]).map(drop)
}

/// Lets another process claim a device. The caller is trusted to leave its mappings alone.
pub fn device_release(device: DeviceId) -> Result<()> {
    ask(Syscall::DeviceRelease, [device.0.into()]).map(drop)
}
