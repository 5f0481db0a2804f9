//! Memory that processes hold by handle: made on request, or a part of the boot archive.

use crate::kernel::Executive;
use alloc::vec::Vec;
use binder_driver::{MemoryKey, ProcessKey};
use boards::Region;
use core::ops::Range;
use sys::layout::PAGE;
use sys::limits::MEMORY_BYTES;
use sys::{Error, Pid, Result};
use vm::elf::File;
use vm::{Frame, Physical};

/// The most pages that are zeroed in one trap.
const PAGES_AT_A_TIME: usize = 512;

pub struct SharedMemory {
    backing: Backing,
    pub len: usize,
    pub sealed: bool,
    /// The pages that are known to be fit to run.
    prepared: Range<usize>,
    handles: u32,
}

enum Backing {
    /// The loader has cleaned it out of the caches, and it never changes.
    Archive(Frame),
    /// Charged to its maker for as long as both last.
    Ram { frames: Vec<Frame>, maker: Pid },
}

fn heap_bytes(pages: usize) -> usize {
    2 * size_of::<SharedMemory>() + pages * size_of::<Frame>()
}

impl SharedMemory {
    pub fn of_archive(archive: Region, offset: usize, len: usize) -> Result<Self> {
        let inside = offset.checked_add(len).is_some_and(|end| end as u64 <= archive.size());
        if !inside || !offset.is_multiple_of(PAGE) {
            return Err(Error::InvalidArgument);
        }
        let backing = Backing::Archive(Frame::of(Physical(archive.start as usize + offset)));
        Ok(Self { backing, len, sealed: true, prepared: 0..usize::MAX, handles: 1 })
    }

    pub fn pages(&self) -> usize {
        self.len.div_ceil(PAGE)
    }

    /// Whether it has all of its frames, and can be used.
    pub fn is_filled(&self) -> bool {
        !matches!(&self.backing, Backing::Ram { frames, .. } if frames.len() < self.pages())
    }

    pub fn is_counted(&self) -> bool {
        matches!(self.backing, Backing::Ram { .. })
    }

    pub fn frame(&self, page: usize) -> Frame {
        match &self.backing {
            Backing::Archive(first) => first.plus(page),
            Backing::Ram { frames, .. } => frames[page],
        }
    }
}

/// A sealed memory from one of its pages on.
struct Tail<'a> {
    memory: &'a mut SharedMemory,
    first_page: usize,
}

impl File for Tail<'_> {
    fn size(&self) -> usize {
        self.memory.len - self.first_page * PAGE
    }

    fn frame(&self, page: usize) -> Frame {
        self.memory.frame(self.first_page + page)
    }

    fn is_counted(&self) -> bool {
        self.memory.is_counted()
    }

    fn needs_preparing(&mut self, pages: Range<usize>) -> bool {
        let pages = self.first_page + pages.start..self.first_page + pages.end;
        let prepared = &mut self.memory.prepared;
        let needed = pages.start < prepared.start || pages.end > prepared.end;
        if needed {
            *prepared = pages;
        }
        needed
    }
}

impl Executive {
    /// Keeps a memory, which has one handle.
    pub fn add_memory(&mut self, memory: SharedMemory) -> Result<MemoryKey> {
        self.memories.reserve(1, usize::MAX, |_| Ok(()))?;
        Ok(self.memories.insert(memory))
    }

    /// Makes a memory with one handle and no frames yet, and charges `maker` for all of it.
    pub fn create_memory(&mut self, maker: ProcessKey, len: usize) -> Result<MemoryKey> {
        let pages = len.div_ceil(PAGE);
        match len {
            0 => return Err(Error::InvalidArgument),
            _ if len > MEMORY_BYTES => return Err(Error::LimitReached),
            _ if pages > self.ram.total() => return Err(Error::OutOfMemory),
            _ => {}
        }
        let mut frames = Vec::new();
        frames.try_reserve_exact(pages).map_err(|_| Error::OutOfMemory)?;
        self.memories.reserve(1, usize::MAX, |_| Ok(()))?;
        let process = &mut self.processes[maker];
        process.charge(heap_bytes(pages))?;
        process.space.charge(pages).inspect_err(|_| process.refund(heap_bytes(pages)))?;
        let backing = Backing::Ram { frames, maker: process.pid };
        self.add_memory(SharedMemory { backing, len, sealed: false, prepared: 0..0, handles: 1 })
    }

    /// Gives a memory some more of its frames, and returns whether it has them all.
    pub fn fill_memory(&mut self, key: MemoryKey, keep_free: usize) -> Result<bool> {
        let memory = &mut self.memories[key];
        let pages = memory.pages();
        if let Backing::Ram { frames, .. } = &mut memory.backing {
            for _ in 0..PAGES_AT_A_TIME.min(pages - frames.len()) {
                frames.push(self.ram.allocate_zeroed(keep_free)?);
            }
        }
        Ok(memory.is_filled())
    }

    pub fn seal_memory(&mut self, key: MemoryKey) -> Result<()> {
        let memory = &mut self.memories[key];
        let mapped = |page| self.ram.holders(memory.frame(page)) > 1;
        if !memory.sealed && (!memory.is_filled() || (0..memory.pages()).any(mapped)) {
            return Err(Error::Busy);
        }
        memory.sealed = true;
        Ok(())
    }

    /// Maps the ELF at `offset` in a sealed memory, and returns its entry point.
    pub fn load_elf(
        &mut self,
        process: ProcessKey,
        key: MemoryKey,
        offset: usize,
        within: Range<usize>,
    ) -> Result<usize> {
        let memory = &mut self.memories[key];
        if !memory.sealed {
            return Err(Error::PermissionDenied);
        }
        if offset >= memory.len || !offset.is_multiple_of(PAGE) {
            return Err(Error::InvalidArgument);
        }
        let mut file = Tail { memory, first_page: offset / PAGE };
        self.processes[process].space.load(&mut self.ram, &mut file, within)
    }

    pub fn retain_memory(&mut self, key: MemoryKey) {
        self.memories[key].handles += 1;
    }

    /// Counts one handle fewer. With the last the memory goes, but its frames last while they are mapped.
    pub fn release_memory(&mut self, key: MemoryKey) {
        self.memories[key].handles -= 1;
        if self.memories[key].handles > 0 {
            return;
        }
        let memory = self.memories.remove(key);
        let pages = memory.pages();
        if let Backing::Ram { frames, maker } = memory.backing {
            frames.into_iter().for_each(|frame| self.ram.release(frame));
            if let Some(maker) = self.processes.find(maker) {
                self.processes[maker].refund(heap_bytes(pages));
                self.processes[maker].space.refund(pages);
            }
        }
    }
}
