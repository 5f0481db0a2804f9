//! Queries and changes, which reach the store together or not at all.

use super::column::{self, Column};
use super::sql::{Condition, Order};
use super::store::{Changes, Record, RowStore};
use alloc::vec::Vec;
use core::{fmt, ops::RangeInclusive};
use morula_api::{ComponentError, ContentValues, ErrorKind, Field, Query, Rows, Selection};

type Result<T> = core::result::Result<T, ComponentError>;

/// The most columns that a query may ask for, as in SQLite.
const MAX_PROJECTION: usize = 2000;

/// The use of a [`Table`](crate::Table) inside [`Table::transaction`](crate::Table::transaction).
/// It sees its own changes, and a call that fails changes nothing.
pub struct Transaction<'a> {
    columns: &'a [Column],
    store: &'a mut dyn RowStore,
    /// The rows that selections choose from.
    scope: RangeInclusive<i64>,
    changes: Changes,
    last_id: Option<i64>,
}

impl<'a> Transaction<'a> {
    pub(super) fn begin(columns: &'a [Column], store: &'a mut dyn RowStore) -> Self {
        store.begin();
        Self { columns, store, scope: i64::MIN..=i64::MAX, changes: Changes::new(), last_id: None }
    }

    pub(super) fn commit(mut self) -> Result<()> {
        if self.changes.is_empty() {
            return Ok(());
        }
        let last_id = self.last_id()?;
        self.store.commit(self.changes, last_id)
    }

    /// From here on, no selection reaches any row but the one with this id.
    pub fn confine_to(&mut self, id: i64) -> &mut Self {
        self.scope = id..=id;
        self
    }

    /// As [`Table::query`](crate::Table::query).
    pub fn query(&mut self, query: &Query) -> Result<Rows> {
        let names = query.projection();
        let picks: Vec<usize> = match names.len() {
            0 => (0..self.columns.len()).collect(),
            1..=MAX_PROJECTION => {
                names.iter().map(|it| column::position(self.columns, it)).collect::<Result<_>>()?
            }
            _ => {
                let message = format_args!("a query may ask for {MAX_PROJECTION} columns");
                return Err(ComponentError::new(ErrorKind::LimitReached, message));
            }
        };
        let order = Order::compile(query.sort_order(), self.columns)?;
        let mut rows = self.select(query.selection(), order.rows_needed())?;
        order.arrange(&mut rows);
        let names: Vec<_> = picks.iter().map(|&pick| self.columns[pick].name).collect();
        Ok(Rows::from_fn(names, rows.len(), move |index, row| {
            picks.iter().for_each(|&pick| _ = row.push(rows[index][pick].borrowed()));
            Ok(())
        }))
    }

    /// As [`Table::insert`](crate::Table::insert). `values` may give an `_id` that no row has.
    pub fn insert(&mut self, values: &ContentValues) -> Result<i64> {
        let mut given: Vec<_> = self.columns.iter().map(|column| &column.default).collect();
        for (name, value) in values.iter() {
            given[column::position(self.columns, name)?] = value;
        }
        let fields = self.columns.iter().zip(given).map(|(column, value)| column.admit(value));
        let mut row = fields.collect::<Result<Vec<_>>>()?;

        let last_id = self.last_id()?;
        let id = match row[0].as_integer() {
            Some(id) if self.contains(id)? => {
                return Err(ComponentError::invalid(format_args!("a row has _id {id} already")));
            }
            // Or one insert could use up every id.
            Some(id) if id > i64::MAX / 2 => {
                return Err(ComponentError::invalid(format_args!("_id {id} is too large")));
            }
            Some(id) => id,
            None => last_id + 1,
        };
        row[0] = Field::Integer(id);
        self.last_id = Some(last_id.max(id));
        self.changes.insert(id, Some(row.into()));
        Ok(id)
    }

    /// As [`Table::update`](crate::Table::update). A row's `_id` cannot change.
    pub fn update(&mut self, values: &ContentValues, selection: &Selection) -> Result<usize> {
        let edits = values.iter().map(|(name, value)| {
            let index = column::position(self.columns, name)?;
            Ok((index, self.columns[index].admit(value)?))
        });
        let edits = edits.collect::<Result<Vec<_>>>()?;
        if edits.is_empty() {
            return Err(ComponentError::invalid("an update needs a value to set"));
        }
        let rows = self.select(selection, usize::MAX)?;
        if edits.iter().any(|(index, id)| *index == 0 && rows.iter().any(|row| row[0] != *id)) {
            return Err(ComponentError::invalid("a row's _id cannot change"));
        }
        for row in &rows {
            let mut fields = row.to_vec();
            edits.iter().for_each(|(index, value)| fields[*index].clone_from(value));
            self.changes.insert(id_of(row), Some(fields.into()));
        }
        Ok(rows.len())
    }

    /// As [`Table::delete`](crate::Table::delete).
    pub fn delete(&mut self, selection: &Selection) -> Result<usize> {
        let rows = self.select(selection, usize::MAX)?;
        self.changes.extend(rows.iter().map(|row| (id_of(row), None)));
        Ok(rows.len())
    }

    fn last_id(&mut self) -> Result<i64> {
        self.last_id.map_or_else(|| self.store.last_id(), Ok)
    }

    fn contains(&mut self, id: i64) -> Result<bool> {
        Ok(!self.scan(id..=id, 1, |_| true)?.is_empty())
    }

    /// The selected rows in order of id, of which the first `needed` are sure to be there.
    fn select(&mut self, selection: &Selection, needed: usize) -> Result<Vec<Record>> {
        let condition = Condition::compile(selection, self.columns)?;
        self.scan(condition.narrow(self.scope.clone()), needed, |row| condition.holds(row))
    }

    fn scan(
        &mut self,
        ids: RangeInclusive<i64>,
        needed: usize,
        wanted: impl Fn(&Record) -> bool,
    ) -> Result<Vec<Record>> {
        let mut rows = Vec::new();
        if ids.is_empty() {
            return Ok(rows);
        }
        self.store.scan(ids.clone(), &mut |id, row| {
            if !self.changes.contains_key(&id) && wanted(row) {
                rows.push(row.clone());
            }
            rows.len() < needed
        })?;
        let stored = rows.len();
        let changed = self.changes.range(ids).filter_map(|(_, row)| row.as_ref());
        rows.extend(changed.filter(|row| wanted(row)).cloned());
        if rows.len() > stored {
            rows.sort_unstable_by_key(id_of);
        }
        Ok(rows)
    }
}

pub(super) fn id_of(row: &Record) -> i64 {
    row[0].as_integer().expect("a row starts with its id")
}

impl fmt::Debug for Transaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Transaction").field("changes", &self.changes).finish_non_exhaustive()
    }
}
