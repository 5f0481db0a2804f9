//! One uid's map, as a table.
//!
//! A value is cut into chunks that each fit a page, and the last is shorter than the others. Whole,
//! a value would need a run of pages, which a disk with room to spare may not have.

use alloc::{string::String, string::ToString, vec::Vec};
use morula_api::Uid;
use morula_api::interfaces::os::i_storage::{Entry, Page};
use morula_api::storage::end_of;
use redb::{ReadOnlyTable, ReadableTable, Result, Table, TableDefinition};

/// A key, and the number of a chunk of its value.
type Key = (&'static [u8], u32);
type Chunk = &'static [u8];

/// Bytes of key and chunk that one page holds.
const PAGE_ROOM: usize = 4064;
/// What a chunk is charged beyond its key and its bytes.
const CHUNK_OVERHEAD: usize = 16;
/// A scan stops at the entry that takes it past this.
const SCAN_BYTES: u64 = 32 << 10;

fn chunk_size(key: &[u8]) -> usize {
    PAGE_ROOM.saturating_sub(key.len())
}

fn charge(key: &[u8], chunk: &[u8]) -> u64 {
    (key.len() + chunk.len() + CHUNK_OVERHEAD) as u64
}

/// All that putting `value` charges.
pub fn cost(key: &[u8], value: &[u8]) -> u64 {
    value.len() as u64 + (value.len() / chunk_size(key) + 1) as u64 * charge(key, &[])
}

/// The table of a uid is named by its number.
pub struct Name(String);

impl Name {
    pub fn of(uid: Uid) -> Self {
        Self(uid.to_string())
    }

    pub fn table(&self) -> TableDefinition<'_, Key, Chunk> {
        TableDefinition::new(&self.0)
    }
}

pub fn get(table: &impl ReadableTable<Key, Chunk>, key: &[u8]) -> Result<Option<Vec<u8>>> {
    let (mut value, mut number) = (Vec::new(), 0);
    while let Some(chunk) = table.get((key, number))? {
        value.extend_from_slice(chunk.value());
        if chunk.value().len() < chunk_size(key) {
            return Ok(Some(value));
        }
        number += 1;
    }
    Ok(None)
}

pub struct Reader(pub ReadOnlyTable<Key, Chunk>);

impl Reader {
    pub fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>> {
        get(&self.0, key)
    }

    pub fn scan(&self, first: &[u8], end: &[u8], with_values: bool) -> Result<Page> {
        let (mut entries, mut size) = (Vec::<Entry>::new(), 0);
        for pair in self.0.range((first, 0)..(end, 0))? {
            let (key, chunk) = pair?;
            let ((key, number), chunk) = (key.value(), chunk.value());
            if number == 0 && size >= SCAN_BYTES {
                return Ok(Page { entries, more: true });
            } else if number == 0 {
                entries.push(Entry { key: key.to_vec(), value: Vec::new() });
            }
            if let Some(entry) = entries.last_mut().filter(|_| with_values) {
                entry.value.extend_from_slice(chunk);
            }
            size += charge(key, chunk);
        }
        Ok(Page { entries, more: false })
    }
}

/// Changes a map, and keeps count of what it is charged.
pub struct Writer<'a> {
    pub table: Table<'a, Key, Chunk>,
    pub used: u64,
}

impl Writer<'_> {
    /// The key must not be there.
    pub fn insert(&mut self, key: &[u8], value: &[u8]) -> Result {
        let whole = value.chunks_exact(chunk_size(key));
        for (chunk, number) in whole.clone().chain([whole.remainder()]).zip(0..) {
            self.table.insert((key, number), chunk)?;
            self.used += charge(key, chunk);
        }
        Ok(())
    }

    pub fn remove(&mut self, key: &[u8]) -> Result {
        for number in 0.. {
            let Some(chunk) = self.table.remove((key, number))? else { break };
            self.used -= charge(key, chunk.value());
        }
        Ok(())
    }

    pub fn remove_prefix(&mut self, prefix: &[u8]) -> Result {
        self.table.retain_in((prefix, 0)..(&end_of(prefix)[..], 0), |(key, _), chunk| {
            self.used -= charge(key, chunk);
            false
        })
    }
}
