//! Writing a parcel.

use crate::words::Words;
use crate::{Reader, Result, Serialize};
use core::fmt;

/// Values on their way to an object. It keeps alive the objects that are written to it.
///
/// The first 384 bytes and four objects need no allocation.
pub struct Parcel {
    data: Words<96>,
    /// Where each object starts, in bytes.
    pub(crate) offsets: Words<4>,
}

impl Parcel {
    /// An empty parcel.
    #[inline]
    pub const fn new() -> Self {
        Self { data: Words::new(), offsets: Words::new() }
    }

    /// A parcel that holds `value`.
    #[inline]
    pub fn of<T: Serialize + ?Sized>(value: &T) -> Result<Self> {
        let mut parcel = Self::new();
        parcel.write(value)?;
        Ok(parcel)
    }

    /// A parcel that holds `bytes`, padded to a whole word, and no objects.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut parcel = Self::new();
        parcel.write_padded(bytes);
        parcel
    }

    /// Its size in bytes.
    #[inline]
    pub fn size(&self) -> usize {
        self.data.len() * 4
    }

    /// Whether it holds binders or shared memory, which its bytes alone do not carry.
    #[inline]
    pub fn has_objects(&self) -> bool {
        self.offsets.len() != 0
    }

    /// How many objects it holds.
    pub fn object_count(&self) -> usize {
        self.offsets.len()
    }

    /// What has been written.
    #[inline]
    pub fn as_words(&self) -> &[u32] {
        self.data.as_slice()
    }

    /// The same, as bytes.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.as_words())
    }

    /// Reads it from the start.
    #[inline]
    pub fn reader(&self) -> Reader<'_> {
        let mut reader = Reader::new(self.as_words());
        reader.offsets = self.offsets.as_slice();
        reader
    }

    /// Empties it, and keeps its memory.
    pub fn clear(&mut self) {
        self.release_objects();
        self.data.clear();
    }

    /// Writes any value.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    /// Writes one word.
    #[inline]
    pub fn write_u32(&mut self, value: u32) {
        self.data.push(value);
    }

    /// Writes an `int`.
    #[inline]
    pub fn write_i32(&mut self, value: i32) {
        self.write_u32(value as u32);
    }

    /// Writes a `long`.
    #[inline]
    pub fn write_i64(&mut self, value: i64) {
        self.write_words(&[value as u32, (value >> 32) as u32]);
    }

    /// Writes a `boolean`.
    #[inline]
    pub fn write_bool(&mut self, value: bool) {
        self.write_u32(value.into());
    }

    /// Writes the length of an array, list or map.
    #[inline]
    pub fn write_len(&mut self, len: usize) {
        // A parcel with more than this is far too large to send.
        self.write_i32(len.try_into().unwrap_or(i32::MAX));
    }

    /// Writes a `byte[]`.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        self.write_len(bytes.len());
        self.write_padded(bytes);
    }

    /// Writes words as they are, with no length.
    #[inline]
    pub fn write_words(&mut self, words: &[u32]) {
        self.data.extend_from_slice(words);
    }

    /// Writes what `fields` writes, after its size, as a structured parcelable does. A reader can
    /// then skip the fields that it does not know.
    #[inline]
    pub fn write_sized(&mut self, fields: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let start = self.data.len();
        self.write_u32(0);
        fields(self)?;
        self.patch_size(start);
        Ok(())
    }

    fn patch_size(&mut self, start: usize) {
        // Had `fields` cleared or replaced the parcel, the word might now be part of an object.
        let offsets = self.offsets.as_slice();
        let before = offsets.iter().rev().find(|&&offset| offset as usize / 4 <= start);
        let clear =
            before.is_none_or(|&at| at as usize / 4 + crate::abi::FlatObject::WORDS <= start);
        assert!(clear, "the parcel was replaced while a size was pending");
        let words = &mut self.data.as_mut_slice()[start..];
        words[0] = (words.len() * 4) as u32;
    }

    /// Adds `len` zeroed bytes and their padding, and returns them all.
    #[inline]
    pub(super) fn reserve(&mut self, len: usize) -> &mut [u32] {
        self.data.extend(len.div_ceil(4))
    }

    /// Writes `bytes`, then zeros up to the next whole word.
    #[inline]
    pub(super) fn write_padded(&mut self, bytes: &[u8]) {
        self.data.extend_padded(bytes, false);
    }

    /// The same, with at least one zero.
    #[inline]
    pub(super) fn write_terminated(&mut self, bytes: &[u8]) {
        self.data.extend_padded(bytes, true);
    }
}

impl Default for Parcel {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for Parcel {
    fn clone(&self) -> Self {
        let mut copy = Self::new();
        copy.append(&mut self.reader(), self.size()).expect("a parcel holds its own size");
        copy
    }
}

impl PartialEq for Parcel {
    fn eq(&self, other: &Self) -> bool {
        self.as_words() == other.as_words() && self.offsets.as_slice() == other.offsets.as_slice()
    }
}

impl Eq for Parcel {}

impl Drop for Parcel {
    #[inline]
    fn drop(&mut self) {
        if self.has_objects() {
            self.release_objects();
        }
    }
}

impl fmt::Debug for Parcel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Parcel({} bytes, {} objects)", self.size(), self.offsets.len())
    }
}
