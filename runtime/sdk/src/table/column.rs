//! What a table's columns are called, and what they hold.

use super::sql::Affinity;
use morula_api::{ComponentError, Field};

/// One column of a [`Table`](crate::Table).
///
/// A value of another type is converted if nothing is lost, as `"7"` is for an integer column, and
/// is otherwise refused.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: &'static str,
    pub(crate) default: Field<'static>,
    kind: Kind,
    nullable: bool,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Integer,
    Real,
    Text,
    Blob,
}

impl Column {
    /// The first column of every table.
    pub(super) const ID: Self = Self::integer("_id");

    const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, default: Field::Null, kind, nullable: true }
    }

    /// A column of whole numbers.
    pub const fn integer(name: &'static str) -> Self {
        Self::new(name, Kind::Integer)
    }

    /// A column of floating-point numbers.
    pub const fn real(name: &'static str) -> Self {
        Self::new(name, Kind::Real)
    }

    /// A column of text.
    pub const fn text(name: &'static str) -> Self {
        Self::new(name, Kind::Text)
    }

    /// A column of bytes.
    pub const fn blob(name: &'static str) -> Self {
        Self::new(name, Kind::Blob)
    }

    /// Refuses null.
    #[must_use]
    pub const fn not_null(mut self) -> Self {
        self.nullable = false;
        self
    }

    /// Sets what a new row has if the insert does not name this column.
    #[must_use]
    pub fn with_default(mut self, value: impl Into<Field<'static>>) -> Self {
        self.default = value.into();
        self
    }

    pub(super) fn affinity(&self) -> Affinity {
        match self.kind {
            Kind::Integer | Kind::Real => Affinity::Numeric,
            Kind::Text => Affinity::Text,
            Kind::Blob => Affinity::Blob,
        }
    }

    /// `value` as this column stores it.
    pub(super) fn admit(&self, value: &Field) -> Result<Field<'static>, ComponentError> {
        let wrong = |what| ComponentError::invalid(format_args!("column {} {what}", self.name));
        Ok(match (self.kind, self.affinity().apply(value.borrowed())) {
            (_, Field::Null) if self.nullable => Field::Null,
            (_, Field::Null) => return Err(wrong("may not be null")),
            (Kind::Real, Field::Integer(number)) => Field::Real(number as f64),
            (Kind::Integer, value @ Field::Integer(_))
            | (Kind::Real, value @ Field::Real(_))
            | (Kind::Text, value @ Field::Text(_))
            | (Kind::Blob, value @ Field::Blob(_)) => value.into_owned(),
            (Kind::Integer, _) => return Err(wrong("takes whole numbers")),
            (Kind::Real, _) => return Err(wrong("takes numbers")),
            (Kind::Text, _) => return Err(wrong("takes text")),
            (Kind::Blob, _) => return Err(wrong("takes bytes")),
        })
    }
}

/// Where the column of this name is. As in SQL, case does not matter.
pub(super) fn position(columns: &[Column], name: &str) -> Result<usize, ComponentError> {
    let found = columns.iter().position(|column| column.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| ComponentError::invalid(format_args!("no such column: {name:.64}")))
}
