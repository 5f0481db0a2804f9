//! Memory that processes hold by handle: made on request, or a part of the boot archive.

use crate::kernel::Executive;
use alloc::vec::Vec;
use binder_driver::{MemoryKey, ProcessKey};
use boards::Region;
use core::ops::Range;
use sys::layout::PAGE;
use sys::limits::{MEMORY_BYTES, RANGE_BYTES};
use sys::{Error, Pid, Result};
use vm::elf::File;
use vm::{Frame, Physical};

/// The most pages that are zeroed in one trap.
const PAGES_AT_A_TIME: usize = 512;

pub struct SharedMemory {
    backing: Backing,
    pub len: usize,
    pub sealed: bool,
    /// While it is being sealed: the pages before this one are not mapped.
    unmapped: usize,
    /// The pages that are known to be fit to run.
    prepared: Range<usize>,
    handles: u32,
}

enum Backing {
    /// The loader has cleaned it out of the caches, and it never changes.
    Archive(Frame),
    /// Charged to its maker for as long as both last.
    Ram { frames: Vec<Frame>, maker: Pid, by_app: bool },
    /// An app made it and died, and then memory ran out.
    Reclaimed,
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
        Ok(Self { sealed: true, prepared: 0..usize::MAX, ..Self::new(backing, len) })
    }

    fn new(backing: Backing, len: usize) -> Self {
        Self { backing, len, sealed: false, unmapped: 0, prepared: 0..0, handles: 1 }
    }

    pub fn pages(&self) -> usize {
        self.len.div_ceil(PAGE)
    }

    /// Fails unless it has all of its frames.
    fn check_whole(&self) -> Result<()> {
        match &self.backing {
            Backing::Ram { frames, .. } if frames.len() < self.pages() => Err(Error::Busy),
            Backing::Reclaimed => Err(Error::DeadObject),
            _ => Ok(()),
        }
    }

    /// Comes before any of its frames is mapped.
    pub fn begin_mapping(&mut self) -> Result<()> {
        self.unmapped = 0;
        self.check_whole()
    }

    pub fn is_counted(&self) -> bool {
        matches!(self.backing, Backing::Ram { .. })
    }

    pub fn frame(&self, page: usize) -> Frame {
        match &self.backing {
            Backing::Archive(first) => first.plus(page),
            Backing::Ram { frames, .. } => frames[page],
            Backing::Reclaimed => unreachable!("only a whole memory is used"),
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
            _ if len > MEMORY_BYTES || pages > self.ram.total() => return Err(Error::LimitReached),
            _ => {}
        }
        // Limits come first: `OutOfMemory` has other apps killed for the sake of this request.
        let process = &mut self.processes[maker];
        process.space.charge(pages)?;
        process.charge(heap_bytes(pages)).inspect_err(|_| process.space.refund(pages))?;
        let (maker, by_app, mut frames) = (process.pid, !process.uid.is_system(), Vec::new());
        let reserved = frames.try_reserve_exact(pages).map_err(|_| Error::OutOfMemory);
        let memory = SharedMemory::new(Backing::Ram { frames, maker, by_app }, len);
        reserved.and_then(|()| self.add_memory(memory)).inspect_err(|_| self.refund(maker, pages))
    }

    /// Gives a memory some more of its frames, and returns whether it has them all.
    pub fn fill_memory(&mut self, key: MemoryKey, keep_free: usize) -> Result<bool> {
        let memory = &mut self.memories[key];
        let pages = memory.pages();
        let Backing::Ram { frames, .. } = &mut memory.backing else { return Ok(true) };
        for _ in 0..PAGES_AT_A_TIME.min(pages - frames.len()) {
            frames.push(self.ram.allocate_zeroed(keep_free)?);
        }
        Ok(frames.len() == pages)
    }

    /// Makes sure that some more of a memory is not mapped, and returns whether it is sealed by now.
    pub fn seal_memory(&mut self, key: MemoryKey) -> Result<bool> {
        let memory = &mut self.memories[key];
        if !memory.sealed {
            memory.check_whole()?;
            let end = memory.pages().min(memory.unmapped + RANGE_BYTES / PAGE);
            if (memory.unmapped..end).any(|page| self.ram.holders(memory.frame(page)) > 1) {
                return Err(Error::Busy);
            }
            (memory.unmapped, memory.sealed) = (end, end == memory.pages());
        }
        Ok(memory.sealed)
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
        memory.check_whole()?;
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
        if let Backing::Ram { frames, maker, .. } = memory.backing {
            frames.into_iter().for_each(|frame| self.ram.release(frame));
            self.refund(maker, pages);
        }
    }

    fn refund(&mut self, maker: Pid, pages: usize) {
        if let Some(maker) = self.processes.find(maker) {
            self.processes[maker].refund(heap_bytes(pages));
            self.processes[maker].space.refund(pages);
        }
    }

    /// Takes back the memories that dead apps made, and returns whether there were any. They are charged
    /// to nobody, and if system_server keeps one in an intent, no killing would free it. What is mapped
    /// stays, as that is charged.
    pub fn reclaim_orphans(&mut self) -> bool {
        let mut any = false;
        for key in self.memories.keys() {
            if let Some(memory) = self.memories.get_mut(key)
                && let Backing::Ram { frames, maker, by_app: true } = &memory.backing
                && self.processes.find(*maker).is_none()
            {
                frames.iter().for_each(|&frame| self.ram.release(frame));
                (memory.backing, any) = (Backing::Reclaimed, true);
            }
        }
        any
    }
}
