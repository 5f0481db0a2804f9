//! The field through which a parcelable can be extended.

use crate::{Parcel, Parcelable, Reader, Result, impl_parcelable};
use alloc::boxed::Box;

/// A parcelable or a union that is defined in AIDL.
pub trait Structured: Parcelable {
    /// Its qualified name.
    const NAME: &'static str;
}

/// Holds any one parcelable, or none. A process can pass it on without knowing that type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ParcelableHolder {
    /// Android's stability level, which means nothing here and is passed on as it came.
    stability: i32,
    /// The parcelable's name, then the parcelable.
    content: Option<Box<Parcel>>,
}

impl ParcelableHolder {
    /// Replaces what it holds.
    pub fn set<T: Structured>(&mut self, value: &T) -> Result<()> {
        let mut content = Box::new(Parcel::of(T::NAME)?);
        value.write_to(&mut content)?;
        self.content = Some(content);
        Ok(())
    }

    /// What it holds, if that is a `T`.
    pub fn get<T: Structured>(&self) -> Result<Option<T>> {
        let Some(content) = &self.content else { return Ok(None) };
        let mut reader = content.reader();
        let is_t = reader.read_utf16()?.iter().copied().eq(T::NAME.encode_utf16());
        is_t.then(|| T::read_from(&mut reader)).transpose()
    }
}

impl Parcelable for ParcelableHolder {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_i32(self.stability);
        match &self.content {
            Some(content) => write_embedded(parcel, content),
            None => parcel.write(&0),
        }
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        let stability = reader.read_i32()?;
        let content = if reader.skip_word(0) { None } else { Some(read_embedded(reader)?) };
        Ok(Self { stability, content })
    }
}

impl_parcelable!(ParcelableHolder);

/// Writes the size of `content`, then `content`.
pub(super) fn write_embedded(parcel: &mut Parcel, content: &Parcel) -> Result<()> {
    parcel.write_len(content.size());
    parcel.append(&mut content.reader(), content.size())
}

pub(super) fn read_embedded(reader: &mut Reader) -> Result<Box<Parcel>> {
    let mut content = Box::new(Parcel::new());
    let size = reader.read_u32()?;
    content.append(reader, size as usize)?;
    Ok(content)
}
