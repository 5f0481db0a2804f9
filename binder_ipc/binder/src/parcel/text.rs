//! Strings: a length, then UTF-16 (`String16`) or UTF-8 (`String8`), then a zero.

use crate::{Error, Parcel, Reader, Result};
use alloc::{string::String, vec::Vec};

impl Parcel {
    /// Writes a `String`, in UTF-16.
    pub fn write_str(&mut self, text: &str) {
        // An `or` of all the bytes, because `is_ascii` is slow where loads must be aligned.
        let ascii = text.bytes().fold(0, |all, byte| all | byte).is_ascii();
        let len = if ascii { text.len() } else { text.encode_utf16().count() };
        self.write_len(len);
        let units: &mut [u16] = bytemuck::cast_slice_mut(self.reserve(2 * len + 2));
        if ascii {
            units.iter_mut().zip(text.bytes()).for_each(|(unit, byte)| *unit = byte.into());
        } else {
            units.iter_mut().zip(text.encode_utf16()).for_each(|(unit, value)| *unit = value);
        }
    }

    /// Writes a `String8`, in UTF-8. It is the cheaper of the two, to write and to read.
    pub fn write_str8(&mut self, text: &str) {
        self.write_len(text.len());
        self.write_terminated(text.as_bytes());
    }

    /// Writes a `String8` that may be null.
    #[inline]
    pub fn write_nullable_str8(&mut self, text: Option<&str>) {
        match text {
            Some(text) => self.write_str8(text),
            None => self.write_u32(super::NULL_LENGTH),
        }
    }
}

impl<'a> Reader<'a> {
    /// Reads a `String` without copying or checking its UTF-16.
    #[inline]
    pub fn read_utf16(&mut self) -> Result<&'a [u16]> {
        let len = self.read_count()?;
        let units: &[u16] = bytemuck::cast_slice(self.read_words(len / 2 + 1)?);
        if units[len] == 0 { Ok(&units[..len]) } else { Err(Error::BadValue) }
    }

    /// Reads a `String`.
    pub fn read_string(&mut self) -> Result<String> {
        let units = self.read_utf16()?;
        if units.iter().fold(0, |all, unit| all | unit) < 0x80 {
            let bytes: Vec<u8> = units.iter().map(|&unit| unit as u8).collect();
            return String::from_utf8(bytes).map_err(|_| Error::BadValue);
        }
        String::from_utf16(units).map_err(|_| Error::BadValue)
    }

    /// Reads a `String8`, without copying it.
    pub fn read_str8(&mut self) -> Result<&'a str> {
        let len = self.read_count()?;
        match self.read_padded(len + 1)? {
            [text @ .., 0] => str::from_utf8(text).map_err(|_| Error::BadValue),
            _ => Err(Error::BadValue),
        }
    }

    /// Reads a `String8` that may be null.
    #[inline]
    pub fn read_nullable_str8(&mut self) -> Result<Option<&'a str>> {
        if self.skip_word(super::NULL_LENGTH) { Ok(None) } else { self.read_str8().map(Some) }
    }
}
