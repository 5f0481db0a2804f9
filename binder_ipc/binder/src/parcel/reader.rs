//! Reading a parcel in place. Nothing in it is trusted.

use super::NULL_LENGTH;
use crate::{Deserialize, Error, MAX_NESTING, MAX_OUT_ARRAY_BYTES, Result};
use alloc::vec::Vec;

/// A place in a parcel. A clone reads on from the same place by itself.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u32],
    /// The address of the parcel's first word.
    origin: usize,
    /// Where each object starts, in bytes from `origin`.
    pub(crate) offsets: &'a [u32],
    depth: u32,
}

impl<'a> Reader<'a> {
    /// Reads words that hold no objects.
    #[inline]
    pub fn new(words: &'a [u32]) -> Self {
        Self { rest: words, origin: words.as_ptr().addr(), offsets: &[], depth: 0 }
    }

    /// How many bytes have been read.
    #[inline]
    pub fn position(&self) -> usize {
        self.rest.as_ptr().addr() - self.origin
    }

    /// How many bytes are left: of the parcel, or inside [`Self::read_sized`] of the parcelable.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.rest.len() * 4
    }

    /// Whether nothing is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The words that are left.
    #[inline]
    pub fn rest(&self) -> &'a [u32] {
        self.rest
    }

    /// Reads any value.
    #[inline]
    pub fn read<T: Deserialize>(&mut self) -> Result<T> {
        T::deserialize(self)
    }

    /// Reads `count` words as they are.
    #[inline]
    pub fn read_words(&mut self, count: usize) -> Result<&'a [u32]> {
        self.rest.split_off(..count).ok_or(Error::NotEnoughData)
    }

    #[inline]
    pub(crate) fn read_array<const N: usize>(&mut self) -> Result<[u32; N]> {
        let (words, rest) = self.rest.split_first_chunk().ok_or(Error::NotEnoughData)?;
        self.rest = rest;
        Ok(*words)
    }

    /// Moves past the next word if it is `word`.
    #[inline]
    pub fn skip_word(&mut self, word: u32) -> bool {
        self.rest.first() == Some(&word) && self.read_u32().is_ok()
    }

    /// Reads one word.
    #[inline]
    pub fn read_u32(&mut self) -> Result<u32> {
        self.read_array().map(|[word]| word)
    }

    /// Reads an `int`.
    #[inline]
    pub fn read_i32(&mut self) -> Result<i32> {
        self.read_u32().map(|word| word as i32)
    }

    /// Reads a `long`.
    #[inline]
    pub fn read_i64(&mut self) -> Result<i64> {
        self.read_array().map(|[low, high]| i64::from(low) | i64::from(high) << 32)
    }

    /// Reads a `boolean`.
    #[inline]
    pub fn read_bool(&mut self) -> Result<bool> {
        self.read_u32().map(|word| word != 0)
    }

    /// Reads a length that is neither null nor negative.
    #[inline]
    pub(super) fn read_count(&mut self) -> Result<usize> {
        match self.read_u32()? {
            count @ ..0x8000_0000 => Ok(count as usize),
            NULL_LENGTH => Err(Error::UnexpectedNull),
            _ => Err(Error::BadValue),
        }
    }

    /// Reads the length of an array, list or map, and checks that a word is left for each item.
    #[inline]
    pub fn read_len(&mut self) -> Result<usize> {
        let len = self.read_count()?;
        if len <= self.rest.len() { Ok(len) } else { Err(Error::NotEnoughData) }
    }

    /// Reads a `byte[]`, without copying it.
    #[inline]
    pub fn read_bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.read_count()?;
        self.read_padded(len)
    }

    #[inline]
    pub(super) fn read_padded(&mut self, len: usize) -> Result<&'a [u8]> {
        Ok(&bytemuck::cast_slice(self.read_words(len.div_ceil(4))?)[..len])
    }

    /// Reads the length of an `out` array, and makes one for the service to fill. `None` is null.
    pub fn read_out_array<T: Default>(&mut self) -> Result<Option<Vec<T>>> {
        if self.skip_word(NULL_LENGTH) {
            return Ok(None);
        }
        let len = self.read_count()?;
        let size = len.saturating_mul(size_of::<T>().max(1));
        if size > MAX_OUT_ARRAY_BYTES {
            let size = size.try_into().unwrap_or(u32::MAX);
            return Err(Error::TooLarge { size, limit: MAX_OUT_ARRAY_BYTES as u32 });
        }
        Ok(Some(core::iter::repeat_with(T::default).take(len).collect()))
    }

    /// Reads what [`Parcel::write_sized`](crate::Parcel::write_sized) wrote. `fields` sees only
    /// that, and what it leaves is skipped.
    #[inline]
    pub fn read_sized<T>(&mut self, fields: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let size = self.read_i32()?;
        if size < 4 || size % 4 != 0 {
            return Err(Error::BadValue);
        }
        let rest = self.read_words(size as usize / 4 - 1)?;
        fields(&mut Self { rest, ..*self })
    }

    /// Runs `read` one level deeper, up to [`MAX_NESTING`]. A type that can hold itself reads through
    /// this, so that no parcel overflows the stack. [`Parcelable`](crate::Parcelable)s already do.
    #[inline]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(Error::TooDeep);
        }
        self.depth += 1;
        let result = read(self);
        self.depth = self.depth.saturating_sub(1);
        result
    }
}
