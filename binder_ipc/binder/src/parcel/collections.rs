//! Arrays, lists and maps: a length, then the items.

use super::NULL_LENGTH;
use crate::{Deserialize, Error, Nullable, Parcel, Reader, Result, Serialize};
use alloc::{collections::BTreeMap, vec::Vec};

macro_rules! sequence {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<T: Serialize, $($generics)*> Serialize for $type {
            #[inline]
            fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
                T::serialize_slice(self, parcel)
            }
        }

        impl<T, $($generics)*> Nullable for $type {
            const NULL: u32 = NULL_LENGTH;
        }
    )*};
}

sequence!([] [T], [] Vec<T>, [const N: usize] [T; N]);

impl<T: Deserialize> Deserialize for Vec<T> {
    #[inline]
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        T::deserialize_vec(reader)
    }
}

impl<T: Deserialize, const N: usize> Deserialize for [T; N] {
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        if reader.clone().read_count()? != N {
            return Err(Error::BadValue);
        }
        T::deserialize_vec(reader)?.try_into().map_err(|_| Error::BadValue)
    }
}

impl<K: Serialize, V: Serialize> Serialize for BTreeMap<K, V> {
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_len(self.len());
        self.iter()
            .try_for_each(|(key, value)| parcel.write(key).and_then(|()| parcel.write(value)))
    }
}

impl<K: Deserialize + Ord, V: Deserialize> Deserialize for BTreeMap<K, V> {
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        (0..reader.read_len()?).map(|_| Ok((reader.read()?, reader.read()?))).collect()
    }
}

impl<K, V> Nullable for BTreeMap<K, V> {
    const NULL: u32 = NULL_LENGTH;
}
