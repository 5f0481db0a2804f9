//! The allocator of physical frames, and their counts.

use crate::{Frame, Machine, Physical};
use core::ops::Range;
use sys::layout::PAGE;
use sys::{Error, Result};

const MAX_REGIONS: usize = 32;

/// What is kept for each frame from the lowest to the highest. It starts as zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameInfo {
    /// The entries and shared memories that hold it.
    holders: u32,
    /// For a free frame, the next one. For a last-level table, a bit for each group of entries that
    /// has been used, so that copying or freeing a sparse table is cheap.
    pub(crate) note: u32,
}

/// Costs that a count of instructions hides.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    pub page_faults: u64,
    pub tlb_flushes: u64,
    pub bytes_copied: u64,
}

/// The machine's memory.
pub struct Ram<'a, M> {
    /// The way to it.
    pub machine: M,
    /// Running totals.
    pub traffic: Traffic,
    info: &'a mut [FrameInfo],
    /// The number of the frame that `info` starts at.
    first: usize,
    /// Frames that have never been used, as indices into `info`. Single frames are taken from the top
    /// and runs from the bottom, which is what devices reach.
    fresh: heapless::Vec<Range<u32>, MAX_REGIONS>,
    /// The frame that was freed last.
    freed: Option<u32>,
    free: usize,
    total: usize,
}

impl<'a, M: Machine> Ram<'a, M> {
    /// No memory at all.
    pub const fn new(machine: M) -> Self {
        let traffic = Traffic { page_faults: 0, tlb_flushes: 0, bytes_copied: 0 };
        let fresh = heapless::Vec::new();
        Self { machine, traffic, info: &mut [], first: 0, fresh, freed: None, free: 0, total: 0 }
    }

    /// Takes over the whole pages of `regions`, which ascend. `info` starts at the frame `first`.
    pub fn manage(
        &mut self,
        first: Frame,
        info: &'a mut [FrameInfo],
        regions: impl Iterator<Item = Range<Physical>>,
    ) {
        (self.info, self.first) = (info, first.start().0 / PAGE);
        let index = |address: Physical| (address.0 / PAGE - self.first) as u32;
        self.fresh = regions.take(MAX_REGIONS).map(|it| index(it.start)..index(it.end)).collect();
        self.total = self.fresh.iter().map(|region| region.len()).sum();
        self.free = self.total;
    }

    /// How many frames there are.
    pub fn total(&self) -> usize {
        self.total
    }

    /// How many of them are free.
    pub fn free(&self) -> usize {
        self.free
    }

    /// A frame with one holder and any contents, unless that would leave less than `keep` free.
    #[inline]
    pub(crate) fn allocate(&mut self, keep: usize) -> Result<Frame> {
        if self.free <= keep || self.machine.refuses_allocation() {
            return Err(Error::OutOfMemory);
        }
        let index = match self.freed {
            Some(index) => {
                self.freed = self.info[index as usize].note.checked_sub(1);
                index
            }
            None => self.fresh.iter_mut().rev().find_map(Range::next_back).expect("one is free"),
        };
        self.free -= 1;
        self.info[index as usize] = FrameInfo { holders: 1, note: 0 };
        Ok(self.frame(index))
    }

    /// A zeroed frame with one holder, unless that would leave less than `keep` free.
    #[inline]
    pub fn allocate_zeroed(&mut self, keep: usize) -> Result<Frame> {
        let frame = self.allocate(keep)?;
        self.machine.zero(frame);
        Ok(frame)
    }

    /// The first of `pages` zeroed frames in a row below `limit`. They never come back.
    pub fn allocate_run(&mut self, pages: u32, limit: Physical) -> Result<Frame> {
        let region = self.fresh.iter().position(|region| region.len() >= pages as usize);
        let region = region.ok_or(Error::OutOfMemory)?;
        let first = self.frame(self.fresh[region].start);
        if first.plus(pages as usize).start() > limit {
            return Err(Error::OutOfMemory);
        }
        self.fresh[region].start += pages;
        self.free -= pages as usize;
        (0..pages as usize).for_each(|page| self.machine.zero(first.plus(page)));
        Ok(first)
    }

    /// How many hold a frame.
    #[inline]
    pub fn holders(&self, frame: Frame) -> u32 {
        self.info[self.index(frame)].holders
    }

    #[inline]
    pub(crate) fn retain(&mut self, frame: Frame) {
        self.info(frame).holders += 1;
    }

    /// Counts one holder fewer, and frees the frame with the last. Freeing leaves its contents alone,
    /// so a TLB may keep it until the next allocation.
    #[inline]
    pub fn release(&mut self, frame: Frame) {
        let index = self.index(frame);
        let info = &mut self.info[index];
        info.holders -= 1;
        if info.holders == 0 {
            info.note = self.freed.replace(index as u32).map_or(0, |next| next + 1);
            self.free += 1;
        }
    }

    #[inline]
    pub(crate) fn info(&mut self, frame: Frame) -> &mut FrameInfo {
        &mut self.info[self.index(frame)]
    }

    fn index(&self, frame: Frame) -> usize {
        frame.start().0 / PAGE - self.first
    }

    fn frame(&self, index: u32) -> Frame {
        Frame::of(Physical((self.first + index as usize) * PAGE))
    }
}
