//! The answer to a query, as its client reads it.

use alloc::borrow::Cow::Borrowed;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Field, Rows, Window};
use crate::{ComponentError, ErrorKind};

type Pager = dyn Fn(usize) -> Result<Window, ComponentError> + Send + Sync;

/// The answer to a query. It holds one window of rows, and fetches another when it has to.
///
/// ```
/// # use morula_api::{Cursor, Field, Rows};
/// # let rows = Rows::new(["_id", "text"], vec![[Field::from(1), "milk".into()]]);
/// # let mut cursor = Cursor::try_from(rows)?;
/// while let Some(note) = cursor.next_row()? {
///     assert_eq!((note.integer("_id"), note.text("text")), (Some(1), Some("milk")));
/// }
/// # Ok::<(), morula_api::ComponentError>(())
/// ```
pub struct Cursor {
    columns: Vec<String>,
    len: usize,
    next: usize,
    window: Window,
    pager: Box<Pager>,
}

impl Cursor {
    /// A cursor of `len` rows that starts with `window`. `pager` gets the window at a row.
    #[doc(hidden)]
    pub fn new(
        columns: Vec<String>,
        len: usize,
        window: Window,
        pager: impl Fn(usize) -> Result<Window, ComponentError> + Send + Sync + 'static,
    ) -> Result<Self, ComponentError> {
        Ok(Self { columns, len, next: 0, window: window.map()?, pager: Box::new(pager) })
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

    /// The first row, or the one after that last returned.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, ComponentError> {
        self.row(self.next)
    }

    /// The row at `index`, unless that is past the end.
    pub fn row(&mut self, index: usize) -> Result<Option<Row<'_>>, ComponentError> {
        if index >= self.len {
            return Ok(None);
        }
        if !self.window.rows().contains(&index) {
            self.fetch(index)?;
        }
        self.next = index + 1;
        Ok(Some(Row { cursor: self, index }))
    }

    #[cold]
    fn fetch(&mut self, index: usize) -> Result<(), ComponentError> {
        // Whoever reads backwards wants the rows before this one, not those after it.
        let held = self.window.rows();
        let mut reach = if index < held.start { held.len() * 2 / 3 } else { 0 };
        let mut window = (self.pager)(index.saturating_sub(reach))?;
        while !window.rows().contains(&index) {
            if reach == 0 {
                let message = format_args!("the provider did not send row {index}");
                return Err(ComponentError::new(ErrorKind::Other, message));
            }
            reach /= 4;
            window = (self.pager)(index.saturating_sub(reach))?;
        }
        self.window = window.map()?;
        Ok(())
    }
}

/// Reads rows without their leaving the process.
impl TryFrom<Rows> for Cursor {
    type Error = ComponentError;

    fn try_from(rows: Rows) -> Result<Self, ComponentError> {
        Self::new(rows.columns().into(), rows.len(), rows.window(0)?, move |at| rows.window(at))
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { columns, len, .. } = self;
        f.debug_struct("Cursor").field("columns", columns).field("len", len).finish_non_exhaustive()
    }
}

/// One row of a [`Cursor`]. Its text and bytes are read where they lie.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    cursor: &'a Cursor,
    index: usize,
}

impl<'a> Row<'a> {
    /// The field in the column numbered `column`, if there is one.
    pub fn at(self, column: usize) -> Option<Field<'a>> {
        self.cursor.window.field(self.index, column)
    }

    /// The field in the column of this name, if there is one.
    pub fn get(self, column: &str) -> Option<Field<'a>> {
        self.at(self.cursor.columns.iter().position(|name| name.eq_ignore_ascii_case(column))?)
    }

    /// The integer in `column`.
    pub fn integer(self, column: &str) -> Option<i64> {
        self.get(column)?.as_integer()
    }

    /// The number in `column`.
    pub fn real(self, column: &str) -> Option<f64> {
        self.get(column)?.as_real()
    }

    /// The text in `column`.
    pub fn text(self, column: &str) -> Option<&'a str> {
        if let Field::Text(Borrowed(text)) = self.get(column)? { Some(text) } else { None }
    }

    /// The bytes in `column`.
    pub fn blob(self, column: &str) -> Option<&'a [u8]> {
        if let Field::Blob(Borrowed(bytes)) = self.get(column)? { Some(bytes) } else { None }
    }
}

/// As Android's `content query` shows it: `Row: 0 _id=1, text=milk`.
impl fmt::Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row: {}", self.index)?;
        self.cursor.columns.iter().enumerate().try_for_each(|(column, name)| {
            let comma = if column == 0 { "" } else { "," };
            write!(f, "{comma} {name}={}", self.at(column).unwrap_or_default())
        })
    }
}
