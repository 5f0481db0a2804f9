//! A run of a cursor's rows, as one block of bytes.
//!
//! The block holds the fields, row by row, and then the offset at which each of them ends. A small
//! one travels in the parcel. A large one is sealed shared memory, which the client reads in place.

use alloc::vec::Vec;
use core::ops::Range;

use binder::{Error, Mapping, Parcel, Parcelable, Reader, Result, SharedMemory};

use super::Field;

/// A window takes no more rows once it is this large.
pub(super) const WINDOW_BYTES: usize = 256 << 10;
/// The most that its last row may make of it.
pub(super) const MAX_WINDOW_BYTES: usize = 16 << 20;
/// Up to here, a copy costs less than a mapping.
const INLINE_BYTES: usize = 32 << 10;

const OFFSET: usize = size_of::<u32>();

/// Takes the fields of one row, in the order of the columns. Those left out are null.
#[derive(Debug)]
pub struct RowWriter {
    fields: Vec<u8>,
    ends: Vec<[u8; OFFSET]>,
    width: usize,
    rows: usize,
}

impl RowWriter {
    pub(super) fn new(width: usize) -> Self {
        Self { fields: Vec::new(), ends: Vec::new(), width, rows: 0 }
    }

    /// Adds the next field. Any beyond the last column is dropped.
    pub fn push<'a>(&mut self, field: impl Into<Field<'a>>) -> &mut Self {
        if !self.row_is_full() {
            // Past the limit the window is refused, so what is in it no longer matters.
            if self.fields.len() <= MAX_WINDOW_BYTES {
                field.into().encode(&mut self.fields);
            }
            self.ends.push((self.fields.len() as u32).to_le_bytes());
        }
        self
    }

    fn row_is_full(&self) -> bool {
        self.ends.len() == (self.rows + 1) * self.width
    }

    pub(super) fn end_row(&mut self) {
        while !self.row_is_full() {
            self.push(Field::Null);
        }
        self.rows += 1;
    }

    pub(super) fn size(&self) -> usize {
        self.fields.len() + self.ends.len() * OFFSET
    }

    pub(super) fn finish(mut self, start: usize) -> Result<Window> {
        let offsets = self.ends.as_flattened();
        let bytes = match (self.size() > INLINE_BYTES).then(|| SharedMemory::new(self.size())) {
            None | Some(Err(Error::NoTransport)) => {
                self.fields.extend_from_slice(offsets);
                Bytes::Inline(self.fields)
            }
            Some(memory) => {
                let mut memory = memory?;
                let mut mapping = memory.map_mut()?;
                mapping.write(0, &self.fields)?;
                mapping.write(self.fields.len(), offsets)?;
                drop(mapping);
                memory.seal()?;
                Bytes::Shared(memory, None)
            }
        };
        let size = bytes.size();
        Ok(Window { rows: start..start + self.rows, width: self.width, size, bytes })
    }
}

#[derive(Debug)]
enum Bytes {
    Inline(Vec<u8>),
    /// The provider only passes it on, so it is mapped when a client takes it.
    Shared(SharedMemory, Option<Mapping>),
}

impl Bytes {
    fn size(&self) -> usize {
        match self {
            Self::Inline(bytes) => bytes.len(),
            Self::Shared(memory, _) => memory.size(),
        }
    }
}

/// Some consecutive rows. Nothing in it is trusted.
#[doc(hidden)]
#[derive(Debug)]
pub struct Window {
    rows: Range<usize>,
    width: usize,
    /// Shared memory may be longer, to the end of its page.
    size: usize,
    bytes: Bytes,
}

impl Window {
    /// Which rows it has.
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    pub(super) fn map(mut self) -> Result<Self> {
        if let Bytes::Shared(memory, mapping) = &mut self.bytes {
            *mapping = Some(memory.map()?);
        }
        Ok(self)
    }

    /// The field, unless it is not in the window or is malformed.
    pub(super) fn field(&self, row: usize, column: usize) -> Option<Field<'_>> {
        if !self.rows.contains(&row) || column >= self.width {
            return None;
        }
        let bytes = match &self.bytes {
            Bytes::Inline(bytes) => bytes,
            Bytes::Shared(_, mapping) => mapping.as_ref()?.as_sealed()?,
        };
        let offsets = self.rows.len().checked_mul(self.width)?.checked_mul(OFFSET)?;
        let (fields, ends) = bytes.get(..self.size)?.split_at(self.size.checked_sub(offsets)?);
        let end = |index: usize| u32::from_le_bytes(ends.as_chunks().0[index]) as usize;
        let index = (row - self.rows.start) * self.width + column;
        Field::decode(fields.get(index.checked_sub(1).map_or(0, end)..end(index))?)
    }
}

impl Parcelable for Window {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        for number in [self.rows.start, self.rows.end, self.width, self.size] {
            parcel.write(&(number as u64))?;
        }
        match &self.bytes {
            Bytes::Shared(memory, _) => parcel.write(&Some(memory)),
            Bytes::Inline(bytes) => parcel.write(&None::<SharedMemory>).and(parcel.write(bytes)),
        }
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        let mut number = || reader.read::<u64>().map(|number| number as usize);
        let (rows, width, size) = (number()?..number()?, number()?, number()?);
        let bytes = match reader.read::<Option<SharedMemory>>()? {
            Some(memory) if memory.is_sealed() => Bytes::Shared(memory, None),
            Some(_) => return Err(Error::BadValue),
            None => Bytes::Inline(reader.read()?),
        };
        crate::wire::within(size, MAX_WINDOW_BYTES)?;
        Ok(Self { rows, width, size, bytes })
    }
}

binder::impl_parcelable!(Window);
