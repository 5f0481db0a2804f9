//! What the code that is generated from AIDL builds on.
#![forbid(unsafe_code)]

mod holder;
mod interface;
mod untyped;

pub use holder::{ParcelableHolder, Structured};
pub use interface::{Interface, Strong};
pub use untyped::{Untyped, UntypedMap};

use crate::{Deserialize, Parcel, Reader, Result};

/// Every name that generated code uses, so that it needs only the path of this library.
#[doc(hidden)]
pub mod prelude {
    pub use super::{Interface, ParcelableHolder, Strong, Structured, Untyped, UntypedMap};
    pub use crate::{
        Binder, Descriptor, Deserialize, Error, FIRST_CALL, Parcel, Parcelable, Reader, Serialize,
        Status, descriptor, impl_enum, impl_parcelable,
    };
    pub use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};
    pub use core::prelude::rust_2021::{Default, Err, None, Ok, Option, Result, Send, Some, Sync};
    pub use core::{convert::Infallible, marker::PhantomData};
}

impl Parcel {
    /// Writes the length of an `out` array that may be null, for [`Reader::read_out_array`].
    pub fn write_out_array<T>(&mut self, array: Option<&[T]>) {
        match array {
            Some(array) => self.write_len(array.len()),
            None => self.write_i32(-1),
        }
    }
}

impl Reader<'_> {
    /// Inside [`Self::read_sized`], reads a field that an older sender may not have.
    #[inline]
    pub fn read_field<T: Deserialize>(&mut self, default: impl FnOnce() -> T) -> Result<T> {
        if self.is_empty() { Ok(default()) } else { self.read() }
    }
}

/// Makes a newtype travel as the integer in it, and print as the name of its constant.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_enum {
    ($type:ident($backing:ty): $($name:ident),*) => {
        const _: () = {
            use $crate::aidl::prelude as p;

            impl ::core::fmt::Debug for $type {
                #[allow(unreachable_patterns)]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    match *self {
                        $(Self::$name => f.write_str(stringify!($name)),)*
                        Self(other) => f.debug_tuple(stringify!($type)).field(&other).finish(),
                    }
                }
            }

            // Arrays go through the integer's own, since those of bytes are packed.
            impl p::Serialize for $type {
                #[inline]
                fn serialize(&self, parcel: &mut p::Parcel) -> $crate::Result<()> {
                    parcel.write(&self.0)
                }

                fn serialize_slice(items: &[Self], parcel: &mut p::Parcel) -> $crate::Result<()> {
                    if size_of::<$backing>() == 1 {
                        return parcel.write(&items.iter().map(|item| item.0).collect::<p::Vec<_>>());
                    }
                    parcel.write_len(items.len());
                    items.iter().try_for_each(|item| parcel.write(item))
                }
            }

            impl p::Deserialize for $type {
                #[inline]
                fn deserialize(reader: &mut p::Reader<'_>) -> $crate::Result<Self> {
                    reader.read().map(Self)
                }

                fn deserialize_vec(reader: &mut p::Reader<'_>) -> $crate::Result<p::Vec<Self>> {
                    reader.read().map(|all: p::Vec<$backing>| all.into_iter().map(Self).collect())
                }
            }
        };
    };
}
