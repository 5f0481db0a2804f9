//! Where a table keeps its rows.

use alloc::{collections::BTreeMap, sync::Arc};
use core::ops::RangeInclusive;
use morula_api::{ComponentError, Field};

/// A row: its `_id`, then a field for each column. A query shares rows with the store.
pub(crate) type Record = Arc<[Field<'static>]>;

/// What a transaction has done, by `_id`. `None` deletes the row.
pub(crate) type Changes = BTreeMap<i64, Option<Record>>;

/// Where a table keeps its rows. The table holds a lock round every use.
pub(crate) trait RowStore: Send {
    /// A transaction begins. Others may have changed the rows since the last.
    fn begin(&mut self) {}

    /// Shows `visit` the rows whose ids are in `ids`, which is not empty, in order of id, for as
    /// long as it returns true.
    fn scan(
        &mut self,
        ids: RangeInclusive<i64>,
        visit: &mut dyn FnMut(i64, &Record) -> bool,
    ) -> Result<(), ComponentError>;

    /// The highest id that a row has ever had, or zero.
    fn last_id(&mut self) -> Result<i64, ComponentError>;

    /// Makes all of the changes, and keeps `last_id`; or fails and does nothing.
    fn commit(&mut self, changes: Changes, last_id: i64) -> Result<(), ComponentError>;
}

/// Rows that last as long as their process.
#[derive(Default)]
pub(crate) struct InMemory {
    rows: BTreeMap<i64, Record>,
    last_id: i64,
}

impl RowStore for InMemory {
    fn scan(
        &mut self,
        ids: RangeInclusive<i64>,
        visit: &mut dyn FnMut(i64, &Record) -> bool,
    ) -> Result<(), ComponentError> {
        self.rows.range(ids).all(|(&id, row)| visit(id, row));
        Ok(())
    }

    fn last_id(&mut self) -> Result<i64, ComponentError> {
        Ok(self.last_id)
    }

    fn commit(&mut self, changes: Changes, last_id: i64) -> Result<(), ComponentError> {
        for (id, change) in changes {
            match change {
                Some(row) => self.rows.insert(id, row),
                None => self.rows.remove(&id),
            };
        }
        self.last_id = last_id;
        Ok(())
    }
}
