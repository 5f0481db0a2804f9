//! What a client asks of a provider.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use binder::{Parcel, Parcelable, Reader, Result};

use super::Field;
use crate::wire::{read_list, write_list};

/// Values for the columns of one row.
///
/// ```
/// # use morula_api::ContentValues;
/// let note = ContentValues::new().with("text", "milk").with("done", false);
/// assert_eq!(note.get("done").and_then(|done| done.as_integer()), Some(0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ContentValues(BTreeMap<String, Field<'static>>);

impl ContentValues {
    /// No values yet.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Sets the value of `column`.
    pub fn put<'a>(&mut self, column: &str, value: impl Into<Field<'a>>) {
        self.0.insert(column.into(), value.into().into_owned());
    }

    /// [`put`](Self::put), for chaining.
    #[must_use]
    pub fn with<'a>(mut self, column: &str, value: impl Into<Field<'a>>) -> Self {
        self.put(column, value);
        self
    }

    /// The value of `column`.
    pub fn get(&self, column: &str) -> Option<&Field<'static>> {
        self.0.get(column)
    }

    /// The columns, in order of name, and their values.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Field<'static>)> {
        self.0.iter().map(|(column, value)| (column.as_str(), value))
    }
}

/// Which rows a request is for: an SQL condition, and the values of the `?`s in it.
///
/// An argument is only ever a value. Nothing in it is read as syntax.
///
/// ```
/// # use morula_api::Selection;
/// let recent = Selection::new("text LIKE ? AND _id > ?").with_argument("m%").with_argument(7);
/// assert_eq!(recent.arguments().len(), 2);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    condition: String,
    arguments: Vec<Field<'static>>,
}

impl Selection {
    /// Every row.
    pub const fn all() -> Self {
        Self { condition: String::new(), arguments: Vec::new() }
    }

    /// The rows that `condition` is true of.
    pub fn new(condition: &str) -> Self {
        Self { condition: condition.into(), arguments: Vec::new() }
    }

    /// Adds the value of the next `?`.
    #[must_use]
    pub fn with_argument<'a>(mut self, value: impl Into<Field<'a>>) -> Self {
        self.arguments.push(value.into().into_owned());
        self
    }

    /// The condition, which is empty for every row.
    pub fn condition(&self) -> &str {
        &self.condition
    }

    /// The values of the `?`s.
    pub fn arguments(&self) -> &[Field<'static>] {
        &self.arguments
    }
}

/// Which columns of which rows, in what order. The default is all of all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    projection: Vec<String>,
    selection: Selection,
    sort_order: String,
}

impl Query {
    /// Every column of every row.
    pub fn all() -> Self {
        Self::default()
    }

    /// Asks for these columns only.
    #[must_use]
    pub fn with_projection<'a>(mut self, columns: impl IntoIterator<Item = &'a str>) -> Self {
        self.projection = columns.into_iter().map(String::from).collect();
        self
    }

    /// Asks for these rows only.
    #[must_use]
    pub fn with_selection(mut self, selection: Selection) -> Self {
        self.selection = selection;
        self
    }

    /// Asks for an order, as SQL writes it after `ORDER BY`: `text COLLATE NOCASE, _id DESC`.
    #[must_use]
    pub fn with_sort_order(mut self, order: &str) -> Self {
        self.sort_order = order.into();
        self
    }

    /// The columns, or none for all of them.
    pub fn projection(&self) -> &[String] {
        &self.projection
    }

    /// The rows.
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The order, which is empty for the provider's own.
    pub fn sort_order(&self) -> &str {
        &self.sort_order
    }
}

pub(super) fn write_names(parcel: &mut Parcel, names: &[String]) -> Result<()> {
    write_list(parcel, names, |name, parcel| parcel.write(name))
}

pub(super) fn read_names(reader: &mut Reader) -> Result<Vec<String>> {
    read_list(reader, |reader| reader.read())
}

impl Parcelable for ContentValues {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        write_list(parcel, &Vec::from_iter(self.iter()), |(column, value), parcel| {
            parcel.write_str8(column);
            parcel.write(value)
        })
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        let pairs = read_list(reader, |reader| Ok((reader.read_str8()?.into(), reader.read()?)))?;
        Ok(Self(pairs.into_iter().collect()))
    }
}

impl Parcelable for Selection {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_str8(&self.condition);
        write_list(parcel, &self.arguments, |argument, parcel| parcel.write(argument))
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        let condition = reader.read_str8()?.into();
        Ok(Self { condition, arguments: read_list(reader, |reader| reader.read())? })
    }
}

impl Parcelable for Query {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            write_names(parcel, &self.projection)?;
            parcel.write_str8(&self.sort_order);
            self.selection.write_to(parcel)
        })
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            let (projection, sort_order) = (read_names(reader)?, reader.read_str8()?.into());
            Ok(Self { projection, sort_order, selection: Selection::read_from(reader)? })
        })
    }
}

binder::impl_parcelable!(ContentValues);
binder::impl_parcelable!(Selection);
binder::impl_parcelable!(Query);
