//! The file that is a machine's disk.

use crate::{Board, Error, Result};
use std::ffi::OsString;
use std::fs::{File, TryLockError};
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

const MIB: u64 = 1 << 20;
const SECTOR: u64 = 512;
/// A power of two, the only size of card that QEMU takes.
const NEW_SIZE: u64 = 256 * MIB;
const MIN_SIZE: u64 = 2 * MIB;
/// The most that an MBR describes.
const MAX_SIZE: u64 = SECTOR << 32;

/// The type of the partition that the system keeps its data in.
pub const DATA_PARTITION: u8 = 0xDA;
/// Where the entries of an MBR start.
pub const PARTITION_TABLE: usize = 446;

/// An MBR for partitions, each with its status byte, its type and its bytes on the disk.
pub fn master_boot_record(partitions: &[(u8, u8, Range<u64>)]) -> Vec<u8> {
    /// "Beyond what cylinders, heads and sectors can say."
    const SEE_LBA: [u8; 3] = [0xFE, 0xFF, 0xFF];
    const SIGNATURE: [u8; 2] = [0x55, 0xAA];
    let mut record = vec![0; PARTITION_TABLE];
    for (status, kind, place) in partitions {
        for byte in [status, kind] {
            record.push(*byte);
            record.extend(SEE_LBA);
        }
        for bytes in [place.start, place.end - place.start] {
            record.extend(((bytes / SECTOR) as u32).to_le_bytes());
        }
    }
    record.resize(SECTOR as usize - SIGNATURE.len(), 0);
    record.extend(SIGNATURE);
    record
}

/// A disk that no other run can use until this is dropped.
pub(crate) struct Disk {
    path: PathBuf,
    len: u64,
    _lock: File,
}

impl Disk {
    /// A file that is missing, empty or all zeros is given a data partition. No other is written.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            if path.metadata().is_ok_and(|found| !found.is_file()) {
                return Err(io::Error::other("a disk must be an ordinary file"));
            }
            let file =
                File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            file.try_lock().map_err(|error| match error {
                TryLockError::WouldBlock => io::Error::other("the disk is in use by another run"),
                TryLockError::Error(error) => error,
            })?;
            if file.metadata()?.len() == 0 {
                file.set_len(NEW_SIZE)?;
            }
            let len = file.metadata()?.len();
            if len >= MIN_SIZE && is_all_zeros(&file)? {
                let data = (0, DATA_PARTITION, MIB..len.min(MAX_SIZE));
                file.write_all_at(&master_boot_record(&[data]), 0)?;
                file.sync_all()?;
            }
            Ok(Self { path: path.into(), len, _lock: file })
        };
        open().map_err(|cause| Error::Device { path: path.into(), cause })
    }

    /// QEMU's options for it. If the board's slot does not take its size, the user is told, and there
    /// are none.
    pub fn arguments(&self, board: &Board) -> Vec<OsString> {
        // A comma in a value is doubled. As `file.filename`, a colon in it names no protocol.
        let path: Vec<_> = self.path.as_os_str().as_bytes().split(|&byte| byte == b',').collect();
        let drive = |options: &str| {
            let rest = ",format=raw,file.driver=file,file.filename=";
            OsString::from_vec(
                [options.as_bytes(), rest.as_bytes(), &path.join(&b",,"[..])].concat(),
            )
        };
        if !board.is_raspi() {
            let device = "virtio-blk-device,drive=data";
            // When the host's disk is full, QEMU would otherwise pause. A card has no such option.
            let drive = drive("if=none,id=data,werror=report");
            vec!["-drive".into(), drive, "-device".into(), device.into()]
        } else if self.len >= MIB && self.len.is_power_of_two() {
            vec!["-drive".into(), drive("if=sd")]
        } else {
            let why = "QEMU takes a card only if its size is a power of two, from 1 MiB up";
            eprintln!(
                "{}: the disk is not used, and is left untouched: {why}",
                self.path.display()
            );
            Vec::new()
        }
    }
}

fn is_all_zeros(mut file: &File) -> io::Result<bool> {
    // Reading the holes of a large file would take minutes.
    #[cfg(target_os = "linux")]
    if rustix::fs::seek(file, rustix::fs::SeekFrom::Data(0)) == Err(rustix::io::Errno::NXIO) {
        return Ok(true);
    }
    let (zeros, mut piece) = (vec![0; 1 << 16], vec![0; 1 << 16]);
    loop {
        match file.read(&mut piece)? {
            0 => return Ok(true),
            len if piece[..len] != zeros[..len] => return Ok(false),
            _ => {}
        }
    }
}
