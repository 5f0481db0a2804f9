//! An intent in a parcel.

use binder::{Error, Parcel, Reader, Result};

use super::{Common, Intent, IntentFlags};
use crate::Bundle;
use crate::bundle::Depth;
use crate::wire::{Field, MAX_NAME_BYTES, parcelable, read_text, within, write_list};

impl Intent {
    pub(crate) fn write_at(&self, parcel: &mut Parcel, depth: Depth) -> Result<()> {
        within(self.other_categories().len(), Self::MAX_CATEGORIES)?;
        parcel.write_sized(|parcel| {
            parcel.write_u32(self.flags.bits());
            parcel.write_u32(self.common.bits());
            self.component.write(parcel)?;
            self.data.write(parcel)?;
            self.mime_type.write(parcel)?;
            self.identifier.write(parcel)?;
            self.package.write(parcel)?;
            self.extras.write_at(parcel, depth)?;
            self.action.write(parcel)?;
            write_list(parcel, self.other_categories(), Field::write)
        })
    }

    pub(crate) fn read_at(reader: &mut Reader, depth: Depth) -> Result<Self> {
        reader.read_sized(|reader| {
            let mut intent = Self {
                flags: IntentFlags::from_bits_retain(reader.read_u32()?),
                common: Common::from_bits(reader.read_u32()?).ok_or(Error::BadValue)?,
                component: Field::read(reader)?,
                data: Field::read(reader)?,
                mime_type: Field::read(reader)?,
                identifier: Field::read(reader)?,
                package: Field::read(reader)?,
                extras: Bundle::read_at(reader, depth)?,
                action: None,
                categories: None,
            };
            // Through the setters, so that however it was spelled an intent has one form.
            if let Some(action) = reader.read_nullable_str8()? {
                within(action.len(), MAX_NAME_BYTES)?;
                intent = intent.with_action(action);
            }
            let count = reader.read_len()?;
            within(count, Self::MAX_CATEGORIES)?;
            for _ in 0..count {
                intent = intent.with_category(read_text(reader, MAX_NAME_BYTES)?);
            }
            Ok(intent)
        })
    }
}

impl Field for Intent {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        self.write_at(parcel, Depth::TOP)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Self::read_at(reader, Depth::TOP)
    }
}

parcelable!(Intent);
