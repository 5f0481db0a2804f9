//! The answer to a query, as its provider holds it.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::Field;
use super::window::{MAX_WINDOW_BYTES, RowWriter, WINDOW_BYTES, Window};
use crate::{ComponentError, ErrorKind};

type Source = dyn Fn(usize, &mut RowWriter) -> Result<(), ComponentError> + Send + Sync;

/// The answer to a query. Its rows are asked for a window at a time, as the client reads on.
///
/// ```
/// # use morula_api::Rows;
/// let squares = Rows::from_fn(["n", "square"], 1_000_000, |n, row| {
///     row.push(n as i64).push((n * n) as i64);
///     Ok(())
/// });
/// assert_eq!(squares.len(), 1_000_000);
/// ```
pub struct Rows {
    columns: Vec<String>,
    len: usize,
    source: Box<Source>,
}

impl Rows {
    /// These very rows: Android's `MatrixCursor`.
    pub fn new<R: AsRef<[Field<'static>]> + Send + Sync + 'static>(
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: Vec<R>,
    ) -> Self {
        Self::from_fn(columns, rows.len(), move |index, row| {
            rows[index].as_ref().iter().for_each(|field| _ = row.push(field.borrowed()));
            Ok(())
        })
    }

    /// `len` rows, each of which `write` makes when it is wanted, on any binder thread.
    pub fn from_fn(
        columns: impl IntoIterator<Item = impl Into<String>>,
        len: usize,
        write: impl Fn(usize, &mut RowWriter) -> Result<(), ComponentError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            columns: columns.into_iter().map(Into::into).collect(),
            len,
            source: Box::new(write),
        }
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The rows from `start`, until a window is full. However large one row is, it is not split.
    #[doc(hidden)]
    pub fn window(&self, start: usize) -> Result<Window, ComponentError> {
        let mut writer = RowWriter::new(self.columns.len());
        for index in start..self.len {
            (self.source)(index, &mut writer)?;
            writer.end_row();
            if writer.size() > MAX_WINDOW_BYTES {
                let message = format_args!("row {index} is over {} MiB", MAX_WINDOW_BYTES >> 20);
                return Err(ComponentError::new(ErrorKind::LimitReached, message));
            }
            if writer.size() >= WINDOW_BYTES {
                break;
            }
        }
        Ok(writer.finish(start)?)
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { columns, len, .. } = self;
        f.debug_struct("Rows").field("columns", columns).field("len", len).finish_non_exhaustive()
    }
}
