//! Address spaces and shared memory.

use super::{Answer, Caller, DONE, value};
use crate::kernel::{Executive, Kernel};
use crate::sched::Wait;
use crate::shared_memory::SharedMemory;
use binder_driver::MemoryGrant;
use core::ops::Range;
use sys::binder::Adjust;
use sys::layout::{APP, PAGE, PROGRAM, SHARED};
use sys::limits::RANGE_BYTES;
use sys::{Access, Error, Handle, Instant, Result};
use vm::Kind;

/// Where a process may have memory of its own. The stacks and the receive buffer are the kernel's to
/// manage, and binder relies on what it has written to the buffer.
const OWN: &[Range<usize>] = &[PROGRAM.start..APP.end, SHARED];

/// The range, if it is whole pages within one of `areas`.
pub(super) fn pages(address: u64, len: u64, areas: &[Range<usize>]) -> Result<Range<usize>> {
    let (start, end) = (address as usize, address.saturating_add(len) as usize);
    if len == 0 || !(address | len).is_multiple_of(PAGE as u64) {
        return Err(Error::InvalidArgument);
    }
    let inside = areas.iter().any(|area| area.start <= start && end <= area.end);
    if inside { Ok(start..end) } else { Err(Error::BadAddress) }
}

/// The same, if it is also short enough to be changed under the lock.
fn piece(address: u64, len: u64, areas: &[Range<usize>]) -> Result<Range<usize>> {
    let range = pages(address, len, areas)?;
    if range.len() <= RANGE_BYTES { Ok(range) } else { Err(Error::LimitReached) }
}

impl Kernel {
    pub(super) fn map(&mut self, caller: Caller, address: u64, len: u64) -> Result<Answer> {
        let Executive { processes, ram, .. } = &mut self.executive;
        processes[caller.process].space.reserve(ram, piece(address, len, OWN)?).and(DONE)
    }

    pub(super) fn unmap(&mut self, caller: Caller, address: u64, len: u64) -> Result<Answer> {
        let Executive { processes, ram, .. } = &mut self.executive;
        processes[caller.process].space.unmap(ram, piece(address, len, OWN)?).and(DONE)
    }

    pub(super) fn protect(
        &mut self,
        caller: Caller,
        address: u64,
        len: u64,
        access: Access,
    ) -> Result<Answer> {
        let Executive { processes, ram, .. } = &mut self.executive;
        processes[caller.process].space.protect(ram, piece(address, len, OWN)?, access).and(DONE)
    }

    /// A large memory takes several traps. All but the first find its handle in `begun`.
    pub(super) fn memory_create(
        &mut self,
        caller: Caller,
        len: u64,
        begun: Handle,
    ) -> Result<Answer> {
        let handle = if begun != Handle(0) {
            begun
        } else {
            self.binder.grant_memory(&mut self.executive, caller.process, |executive| {
                let memory = executive.create_memory(caller.process, len as usize)?;
                Ok(MemoryGrant { memory, writable: true })
            })?
        };
        let memory = self.binder.memory(caller.process, handle)?.memory;
        let keep_free = self.process(caller).space.quota.keep_free;
        match self.executive.fill_memory(memory, keep_free) {
            Ok(true) => value(handle.0),
            Ok(false) => {
                self.executive.registers(caller.thread).x[1] = handle.0.into();
                Ok(Answer::Again)
            }
            Err(error) => {
                self.executive.registers(caller.thread).x[1] = 0;
                self.handle_adjust(caller, handle, Adjust::ReleaseStrong).and(Err(error))
            }
        }
    }

    pub(super) fn memory_map(
        &mut self,
        caller: Caller,
        handle: Handle,
        offset: u64,
        address: u64,
        len: u64,
        access: Access,
    ) -> Result<Answer> {
        let grant = self.binder.memory(caller.process, handle)?;
        let Executive { processes, ram, memories, .. } = &mut self.executive;
        let memory = &mut memories[grant.memory];
        let range = piece(address, len, &[SHARED])?;
        let part = pages(offset, len, core::slice::from_ref(&(0..memory.pages() * PAGE)));
        let part = part.map_err(|_| Error::InvalidArgument)?;
        if access == Access::Write && (memory.sealed || !grant.writable) {
            return Err(Error::PermissionDenied);
        }
        memory.begin_mapping()?;
        let frames = (part.start / PAGE..part.end / PAGE).map(|page| memory.frame(page));
        let space = &mut processes[caller.process].space;
        space.map(ram, range.start, frames, Kind::Shared(access), memory.is_counted()).and(DONE)
    }

    pub(super) fn memory_seal(&mut self, caller: Caller, handle: Handle) -> Result<Answer> {
        let grant = self.binder.memory(caller.process, handle)?;
        if !grant.writable && !self.executive.memories[grant.memory].sealed {
            return Err(Error::PermissionDenied);
        }
        if self.executive.seal_memory(grant.memory)? { DONE } else { Ok(Answer::Again) }
    }

    pub(super) fn memory_info(&mut self, caller: Caller, handle: Handle) -> Result<Answer> {
        let grant = self.binder.memory(caller.process, handle)?;
        let SharedMemory { len, sealed, .. } = self.executive.memories[grant.memory];
        Ok(Answer::Values([len as u64, (grant.writable && !sealed).into(), sealed.into(), 0]))
    }

    pub(super) fn boot_image(&mut self, caller: Caller, offset: u64, len: u64) -> Result<Answer> {
        self.system_only(caller)?;
        let part = SharedMemory::of_archive(self.archive, offset as usize, len as usize)?;
        let grant =
            |it: &mut Executive| Ok(MemoryGrant { memory: it.add_memory(part)?, writable: false });
        value(self.binder.grant_memory(&mut self.executive, caller.process, grant)?.0)
    }

    pub(super) fn load_elf(
        &mut self,
        caller: Caller,
        handle: Handle,
        offset: u64,
    ) -> Result<Answer> {
        let memory = self.binder.memory(caller.process, handle)?.memory;
        let process = self.process(caller);
        // Making code fit to run is long work, which an app must not have done over and over.
        if process.has_loaded && !process.uid.is_system() {
            return Err(Error::LimitReached);
        }
        let entry = self.executive.load_elf(caller.process, memory, offset as usize, APP);
        self.process(caller).has_loaded = entry != Err(Error::OutOfMemory);
        value(entry? as u64)
    }

    pub(super) fn memory_wait(
        &mut self,
        caller: Caller,
        pages: u64,
        deadline: Instant,
    ) -> Result<Answer> {
        self.system_only(caller)?;
        if self.executive.ram.free() < pages as usize {
            return DONE;
        }
        self.low_memory_mark = pages as usize;
        self.again_after(caller, Wait::LowMemory, deadline)
    }
}
