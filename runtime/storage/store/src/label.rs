//! The partition's first sector, which says what the rest is.

use crate::{DiskError, Partition, Refusal};
use bytemuck::{Pod, Zeroable};
use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

/// Of the label, and of the tables and keys in the database.
pub const VERSION: u32 = 1;
/// The database starts here.
pub const LABEL_SPACE: u64 = 4096;

const MAGIC: [u8; 8] = *b"MORULADB";
const MIN_PARTITION: u64 = 1 << 20;
/// Bounds the memory that the database's allocator takes.
const MAX_CAPACITY: u64 = 4 << 30;

/// Little-endian, as every machine that Morula runs or is built on.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sector {
    magic: [u8; 8],
    version: u32,
    is_formatted: u32,
    capacity: u64,
    unused: [u32; 121],
    checksum: u32,
}

impl Sector {
    fn expected_checksum(&self) -> u32 {
        let checked = &bytemuck::bytes_of(self)[..core::mem::offset_of!(Self, checksum)];
        Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC).checksum(checked)
    }
}

#[derive(Clone, Copy)]
pub struct Label {
    /// Bytes that the database may take.
    pub capacity: u64,
    /// Set once the database has been made. Until then the rest of the partition means nothing.
    pub is_formatted: bool,
}

impl Label {
    pub fn read(partition: &mut Partition) -> Result<Self, Refusal> {
        if partition.len() < MIN_PARTITION {
            return Err(Refusal::TooSmall);
        }
        let room = (partition.len() / LABEL_SPACE - 1) * LABEL_SPACE;
        let mut sector = Sector::zeroed();
        partition.read(0, bytemuck::bytes_of_mut(&mut sector))?;
        if sector.magic != MAGIC {
            let blank = Self { capacity: room.min(MAX_CAPACITY), is_formatted: false };
            let foreign = Refusal::Foreign("its data partition holds something else");
            return is_blank(partition)?.then_some(blank).ok_or(foreign);
        }
        if sector.checksum != sector.expected_checksum() {
            Err(Refusal::Damaged("its label has the wrong checksum".into()))
        } else if sector.version > VERSION {
            Err(Refusal::Newer(sector.version))
        } else if sector.capacity > room {
            Err(Refusal::Damaged("its data partition has shrunk".into()))
        } else {
            Ok(Self { capacity: sector.capacity, is_formatted: sector.is_formatted != 0 })
        }
    }

    pub fn write(self, partition: &mut Partition) -> Result<(), DiskError> {
        let mut sector = Sector {
            magic: MAGIC,
            version: VERSION,
            is_formatted: self.is_formatted.into(),
            capacity: self.capacity,
            ..Sector::zeroed()
        };
        sector.checksum = sector.expected_checksum();
        partition.write(0, bytemuck::bytes_of(&sector))?;
        partition.flush()
    }
}

/// Looks at the database's header too, so that a label that was wiped does not cost the data.
fn is_blank(partition: &mut Partition) -> Result<bool, DiskError> {
    let mut words = [0u64; 2 * LABEL_SPACE as usize / 8];
    partition.read(0, bytemuck::cast_slice_mut(&mut words))?;
    Ok(words.iter().all(|&word| word == 0))
}
