//! The partition after its label, as the file that `redb` wants.

use crate::label::{LABEL_SPACE, Label};
use crate::{DiskError, Partition};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;
use redb::{BackendError, StorageBackend};
use spin::mutex::{SpinMutex, SpinMutexGuard};

/// The database wants to grow past the partition.
#[derive(Debug, thiserror::Error)]
#[error("the data partition is full")]
pub struct Full;

/// Shared by a store and its database. The lock is never waited for: a store has one user at a time.
#[derive(Clone)]
pub struct File(Arc<SpinMutex<State>>);

struct State {
    partition: Partition,
    label: Label,
    len: u64,
    held: Option<Vec<Held>>,
}

/// What was asked of the disk and has not been passed on.
enum Held {
    Write(u64, Vec<u8>),
    Flush,
}

impl File {
    pub fn new(partition: Partition, label: Label) -> Self {
        Self(Arc::new(SpinMutex::new(State { partition, label, len: 0, held: None })))
    }

    fn state(&self) -> SpinMutexGuard<'_, State> {
        self.0.lock()
    }

    pub fn label(&self) -> Label {
        self.state().label
    }

    pub fn set_formatted(&self, is_formatted: bool) -> Result<(), DiskError> {
        let mut state = self.state();
        let label = Label { is_formatted, ..state.label };
        label.write(&mut state.partition)?;
        state.label = label;
        Ok(())
    }

    /// Keeps writes in memory from now on, and drops any that were kept before. `redb` writes as it
    /// opens, before it knows whether the file is sound.
    ///
    /// The length is stored nowhere: a file always opens at its full capacity, which to `redb` is a
    /// file that was extended before a crash.
    pub fn hold_writes(&self) {
        let mut state = self.state();
        state.len = if state.label.is_formatted { state.label.capacity } else { 0 };
        state.held = Some(Vec::new());
    }

    /// Passes on what was held, in order, and all that follows.
    pub fn release_writes(&self) -> Result<(), DiskError> {
        let state = &mut *self.state();
        state.held.iter().flatten().try_for_each(|held| match held {
            Held::Write(offset, bytes) => state.partition.write(LABEL_SPACE + offset, bytes),
            Held::Flush => state.partition.flush(),
        })?;
        state.held = None;
        Ok(())
    }
}

impl StorageBackend for File {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.state().len)
    }

    /// New space is not zeroed, which would take minutes on a card. To `redb` it is free pages, and
    /// it reads none of those before it has written them.
    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        let mut state = self.state();
        if len > state.label.capacity {
            return Err(BackendError::Other(Box::new(Full)));
        }
        state.len = len;
        Ok(())
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let mut state = self.state();
        state
            .partition
            .read(LABEL_SPACE.saturating_add(offset), out)
            .map_err(BackendError::Other)?;
        for held in state.held.iter().flatten() {
            let Held::Write(at, bytes) = held else { continue };
            let start = offset.max(*at);
            let end = (offset + out.len() as u64).min(at + bytes.len() as u64);
            if start < end {
                let from = |base: u64| (start - base) as usize..(end - base) as usize;
                out[from(offset)].copy_from_slice(&bytes[from(*at)]);
            }
        }
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let state = &mut *self.state();
        let Some(held) = &mut state.held else {
            return state.partition.write(LABEL_SPACE + offset, data).map_err(BackendError::Other);
        };
        held.push(Held::Write(offset, data.to_vec()));
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let state = &mut *self.state();
        let Some(held) = &mut state.held else {
            return state.partition.flush().map_err(BackendError::Other);
        };
        held.push(Held::Flush);
        Ok(())
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the data partition")
    }
}
