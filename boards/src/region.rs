//! Ranges of physical addresses, and sets of them.

use core::ops::Deref;

/// The unit in which memory is mapped and devices are granted.
pub const PAGE_SIZE: u64 = 4096;

const MAX_REGIONS: usize = 32;

/// A range of physical addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first address.
    pub start: u64,
    /// One past the last address.
    pub end: u64,
}

impl Region {
    /// `size` bytes from `start`, cut short at the end of the address space.
    pub const fn new(start: u64, size: u64) -> Self {
        Self { start, end: start.saturating_add(size) }
    }

    /// The length in bytes.
    pub const fn size(self) -> u64 {
        self.end.saturating_sub(self.start)
    }

    /// Whether the two have an address in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.start.max(other.start) < self.end.min(other.end)
    }

    /// Every page that this touches.
    pub const fn pages(self) -> Self {
        Self { start: page_of(self.start), end: page_of(self.end.saturating_add(PAGE_SIZE - 1)) }
    }

    /// The pages that lie wholly inside.
    const fn whole_pages(self) -> Self {
        Self { start: page_of(self.start.saturating_add(PAGE_SIZE - 1)), end: page_of(self.end) }
    }
}

const fn page_of(address: u64) -> u64 {
    address & !(PAGE_SIZE - 1)
}

/// A set has no room for another piece. It is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("memory is in more than {MAX_REGIONS} pieces")]
pub struct TooManyRegions;

/// A set of whole pages, as sorted regions that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Regions(heapless::Vec<Region, MAX_REGIONS>);

impl Regions {
    /// Adds the pages that lie wholly inside `region`.
    pub fn add(&mut self, region: Region) -> Result<(), TooManyRegions> {
        let mut joined = region.whole_pages();
        if joined.size() == 0 {
            return Ok(());
        }
        self.0.retain(|old| {
            let apart = old.end < joined.start || joined.end < old.start;
            if !apart {
                joined =
                    Region { start: old.start.min(joined.start), end: old.end.max(joined.end) };
            }
            apart
        });
        let place = self.0.partition_point(|old| old.start < joined.start);
        self.0.insert(place, joined).map_err(|_| TooManyRegions)
    }

    /// Removes every page that `region` touches.
    pub fn subtract(&mut self, region: Region) -> Result<(), TooManyRegions> {
        if region.size() == 0 {
            return Ok(());
        }
        let hole = region.pages();
        let mut left = Self::default();
        for old in self.iter() {
            left.add(Region { start: old.start, end: old.end.min(hole.start) })?;
            left.add(Region { start: old.start.max(hole.end), end: old.end })?;
        }
        *self = left;
        Ok(())
    }

    /// The number of bytes in the set.
    pub fn size(&self) -> u64 {
        self.iter().map(|region| region.size()).sum()
    }
}

impl Deref for Regions {
    type Target = [Region];

    fn deref(&self) -> &[Region] {
        &self.0
    }
}
