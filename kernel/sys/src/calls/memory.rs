//! Address spaces, shared memory and devices. Addresses and lengths are whole pages.

use super::{ask, trap};
use crate::{
    Access, DeviceId, DeviceKind, Error, FramebufferInfo, Handle, Instant, Result, Syscall,
};
use bytemuck::Contiguous;

/// Reserves a free range as writable memory, zeroed when first touched: in `layout::PROGRAM` or
/// `APP`, or in `SHARED` for memory that a child is not to have.
pub fn map(address: usize, len: usize) -> Result<()> {
    ask(Syscall::Map, [address as u64, len as u64]).map(drop)
}

/// Removes whatever is mapped in a range.
///
/// # Safety
/// Nothing may refer to the range.
pub unsafe fn unmap(address: usize, len: usize) -> Result<()> {
    // SAFETY: passed on to the caller.
    unsafe { trap(Syscall::Unmap, [address as u64, len as u64]) }.map(drop)
}

/// Changes the access to private data pages, all of which must be mapped.
///
/// # Safety
/// Nothing may go on to use the range in a way that `access` forbids.
pub unsafe fn protect(address: usize, len: usize, access: Access) -> Result<()> {
    // SAFETY: passed on to the caller.
    unsafe { trap(Syscall::Protect, [address as u64, len as u64, access as u64]) }.map(drop)
}

/// Makes `len` bytes of zeroed shared memory, charged to the caller. `len` need not be whole pages.
/// The handle is writable and has one strong count.
pub fn memory_create(len: usize) -> Result<Handle> {
    ask(Syscall::MemoryCreate, [len as u64]).map(|x| Handle(x[0] as u32))
}

/// Maps `len` bytes of a memory, from `offset`, at a free range of `layout::SHARED`. The mapping
/// outlives the handle.
pub fn memory_map(
    memory: Handle,
    offset: usize,
    address: usize,
    len: usize,
    access: Access,
) -> Result<()> {
    let arguments = [memory.0.into(), offset as u64, address as u64, len as u64, access as u64];
    ask(Syscall::MemoryMap, arguments).map(drop)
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
/// its entry point. It is private memory, and its data is copied on write.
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
