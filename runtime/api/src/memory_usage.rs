//! Where the machine's memory is.

use alloc::{sync::Arc, vec::Vec};

use crate::wire::{parcelable, record};

/// The machine's memory, and every live process.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryUsage {
    /// All that the kernel hands out.
    pub total_bytes: u64,
    /// What it has not handed out.
    pub free_bytes: u64,
    /// In order of their pids.
    pub processes: Vec<ProcessUsage>,
}

/// One process of a [`MemoryUsage`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProcessUsage {
    /// Its number.
    pub pid: u32,
    /// As `ps` shows it.
    pub name: Arc<str>,
    /// The memory that it shares with no other, page tables included.
    pub private_bytes: u64,
}

impl MemoryUsage {
    #[doc(hidden)]
    pub fn new(total_bytes: u64, free_bytes: u64, processes: Vec<ProcessUsage>) -> Self {
        Self { total_bytes, free_bytes, processes }
    }
}

impl ProcessUsage {
    #[doc(hidden)]
    pub fn new(pid: u32, name: &str, private_bytes: u64) -> Self {
        Self { pid, name: name.into(), private_bytes }
    }
}

record!(ProcessUsage { pid, name, private_bytes });
record!(MemoryUsage { total_bytes, free_bytes, processes });
parcelable!(MemoryUsage);
