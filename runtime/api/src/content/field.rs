//! One value in a row.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use binder::{Deserialize, Error, Parcel, Reader, Serialize};

/// One value in a row, of one of SQLite's five types. Text and bytes may be borrowed.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Field<'a> {
    /// No value.
    #[default]
    Null,
    /// A whole number. Booleans are 0 and 1.
    Integer(i64),
    /// Any other number.
    Real(f64),
    /// Text.
    Text(Cow<'a, str>),
    /// Bytes.
    Blob(Cow<'a, [u8]>),
}

/// Android's `Cursor.FIELD_TYPE_*`.
mod tag {
    pub const NULL: u8 = 0;
    pub const INTEGER: u8 = 1;
    pub const REAL: u8 = 2;
    pub const TEXT: u8 = 3;
    pub const BLOB: u8 = 4;
}

impl<'a> Field<'a> {
    /// The number, if this is an integer.
    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Integer(number) = *self { Some(number) } else { None }
    }

    /// The number, if this is one of either kind.
    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    /// The text, if this is text.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The bytes, if this is a blob.
    pub fn as_blob(&self) -> Option<&[u8]> {
        if let Self::Blob(bytes) = self { Some(bytes) } else { None }
    }

    /// The same value, borrowed from this one.
    pub fn borrowed(&self) -> Field<'_> {
        match self {
            Self::Null => Field::Null,
            Self::Integer(number) => Field::Integer(*number),
            Self::Real(number) => Field::Real(*number),
            Self::Text(text) => Field::Text(Cow::Borrowed(text)),
            Self::Blob(bytes) => Field::Blob(Cow::Borrowed(bytes)),
        }
    }

    /// The same value, borrowing nothing.
    pub fn into_owned(self) -> Field<'static> {
        match self {
            Self::Null => Field::Null,
            Self::Integer(number) => Field::Integer(number),
            Self::Real(number) => Field::Real(number),
            Self::Text(text) => text.into_owned().into(),
            Self::Blob(bytes) => bytes.into_owned().into(),
        }
    }

    /// Appends its form in bytes: a type, then the value. The length is for the caller to keep.
    #[doc(hidden)]
    pub fn encode(&self, out: &mut Vec<u8>) {
        let mut put = |tag, body: &[u8]| {
            out.push(tag);
            out.extend_from_slice(body);
        };
        match self {
            Self::Null => put(tag::NULL, &[]),
            Self::Integer(number) => put(tag::INTEGER, &number.to_le_bytes()),
            Self::Real(number) => put(tag::REAL, &number.to_le_bytes()),
            Self::Text(text) => put(tag::TEXT, text.as_bytes()),
            Self::Blob(bytes) => put(tag::BLOB, bytes),
        }
    }

    /// The inverse of [`encode`](Self::encode), unless `bytes` are malformed.
    #[doc(hidden)]
    pub fn decode(bytes: &'a [u8]) -> Option<Self> {
        Some(match bytes.split_first()? {
            (&tag::NULL, []) => Self::Null,
            (&tag::INTEGER, body) => i64::from_le_bytes(body.try_into().ok()?).into(),
            (&tag::REAL, body) => f64::from_le_bytes(body.try_into().ok()?).into(),
            (&tag::TEXT, body) => str::from_utf8(body).ok()?.into(),
            (&tag::BLOB, body) => body.into(),
            _ => return None,
        })
    }
}

macro_rules! conversions {
    ($($type:ty => $variant:ident),*) => {$(
        impl<'a> From<$type> for Field<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Integer, i32 => Integer, u32 => Integer, i64 => Integer, f32 => Real, f64 => Real,
    &'a str => Text, &'a String => Text, String => Text, &'a [u8] => Blob, Vec<u8> => Blob
}

impl<'a, T: Into<Field<'a>>> From<Option<T>> for Field<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// As Android's `content` command shows a value.
impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(text),
            Self::Blob(_) => f.write_str("BLOB"),
        }
    }
}

impl Serialize for Field<'_> {
    fn serialize(&self, parcel: &mut Parcel) -> binder::Result<()> {
        let mut bytes = Vec::new();
        self.encode(&mut bytes);
        parcel.write(&bytes)
    }
}

impl Deserialize for Field<'static> {
    fn deserialize(reader: &mut Reader) -> binder::Result<Self> {
        Field::decode(reader.read_bytes()?).map(Field::into_owned).ok_or(Error::BadValue)
    }
}
