//! A disk with a write cache.

use fastrand::Rng;
use std::sync::{Arc, Mutex, MutexGuard};
use store::{DATA_PARTITION_TYPE, Disk, DiskError, SECTOR};

/// The data partition's first byte. As many lie after its last.
pub const MARGIN: usize = 8 * SECTOR;

#[derive(Clone)]
pub struct FakeDisk(Arc<Mutex<State>>);

#[derive(Default)]
pub struct State {
    /// As reads see it.
    pub bytes: Vec<u8>,
    /// Each sector written since the last flush: its offset, and what it held before.
    unflushed: Vec<(usize, Vec<u8>)>,
    /// Requests fail once this many more have been served.
    pub fails_after: Option<usize>,
    pub sectors_moved: usize,
}

impl FakeDisk {
    /// A data partition that is blank at its start, and full of a former use's bytes after that.
    pub fn new(mib: usize) -> Self {
        let mut bytes = vec![0xA5; (mib << 20) + 2 * MARGIN];
        bytes[..MARGIN + 8192].fill(0);
        bytes[510..512].copy_from_slice(&[0x55, 0xAA]);
        let disk = Self::holding(bytes);
        disk.set_partition(1, DATA_PARTITION_TYPE, MARGIN, mib << 20);
        disk
    }

    pub fn holding(bytes: Vec<u8>) -> Self {
        Self(Arc::new(Mutex::new(State { bytes, ..State::default() })))
    }

    pub fn set_partition(&self, index: usize, kind: u8, start: usize, len: usize) {
        let entry = [0, kind.into(), (start / SECTOR) as u32, (len / SECTOR) as u32];
        self.state().bytes[446 + 16 * index..][..16].copy_from_slice(bytemuck::bytes_of(&entry));
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// The disk after a power cut: each sector has any of the values it had since the last flush.
    pub fn cut_power(&self, rng: &mut Rng) -> Self {
        let state = self.state();
        let (mut bytes, loss) = (state.bytes.clone(), rng.f32().powi(2));
        for (offset, before) in state.unflushed.iter().rev().filter(|_| rng.f32() < loss) {
            bytes[*offset..][..SECTOR].copy_from_slice(before);
        }
        Self::holding(bytes)
    }

    fn serve(&self, len: usize) -> Result<MutexGuard<'_, State>, DiskError> {
        let mut state = self.state();
        if let Some(left) = &mut state.fails_after {
            *left = left.checked_sub(1).ok_or("no power")?;
        }
        state.sectors_moved += len / SECTOR;
        Ok(state)
    }
}

impl Disk for FakeDisk {
    fn sectors(&self) -> u64 {
        (self.state().bytes.len() / SECTOR) as u64
    }

    fn read(&mut self, sector: u64, bytes: &mut [u8]) -> Result<(), DiskError> {
        let len = bytes.len();
        bytes.copy_from_slice(&self.serve(len)?.bytes[sector as usize * SECTOR..][..len]);
        Ok(())
    }

    fn write(&mut self, sector: u64, bytes: &[u8]) -> Result<(), DiskError> {
        let (state, start) = (&mut *self.serve(bytes.len())?, sector as usize * SECTOR);
        assert!(bytes.len().is_multiple_of(SECTOR));
        assert!(MARGIN <= start && start + bytes.len() <= state.bytes.len() - MARGIN);
        for (new, offset) in bytes.chunks(SECTOR).zip((start..).step_by(SECTOR)) {
            let place = &mut state.bytes[offset..][..SECTOR];
            state.unflushed.push((offset, place.to_vec()));
            place.copy_from_slice(new);
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), DiskError> {
        self.serve(0)?.unflushed.clear();
        Ok(())
    }
}
