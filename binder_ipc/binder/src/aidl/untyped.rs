//! The elements of a `List` or a `Map` without type arguments: Android's `writeValue`.

use super::holder::write_embedded;
use crate::{Binder, Deserialize, Error, Nullable, Parcel, Reader, Result, Serialize};
use alloc::{string::String, vec::Vec};

const NULL: i32 = -1;
const MAP: i32 = 2;
const LIST: i32 = 11;

macro_rules! untyped {
    ($($name:ident($type:ty) = $tag:literal,)*) => {
        /// A value that travels with its type.
        #[allow(missing_docs)]
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub enum Untyped {
            #[default]
            Null,
            $($name($type),)*
            List(Vec<Untyped>),
            Map(UntypedMap),
        }

        impl Serialize for Untyped {
            fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
                match self {
                    Self::Null => parcel.write(&NULL),
                    $(Self::$name(value) => parcel.write(&$tag).and_then(|()| parcel.write(value)),)*
                    Self::List(list) => write_collection(parcel, LIST, list),
                    Self::Map(map) => write_collection(parcel, MAP, map),
                }
            }
        }

        impl Deserialize for Untyped {
            fn deserialize(reader: &mut Reader) -> Result<Self> {
                match reader.read_i32()? {
                    NULL => Ok(Self::Null),
                    $($tag => reader.read().map(Self::$name),)*
                    LIST => read_collection(reader).map(Self::List),
                    MAP => read_collection(reader).map(Self::Map),
                    _ => Err(Error::BadType),
                }
            }
        }
    };
}

untyped! {
    String(String) = 0,
    Int(i32) = 1,
    Long(i64) = 6,
    Float(f32) = 7,
    Double(f64) = 8,
    Boolean(bool) = 9,
    Bytes(Vec<u8>) = 13,
    Strings(Vec<String>) = 14,
    Binder(Binder) = 15,
    Ints(Vec<i32>) = 18,
    Longs(Vec<i64>) = 19,
    Byte(i8) = 20,
}

fn write_collection(parcel: &mut Parcel, tag: i32, collection: &impl Serialize) -> Result<()> {
    parcel.write_i32(tag);
    write_embedded(parcel, &Parcel::of(collection)?)
}

fn read_collection<T: Deserialize>(reader: &mut Reader) -> Result<T> {
    let size = reader.read_u32()? as usize;
    let start = reader.position();
    let collection = reader.nested(T::deserialize)?;
    if reader.position() - start == size { Ok(collection) } else { Err(Error::BadValue) }
}

/// A `Map` without type arguments: its keys and values, in the order in which they travel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UntypedMap(pub Vec<(Untyped, Untyped)>);

impl Serialize for UntypedMap {
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_len(self.0.len());
        self.0.iter().flat_map(|(key, value)| [key, value]).try_for_each(|item| parcel.write(item))
    }
}

impl Deserialize for UntypedMap {
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        let entries = (0..reader.read_len()?).map(|_| Ok((reader.read()?, reader.read()?)));
        entries.collect::<Result<_>>().map(Self)
    }
}

impl Nullable for UntypedMap {
    const NULL: u32 = <[Untyped]>::NULL;
}
