//! A disk in RAM. init holds its extents, so they outlive this process.

use alloc::collections::{BTreeMap, btree_map::Entry};
use binder::{MappingMut, Status, Strong};
use core::ops::Range;
use morula_api::interfaces::os::{IRamDisk, i_ram_disk};
use store::{Disk, DiskError, SECTOR};

const EXTENT: usize = i_ram_disk::EXTENT_BYTES as usize;

pub struct RamDisk {
    keeper: Strong<dyn IRamDisk>,
    extents: u64,
    mapped: BTreeMap<usize, MappingMut>,
}

impl RamDisk {
    pub fn new(keeper: Strong<dyn IRamDisk>) -> Result<Self, Status> {
        Ok(Self { extents: keeper.extents()? as u64, keeper, mapped: BTreeMap::new() })
    }

    /// `None` if it has never been written.
    fn extent(&mut self, index: usize, create: bool) -> Result<Option<&mut MappingMut>, Status> {
        Ok(match self.mapped.entry(index) {
            Entry::Occupied(mapping) => Some(mapping.into_mut()),
            Entry::Vacant(place) => match self.keeper.extent(index as i32, create)? {
                Some(memory) => Some(place.insert(memory.map_mut()?)),
                None => None,
            },
        })
    }
}

/// Each extent that a request touches, the offset in it, and the part of the request.
fn pieces(sector: u64, len: usize) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
    let start = sector as usize * SECTOR;
    (start / EXTENT..(start + len).div_ceil(EXTENT)).map(move |index| {
        let (from, to) = (start.max(index * EXTENT), (start + len).min((index + 1) * EXTENT));
        (index, from % EXTENT, from - start..to - start)
    })
}

impl Disk for RamDisk {
    fn sectors(&self) -> u64 {
        self.extents * (EXTENT / SECTOR) as u64
    }

    fn read(&mut self, sector: u64, bytes: &mut [u8]) -> Result<(), DiskError> {
        for (index, offset, part) in pieces(sector, bytes.len()) {
            match self.extent(index, false)? {
                Some(extent) => extent.read(offset, &mut bytes[part])?,
                None => bytes[part].fill(0),
            }
        }
        Ok(())
    }

    fn write(&mut self, sector: u64, bytes: &[u8]) -> Result<(), DiskError> {
        for (index, offset, part) in pieces(sector, bytes.len()) {
            self.extent(index, true)?.ok_or("RAM is full")?.write(offset, &bytes[part])?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), DiskError> {
        Ok(())
    }
}
