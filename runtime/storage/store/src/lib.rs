//! A crash-safe map for each uid, in a disk's data partition.
//!
//! From the bottom: a driver is a [`Disk`]; a [`Partition`] is the part of it that is ours; that
//! holds a label and then one `redb` database; and a [`Store`] keeps the maps and their quotas there.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod file;
mod label;
mod map;
mod partition;
mod store;

pub use partition::{DATA_PARTITION_TYPE, Disk, DiskError, Partition, SECTOR};
pub use store::Store;

use alloc::string::String;

/// Why a disk is not used. Nothing has been written to it.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("it is foreign: {0}")]
    Foreign(&'static str),
    #[error("its data partition is smaller than 1 MiB")]
    TooSmall,
    #[error("it has version {0} of the format, and this system knows {known}", known = label::VERSION)]
    Newer(u32),
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it does not work: {0}")]
    Broken(#[from] DiskError),
}
