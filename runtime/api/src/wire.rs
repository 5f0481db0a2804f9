//! What the parcel forms of this crate's types have in common.
//!
//! Text is UTF-8. A type that may grow is written after its size: new fields go at its end, where
//! an older reader skips them, and a newer reader gives them their defaults if they are absent.

use alloc::sync::Arc;
use alloc::vec::Vec;

use binder::{Error, Parcel, Reader, Result};

/// The longest action, category, type, permission, label or other name, in bytes.
pub const MAX_NAME_BYTES: usize = 1024;

pub(crate) fn within(size: usize, limit: usize) -> Result<()> {
    let word = |n: usize| u32::try_from(n).unwrap_or(u32::MAX);
    if size <= limit {
        Ok(())
    } else {
        Err(Error::TooLarge { size: word(size), limit: word(limit) })
    }
}

pub(crate) fn write_text(parcel: &mut Parcel, text: &str, limit: usize) -> Result<()> {
    within(text.len(), limit).map(|()| parcel.write_str8(text))
}

pub(crate) fn read_text<'a>(reader: &mut Reader<'a>, limit: usize) -> Result<&'a str> {
    let text = reader.read_str8()?;
    within(text.len(), limit).map(|()| text)
}

/// A field of one of this crate's types. Unlike binder's own traits, it keeps text in UTF-8.
pub(crate) trait Field: Sized {
    fn write(&self, parcel: &mut Parcel) -> Result<()>;
    fn read(reader: &mut Reader) -> Result<Self>;
}

impl Field for Arc<str> {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        write_text(parcel, self, MAX_NAME_BYTES)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        read_text(reader, MAX_NAME_BYTES).map(Self::from)
    }
}

/// Every field that can be absent starts with a length, and no length is this.
const ABSENT: u32 = u32::MAX;

impl<T: Field> Field for Option<T> {
    #[inline]
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        match self {
            Some(value) => value.write(parcel)?,
            None => parcel.write_u32(ABSENT),
        }
        Ok(())
    }

    #[inline]
    fn read(reader: &mut Reader) -> Result<Self> {
        if reader.skip_word(ABSENT) { Ok(None) } else { T::read(reader).map(Some) }
    }
}

impl<T: Field> Field for Vec<T> {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        write_list(parcel, self, T::write)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        read_list(reader, T::read)
    }
}

/// The most items in any one list of a manifest or a filter.
pub const MAX_LIST_ITEMS: usize = 4096;

pub(crate) fn write_list<T>(
    parcel: &mut Parcel,
    items: &[T],
    write: impl Fn(&T, &mut Parcel) -> Result<()>,
) -> Result<()> {
    within(items.len(), MAX_LIST_ITEMS)?;
    parcel.write_len(items.len());
    items.iter().try_for_each(|item| write(item, parcel))
}

pub(crate) fn read_list<T>(
    reader: &mut Reader,
    read: impl Fn(&mut Reader) -> Result<T>,
) -> Result<Vec<T>> {
    let len = reader.read_len()?;
    within(len, MAX_LIST_ITEMS)?;
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| Error::NoMemory)?;
    for _ in 0..len {
        items.push(read(reader)?);
    }
    Ok(items)
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn write(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.write(self)
            }

            fn read(reader: &mut Reader) -> Result<Self> {
                reader.read()
            }
        }
    )*};
}

scalars!(bool, i32, u32, u64);

/// Makes a [`Field`] of a struct: its size, then the listed fields.
macro_rules! record {
    ($type:ty { $($field:ident),* $(,)? }) => {
        impl $crate::wire::Field for $type {
            fn write(&self, parcel: &mut binder::Parcel) -> binder::Result<()> {
                parcel.write_sized(|parcel| {
                    $($crate::wire::Field::write(&self.$field, parcel)?;)*
                    Ok(())
                })
            }

            fn read(reader: &mut binder::Reader) -> binder::Result<Self> {
                reader.read_sized(|reader| {
                    Ok(Self { $($field: $crate::wire::Field::read(reader)?),* })
                })
            }
        }
    };
}

/// Lets a [`Field`] be an argument of a binder call.
macro_rules! parcelable {
    ($type:ty) => {
        impl binder::Parcelable for $type {
            fn write_to(&self, parcel: &mut binder::Parcel) -> binder::Result<()> {
                $crate::wire::Field::write(self, parcel)
            }

            fn read_from(reader: &mut binder::Reader) -> binder::Result<Self> {
                $crate::wire::Field::read(reader)
            }
        }

        binder::impl_parcelable!($type);
    };
}

pub(crate) use {parcelable, record};
