//! The traits of what can be in a parcel, and their implementations for single values.

use super::NULL_LENGTH;
use crate::{Error, Parcel, Reader, Result};
use alloc::{boxed::Box, string::String, sync::Arc, vec::Vec};

/// A value that can be written to a parcel.
pub trait Serialize {
    /// Writes it as an argument or a field is written.
    fn serialize(&self, parcel: &mut Parcel) -> Result<()>;

    /// Writes an array of them, with its length. Bytes override this, to be packed.
    fn serialize_slice(items: &[Self], parcel: &mut Parcel) -> Result<()>
    where
        Self: Sized,
    {
        parcel.write_len(items.len());
        items.iter().try_for_each(|item| item.serialize(parcel))
    }
}

/// A value that can be read from a parcel.
pub trait Deserialize: Sized {
    /// The inverse of [`Serialize::serialize`].
    fn deserialize(reader: &mut Reader) -> Result<Self>;

    /// The inverse of [`Serialize::serialize_slice`].
    fn deserialize_vec(reader: &mut Reader) -> Result<Vec<Self>> {
        let len = reader.read_len()?;
        // A length is only a claim, so it gets no more memory than the parcel itself has.
        let mut items = Vec::with_capacity(len.min(reader.remaining() / size_of::<Self>().max(1)));
        for _ in 0..len {
            items.try_reserve(1).map_err(|_| Error::NoMemory)?;
            items.push(reader.read()?);
        }
        Ok(items)
    }
}

/// A type that has a null, so that an `Option` of it can be in a parcel.
pub trait Nullable {
    /// The word that stands for null: zero for a parcelable.
    const NULL: u32 = 0;

    /// Writes null.
    #[inline]
    fn write_null(parcel: &mut Parcel) {
        parcel.write_u32(Self::NULL);
    }

    /// Moves past the next value if it is null.
    #[inline]
    fn skip_null(reader: &mut Reader) -> bool {
        reader.skip_word(Self::NULL)
    }
}

/// A type with a form of its own. [`impl_parcelable!`](crate::impl_parcelable) lets it be an
/// argument or a field, where a word before it says that it is not null.
pub trait Parcelable: Sized {
    /// Android's `writeToParcel`.
    fn write_to(&self, parcel: &mut Parcel) -> Result<()>;

    /// Android's `createFromParcel`.
    fn read_from(reader: &mut Reader) -> Result<Self>;
}

impl Parcel {
    /// Android's `writeTypedObject`, for a value that is not null.
    #[inline]
    pub fn write_typed(&mut self, value: &impl Parcelable) -> Result<()> {
        self.write_u32(1);
        value.write_to(self)
    }
}

impl Reader<'_> {
    /// Android's `readTypedObject`, for a value that may not be null.
    #[inline]
    pub fn read_typed<T: Parcelable>(&mut self) -> Result<T> {
        if self.read_bool()? { self.nested(T::read_from) } else { Err(Error::UnexpectedNull) }
    }
}

/// Implements [`Serialize`], [`Deserialize`] and [`Nullable`] for a [`Parcelable`]. Generic
/// parameters go first, in brackets: `impl_parcelable!([T: Serialize + Deserialize] Pair<T>)`.
#[macro_export]
macro_rules! impl_parcelable {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Serialize for $type {
            fn serialize(&self, parcel: &mut $crate::Parcel) -> $crate::Result<()> {
                parcel.write_typed(self)
            }
        }

        impl<$($generics)*> $crate::Deserialize for $type {
            fn deserialize(reader: &mut $crate::Reader) -> $crate::Result<Self> {
                reader.read_typed()
            }
        }

        impl<$($generics)*> $crate::Nullable for $type {}
    };
    ($type:ty) => {
        $crate::impl_parcelable!([] $type);
    };
}

/// Implements both traits for a type that travels as another, given the way there and back.
macro_rules! scalar {
    ($type:ty, $write:ident($to:expr), $read:ident($from:expr) $(, $packed:ident)?) => {
        impl Serialize for $type {
            #[inline]
            fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.$write($to(*self));
                Ok(())
            }

            $(scalar!(@write $packed);)?
        }

        impl Deserialize for $type {
            #[inline]
            fn deserialize(reader: &mut Reader) -> Result<Self> {
                reader.$read().map($from)
            }

            $(scalar!(@read $packed);)?
        }
    };
    (@write packed) => {
        fn serialize_slice(items: &[Self], parcel: &mut Parcel) -> Result<()> {
            parcel.write_len(items.len());
            parcel.write_padded(bytemuck::cast_slice(items));
            Ok(())
        }
    };
    (@read packed) => {
        fn deserialize_vec(reader: &mut Reader) -> Result<Vec<Self>> {
            let len = reader.read_count()?;
            let bytes = reader.read_padded(len * size_of::<Self>())?;
            let mut items = Vec::new();
            items.try_reserve_exact(len).map_err(|_| Error::NoMemory)?;
            match bytemuck::try_cast_slice(bytes) {
                Ok(aligned) => items.extend_from_slice(aligned),
                Err(_) => {
                    let chunks = bytes.chunks_exact(size_of::<Self>());
                    items.extend(chunks.map(bytemuck::pod_read_unaligned::<Self>));
                }
            }
            Ok(items)
        }
    };
}

scalar!(bool, write_bool(|value| value), read_bool(|value| value));
scalar!(i8, write_i32(i32::from), read_i32(|value| value as i8), packed);
scalar!(u8, write_i32(|value| i32::from(value as i8)), read_i32(|value| value as u8), packed);
scalar!(i16, write_i32(i32::from), read_i32(|value| value as i16));
scalar!(u16, write_u32(u32::from), read_u32(|value| value as u16));
scalar!(i32, write_i32(|value| value), read_i32(|value| value), packed);
scalar!(u32, write_u32(|value| value), read_u32(|value| value), packed);
scalar!(i64, write_i64(|value| value), read_i64(|value| value), packed);
scalar!(u64, write_i64(u64::cast_signed), read_i64(i64::cast_unsigned), packed);
scalar!(f32, write_u32(f32::to_bits), read_u32(f32::from_bits), packed);
scalar!(f64, write_i64(bytemuck::cast), read_i64(bytemuck::cast), packed);

macro_rules! text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            #[inline]
            fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.write_str(self);
                Ok(())
            }
        }

        impl Nullable for $type {
            const NULL: u32 = NULL_LENGTH;
        }
    )*};
}

text!(str, String);

impl Deserialize for String {
    #[inline]
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        reader.read_string()
    }
}

impl<T: Serialize + Nullable> Serialize for Option<T> {
    #[inline]
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        match self {
            Some(value) => value.serialize(parcel)?,
            None => T::write_null(parcel),
        }
        Ok(())
    }
}

impl<T: Deserialize + Nullable> Deserialize for Option<T> {
    #[inline]
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        if T::skip_null(reader) { Ok(None) } else { reader.read().map(Some) }
    }
}

/// A pointer travels as what it points to.
macro_rules! pointer {
    ($($type:ty $(=> $new:path)?),*) => {$(
        impl<T: Serialize + ?Sized> Serialize for $type {
            #[inline]
            fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
                T::serialize(self, parcel)
            }
        }

        impl<T: Nullable + ?Sized> Nullable for $type {
            #[inline]
            fn write_null(parcel: &mut Parcel) {
                T::write_null(parcel);
            }

            #[inline]
            fn skip_null(reader: &mut Reader) -> bool {
                T::skip_null(reader)
            }
        }

        $(impl<T: Deserialize> Deserialize for $type {
            #[inline]
            fn deserialize(reader: &mut Reader) -> Result<Self> {
                reader.read().map($new)
            }
        })?
    )*};
}

pointer!(&T, Box<T> => Box::new, Arc<T> => Arc::new);
