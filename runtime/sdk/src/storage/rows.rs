//! A table's rows.
//!
//! The table's key holds its head: its last id, the name of every column that it has ever had, and a
//! stamp of its last commit. A row's key adds its id to that key, and its value is its fields in that
//! order. So an upgrade may add, drop and reorder columns without a row being rewritten.
//!
//! A transaction reads the head first, and commits only if that has not changed.

use super::{Kind, STORAGE};
use crate::table::store::{Changes, Record, RowStore};
use crate::{Column, StorageError, Table};
use alloc::{boxed::Box, string::String, vec::Vec};
use binder::Parcel;
use core::ops::{ControlFlow, RangeInclusive};
use core::sync::atomic::{AtomicI64, Ordering::Relaxed};
use morula_api::storage::{Batch, Change, end_of};
use morula_api::{ComponentError, Field};

type Result<T, E = StorageError> = core::result::Result<T, E>;

impl Table {
    /// A table that is kept in the app's storage. A transaction that has returned is on the medium.
    ///
    /// Those with the same name are the same table, in any of the app's processes. If two of them
    /// change it at once, one [`transaction`](Self::transaction) fails, and has changed nothing.
    ///
    /// A later version of the app may name other columns. Older rows have a new one's default.
    ///
    /// # Panics
    /// As [`Table::new`].
    pub fn persistent(name: &'static str, columns: impl IntoIterator<Item = Column>) -> Self {
        let columns: Vec<_> = columns.into_iter().collect();
        let rows = StoredRows { name, columns: columns.clone(), layout: None };
        Self::over(name, columns, Box::new(rows))
    }
}

struct StoredRows {
    name: &'static str,
    columns: Vec<Column>,
    /// Read on its first use in each transaction.
    layout: Option<Layout>,
}

struct Layout {
    key: Vec<u8>,
    head: Vec<u8>,
    stamp: Vec<i64>,
    last_id: i64,
    names: Vec<String>,
    /// For each stored field, its column if it still has one.
    columns: Vec<Option<usize>>,
    defaults: Vec<Field<'static>>,
}

impl Layout {
    fn read(table: &str, columns: &[Column]) -> Result<Self> {
        // With its length before it, no table's name starts another's keys.
        let mut key = Kind::Table.key(table)?;
        key.insert(1, table.len() as u8);
        let (mut last_id, mut names, mut stamp) = (0, Vec::<String>::new(), Vec::new());
        let head = STORAGE.lock().get(&key)?.unwrap_or_default();
        if !head.is_empty() {
            let parcel = Parcel::from_bytes(&head);
            let mut reader = parcel.reader();
            let mut read =
                || Ok::<_, binder::Error>((reader.read()?, reader.read()?, reader.read()?));
            (last_id, names, stamp) = read().or(Err(StorageError::Malformed))?;
        }
        for column in columns {
            if !names.iter().any(|name| name.eq_ignore_ascii_case(column.name)) {
                names.push(column.name.into());
            }
        }
        let place =
            |name: &String| columns.iter().position(|it| name.eq_ignore_ascii_case(it.name));
        let defaults = columns.iter().map(|column| column.default.clone()).collect();
        Ok(Self {
            key,
            head,
            stamp,
            last_id,
            columns: names.iter().map(place).collect(),
            names,
            defaults,
        })
    }

    /// With its sign bit flipped, an id sorts as bytes as it does as a number.
    fn row_key(&self, id: i64) -> Vec<u8> {
        [&self.key[..], &(id ^ i64::MIN).to_be_bytes()].concat()
    }

    /// Each field is its length and its bytes. That of a dropped column is empty.
    fn encode(&self, row: &Record) -> Vec<u8> {
        let mut bytes = Vec::new();
        for column in &self.columns {
            let start = bytes.len() + 4;
            bytes.resize(start, 0);
            column.iter().for_each(|column| row[1 + column].encode(&mut bytes));
            let len = (bytes.len() - start) as u32;
            bytes[start - 4..start].copy_from_slice(&len.to_le_bytes());
        }
        bytes
    }

    fn decode(&self, key: &[u8], mut bytes: &[u8]) -> Option<(i64, Record)> {
        let id = i64::from_be_bytes(*key.last_chunk()?) ^ i64::MIN;
        let mut row: Record =
            [Field::Integer(id)].into_iter().chain(self.defaults.iter().cloned()).collect();
        let fields = Record::get_mut(&mut row)?;
        for column in &self.columns {
            let Some(len) = bytes.split_off(..4) else { break };
            let field = bytes.split_off(..u32::from_le_bytes(len.try_into().ok()?) as usize)?;
            if let Some(column) = column.filter(|_| !field.is_empty()) {
                fields[1 + column] = Field::decode(field)?.into_owned();
            }
        }
        Some((id, row))
    }

    fn batch(&self, changes: &Changes, last_id: i64) -> Result<Batch, ComponentError> {
        // Removals go first, to make room in a full quota.
        let mut batch = Batch::default();
        for (&id, _) in changes.iter().filter(|(_, row)| row.is_none()) {
            batch.push(Change::Remove(&self.row_key(id)));
        }
        let mut head = Parcel::of(&last_id)?;
        head.write(&self.names)?;
        head.write(&stamp(&self.stamp)[..])?;
        batch.push(Change::Replace { key: &self.key, old: &self.head, new: head.as_bytes() });
        for (&id, row) in changes {
            row.iter()
                .for_each(|row| _ = batch.push(Change::Put(&self.row_key(id), &self.encode(row))));
        }
        Ok(batch)
    }
}

/// Differs from every earlier one, and from any other that follows `last`.
fn stamp(last: &[i64]) -> [i64; 3] {
    static COMMITS: AtomicI64 = AtomicI64::new(0);
    let _as_ourselves = binder::clear_calling_identity();
    let version = last.first().map_or(0, |version| version.wrapping_add(1));
    [version, binder::calling_pid().into(), COMMITS.fetch_add(1, Relaxed)]
}

impl StoredRows {
    fn layout(&mut self) -> Result<&mut Layout> {
        let layout =
            self.layout.take().map_or_else(|| Layout::read(self.name, &self.columns), Ok)?;
        Ok(self.layout.insert(layout))
    }
}

impl RowStore for StoredRows {
    fn begin(&mut self) {
        self.layout = None;
    }

    fn scan(
        &mut self,
        ids: RangeInclusive<i64>,
        visit: &mut dyn FnMut(i64, &Record) -> bool,
    ) -> Result<(), ComponentError> {
        let layout = self.layout()?;
        let (first, end) = (layout.row_key(*ids.start()), end_of(&layout.row_key(*ids.end())));
        let mut outcome = Ok(());
        STORAGE.lock().scan((&first, &end), true, |entry| {
            match layout.decode(&entry.key, &entry.value) {
                Some((id, row)) if visit(id, &row) => return ControlFlow::Continue(()),
                Some(_) => {}
                None => outcome = Err(StorageError::Malformed),
            }
            ControlFlow::Break(())
        })?;
        Ok(outcome?)
    }

    fn last_id(&mut self) -> Result<i64, ComponentError> {
        Ok(self.layout()?.last_id)
    }

    fn commit(&mut self, changes: Changes, last_id: i64) -> Result<(), ComponentError> {
        let batch = self.layout()?.batch(&changes, last_id)?;
        Ok(STORAGE.lock().commit(&batch)?)
    }
}
