//! Memory that processes share.
//!
//! Another process may write to it at any moment, so its bytes are copied in and out, or used as
//! atomics. Only sealed memory is lent as a slice.

use crate::abi::{self, MemoryInfo};
use crate::reference::Target;
use crate::{Binder, Error, Result};
use core::sync::atomic::{AtomicU32, Ordering, fence};
use core::{ops::Deref, ptr, slice};

/// Memory that can travel in a parcel, with the right to write to it or without.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedMemory {
    /// Its handle is counted as an object's is.
    counted: Binder,
    len: usize,
    writable: bool,
}

impl SharedMemory {
    /// Makes `len` zeroed bytes, charged to this process. Whoever is sent this may write to them:
    /// send [`Self::read_only`] to prevent that.
    pub fn new(len: usize) -> Result<Self> {
        let mut handle = 0;
        (abi::transport()?.memory_create)(len, &mut handle).into_result()?;
        Ok(Self { counted: Binder(Target::Remote(handle)), len, writable: true })
    }

    /// Makes a copy of `bytes` that nobody can change.
    pub fn sealed(bytes: &[u8]) -> Result<Self> {
        let mut memory = Self::new(bytes.len())?;
        memory.map_mut()?.write(0, bytes)?;
        memory.seal()?;
        Ok(memory)
    }

    /// Wraps a transport's handle.
    ///
    /// # Safety
    /// The caller gives up a strong count on `handle`.
    #[doc(hidden)]
    pub unsafe fn from_handle(handle: u32, writable: bool) -> Result<Self> {
        let mut memory = Self { counted: Binder(Target::Remote(handle)), len: 0, writable };
        memory.len = memory.info()?.len;
        Ok(memory)
    }

    /// The transport's handle.
    #[doc(hidden)]
    pub fn handle(&self) -> u32 {
        self.counted.handle().unwrap_or_default()
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.len
    }

    /// Whether this reference, and those that are sent of it, may write.
    pub fn is_writable(&self) -> bool {
        self.writable
    }

    /// Whether the bytes can never change.
    pub fn is_sealed(&self) -> bool {
        self.info().is_ok_and(|info| info.sealed)
    }

    /// The same memory, without the right to write.
    pub fn read_only(&self) -> Self {
        Self { writable: false, ..self.clone() }
    }

    /// Makes the memory read-only for everyone, for good. Fails with [`Error::Busy`] while any
    /// process has it mapped.
    pub fn seal(&mut self) -> Result<()> {
        self.check_writable()?;
        (abi::transport()?.memory_seal)(self.handle()).into_result()?;
        self.writable = false;
        Ok(())
    }

    /// Maps it for reading. The mapping keeps the memory. Without one, the memory of an app that has
    /// died is lost if the system runs out, and then this fails with [`Error::DeadObject`].
    pub fn map(&self) -> Result<Mapping> {
        self.map_as(false, self.is_sealed())
    }

    /// Maps it for reading and writing.
    pub fn map_mut(&self) -> Result<MappingMut> {
        self.check_writable()?;
        self.map_as(true, false).map(MappingMut)
    }

    fn check_writable(&self) -> Result<()> {
        if self.writable { Ok(()) } else { Err(Error::PermissionDenied) }
    }

    fn info(&self) -> Result<MemoryInfo> {
        let mut info = MemoryInfo::default();
        (abi::transport()?.memory_info)(self.handle(), &mut info).into_result().map(|()| info)
    }

    fn map_as(&self, write: bool, sealed: bool) -> Result<Mapping> {
        let mut start = ptr::null_mut();
        (abi::transport()?.memory_map)(self.handle(), self.len, write, &mut start).into_result()?;
        Ok(Mapping { start, len: self.len, sealed })
    }
}

/// Shared memory that can be read.
#[derive(Debug)]
pub struct Mapping {
    start: *mut u8,
    len: usize,
    sealed: bool,
}

// SAFETY: a mapping belongs to the whole process, and already allows for other writers.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.len
    }

    /// Its first byte, which starts a page.
    pub fn as_ptr(&self) -> *const u8 {
        self.start
    }

    /// The bytes themselves, if the memory is sealed.
    pub fn as_sealed(&self) -> Option<&[u8]> {
        // SAFETY: they are mapped until `self` is dropped, and sealed bytes never change.
        self.sealed.then(|| unsafe { slice::from_raw_parts(self.start, self.len) })
    }

    /// Fills `into` from `offset`. Fails with [`Error::BadValue`] if that would pass the end.
    #[inline]
    pub fn read(&self, offset: usize, into: &mut [u8]) -> Result<()> {
        let from = self.range(offset, into.len())?;
        // SAFETY: the range is mapped, no `&mut` points into a mapping, and any bytes will do.
        unsafe { from.copy_to_nonoverlapping(into.as_mut_ptr(), into.len()) };
        // What the caller goes on to check must be the copy, never a second look at the original.
        fence(Ordering::Acquire);
        Ok(())
    }

    #[inline]
    fn range(&self, offset: usize, len: usize) -> Result<*mut u8> {
        let fits = offset.checked_add(len).is_some_and(|end| end <= self.len);
        if fits { Ok(self.start.wrapping_add(offset)) } else { Err(Error::BadValue) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if let Ok(transport) = abi::transport() {
            // SAFETY: this is what `memory_map` gave, and nothing borrowed from it outlives `self`.
            unsafe { (transport.memory_unmap)(self.start, self.len) }
        }
    }
}

/// Shared memory that can be read and written.
#[derive(Debug)]
pub struct MappingMut(Mapping);

impl MappingMut {
    /// Copies `bytes` to `offset`. Fails with [`Error::BadValue`] if that would pass the end.
    #[inline]
    pub fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<()> {
        let to = self.range(offset, bytes.len())?;
        // SAFETY: the range is mapped writable, so it is not sealed, and `bytes` is not part of it.
        unsafe { to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Ok(())
    }

    /// Its whole words, such as pixels.
    pub fn as_words(&self) -> &[AtomicU32] {
        // SAFETY: they are aligned, and mapped writable until `self` is dropped.
        unsafe { slice::from_raw_parts(self.0.start.cast(), self.0.len / 4) }
    }

    /// Its first byte, which starts a page.
    pub fn as_mut_ptr(&mut self) -> *mut u8 {
        self.0.start
    }
}

impl Deref for MappingMut {
    type Target = Mapping;

    fn deref(&self) -> &Mapping {
        &self.0
    }
}
