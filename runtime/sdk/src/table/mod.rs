//! A ready table for a content provider.

mod column;
mod sql;
pub(crate) mod store;
mod transaction;

pub use column::Column;
pub use transaction::Transaction;

use crate::sync::Mutex;
use alloc::{boxed::Box, vec::Vec};
use morula_api::{ComponentError, ContentValues, Query, Rows, Selection, StorageError};
use store::{InMemory, RowStore};

/// Rows with an `_id` and the columns that you name, which any thread may query and change.
///
/// Selections and sort orders are SQLite's, as far as `docs/components.md` lists them. Ids count up
/// from 1 and are not used twice. Rows come in order of id unless the query asks for another, and
/// a condition on `_id` looks only at the rows in its range.
///
/// ```
/// use morula_sdk::{Column, ContentValues, Query, Selection, Table};
///
/// let notes = Table::new("notes", [Column::text("text").not_null()]);
/// notes.insert(&ContentValues::new().with("text", "milk"))?;
/// let starts_with_m = Selection::new("text LIKE ?").with_argument("m%");
/// assert_eq!(notes.query(&Query::all().with_selection(starts_with_m))?.len(), 1);
/// # Ok::<(), morula_sdk::ComponentError>(())
/// ```
#[derive(Debug)]
pub struct Table {
    name: &'static str,
    columns: Vec<Column>,
    store: Mutex<Box<dyn RowStore>>,
}

impl Table {
    /// An empty table in memory. `name` is the first segment of its URIs.
    ///
    /// # Panics
    /// If two columns have one name, or one is called `_id`.
    pub fn new(name: &'static str, columns: impl IntoIterator<Item = Column>) -> Self {
        Self::over(name, columns, Box::new(InMemory::default()))
    }

    pub(crate) fn over(
        name: &'static str,
        columns: impl IntoIterator<Item = Column>,
        store: Box<dyn RowStore>,
    ) -> Self {
        let columns: Vec<_> = [Column::ID].into_iter().chain(columns).collect();
        for (index, Column { name, .. }) in columns.iter().enumerate() {
            assert!(column::position(&columns, name) == Ok(index), "two columns are called {name}");
        }
        Self { name, columns, store: Mutex::new(store) }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Runs `work` with the table to itself. Its changes are kept only if it succeeds, and then all
    /// of them. Inside it, use the transaction: the table itself would wait for ever.
    pub fn transaction<T>(
        &self,
        work: impl FnOnce(&mut Transaction) -> Result<T, ComponentError>,
    ) -> Result<T, ComponentError> {
        let mut store = self.store.lock();
        let mut transaction = Transaction::begin(&self.columns, &mut **store);
        let result = work(&mut transaction)?;
        transaction.commit().map(|()| result)
    }

    /// The rows as they are now. Later changes do not show in them.
    pub fn query(&self, query: &Query) -> Result<Rows, ComponentError> {
        self.transaction(|table| table.query(query))
    }

    /// Adds a row, and returns its id.
    pub fn insert(&self, values: &ContentValues) -> Result<i64, ComponentError> {
        self.retrying(|table| table.insert(values))
    }

    /// Sets `values` in the selected rows, and returns how many those are.
    pub fn update(
        &self,
        values: &ContentValues,
        selection: &Selection,
    ) -> Result<usize, ComponentError> {
        self.retrying(|table| table.update(values, selection))
    }

    /// Removes the selected rows, and returns how many those were.
    pub fn delete(&self, selection: &Selection) -> Result<usize, ComponentError> {
        self.retrying(|table| table.delete(selection))
    }

    /// A transaction that is run again for as long as another's commit comes first.
    fn retrying<T>(
        &self,
        work: impl Fn(&mut Transaction) -> Result<T, ComponentError>,
    ) -> Result<T, ComponentError> {
        loop {
            match self.transaction(&work) {
                Err(error) if error == StorageError::Conflict.into() => {}
                result => return result,
            }
        }
    }
}
