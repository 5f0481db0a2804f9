//! The part of a disk that is ours. Every write goes through here, and none gets outside.

use crate::Refusal;
use alloc::boxed::Box;
use core::ops::Range;

/// Bytes in a sector.
pub const SECTOR: usize = 512;
/// The MBR's code for "data that is no file system".
pub const DATA_PARTITION_TYPE: u8 = 0xDA;

const MBR_ENTRIES: Range<usize> = 446..510;
const MBR_SIGNATURE: [u8; 2] = [0x55, 0xAA];

/// What a driver says when it fails.
pub type DiskError = Box<dyn core::error::Error + Send + Sync>;

/// A block device. Buffers are whole sectors.
pub trait Disk: Send + 'static {
    /// How many sectors it has.
    fn sectors(&self) -> u64;
    /// Reads from `sector` on.
    fn read(&mut self, sector: u64, bytes: &mut [u8]) -> Result<(), DiskError>;
    /// Writes from `sector` on. A power cut may lose any of the sectors until the next flush.
    fn write(&mut self, sector: u64, bytes: &[u8]) -> Result<(), DiskError>;
    /// Returns when all that has been written is on the medium.
    fn flush(&mut self) -> Result<(), DiskError>;
}

/// Sectors of a disk, read and written by the byte.
pub struct Partition {
    disk: Box<dyn Disk>,
    sectors: Range<u64>,
}

impl Partition {
    /// All of a disk that has no partition table.
    pub fn whole(disk: impl Disk) -> Self {
        Self { sectors: 0..disk.sectors(), disk: Box::new(disk) }
    }

    /// The first partition of [`DATA_PARTITION_TYPE`] in the disk's MBR.
    pub fn find(mut disk: impl Disk) -> Result<Self, Refusal> {
        let mut mbr = [0; SECTOR];
        disk.read(0, &mut mbr)?;
        if !mbr.ends_with(&MBR_SIGNATURE) {
            return Err(Refusal::Foreign("it has no partition table"));
        }
        let entries = mbr[MBR_ENTRIES].as_chunks::<16>().0.iter().map(|entry| {
            let [_, _, start, len] = bytemuck::cast(*entry);
            let [start, len] = [start, len].map(|field| u64::from(u32::from_le_bytes(field)));
            (entry[4], start..start + len)
        });
        let (_, sectors) = (entries.clone().find(|(kind, _)| *kind == DATA_PARTITION_TYPE))
            .ok_or(Refusal::Foreign("it has no partition of type 0xDA"))?;
        let there = entries.filter(|(kind, other)| {
            *kind != 0 && other.start < sectors.end && sectors.start < other.end
        });
        if sectors.start == 0 || there.count() > 1 {
            return Err(Refusal::Damaged("its data partition overlaps something else".into()));
        }
        if sectors.end > disk.sectors() {
            return Err(Refusal::Damaged("it ends before its data partition does".into()));
        }
        Ok(Self { disk: Box::new(disk), sectors })
    }

    pub(crate) fn len(&self) -> u64 {
        (self.sectors.end - self.sectors.start) * SECTOR as u64
    }

    pub(crate) fn read(&mut self, offset: u64, bytes: &mut [u8]) -> Result<(), DiskError> {
        self.in_pieces(offset, bytes.len(), |disk, sector, piece, within| {
            let Some(within) = within else { return disk.read(sector, &mut bytes[piece]) };
            let mut whole = [0; SECTOR];
            disk.read(sector, &mut whole)?;
            bytes[piece].copy_from_slice(&whole[within]);
            Ok(())
        })
    }

    pub(crate) fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), DiskError> {
        self.in_pieces(offset, bytes.len(), |disk, sector, piece, within| {
            let Some(within) = within else { return disk.write(sector, &bytes[piece]) };
            let mut whole = [0; SECTOR];
            disk.read(sector, &mut whole)?;
            whole[within].copy_from_slice(&bytes[piece]);
            disk.write(sector, &whole)
        })
    }

    pub(crate) fn flush(&mut self) -> Result<(), DiskError> {
        self.disk.flush()
    }

    /// Cuts a request into runs of whole sectors and parts of one. `transfer` gets the sector, the
    /// range of the request and, for a part, the range of the sector.
    fn in_pieces<F>(&mut self, offset: u64, len: usize, mut transfer: F) -> Result<(), DiskError>
    where
        F: FnMut(&mut dyn Disk, u64, Range<usize>, Option<Range<usize>>) -> Result<(), DiskError>,
    {
        if offset.saturating_add(len as u64) > self.len() {
            return Err("an access lies outside the data partition".into());
        }
        let mut done = 0;
        while done < len {
            let (at, left) = (offset + done as u64, len - done);
            let skip = at as usize % SECTOR;
            let part = (skip != 0 || left < SECTOR).then(|| skip..SECTOR.min(skip + left));
            let size = part.as_ref().map_or(left - left % SECTOR, Range::len);
            let sector = self.sectors.start + at / SECTOR as u64;
            transfer(&mut *self.disk, sector, done..done + size, part)?;
            done += size;
        }
        Ok(())
    }
}
