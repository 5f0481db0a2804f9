//! Objects in parcels.
//!
//! Words that look like an object prove nothing: only those at a listed offset are believed. A
//! [`Parcel`] owns a strong count for each object that it lists, and never rewrites one. A
//! [`Reader`] lists objects only if it borrows a parcel or a valid [`Message`].

use crate::abi::{self, FlatObject, Message, Node};
use crate::reference::Target;
use crate::{
    Binder, Deserialize, Error, Nullable, Parcel, Reader, Result, Serialize, SharedMemory,
};
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering;

/// The word after a binder: Android's stability of the system partition.
const STABILITY: u32 = 0b00_1100;
const NULL: [u32; FlatObject::WORDS + 1] = [FlatObject::LOCAL, 0, 0, 0, 0, 0, 0];

#[inline]
fn target(object: FlatObject) -> Target {
    match NonNull::new(ptr::with_exposed_provenance_mut::<Node>(object.cookie as usize)) {
        Some(node) if object.kind == FlatObject::LOCAL => Target::Local(node),
        _ => Target::Remote(object.value as u32),
    }
}

impl Parcel {
    /// Lends the parcel. The message is valid until the parcel is moved, changed or dropped.
    #[doc(hidden)]
    #[inline]
    pub fn lend(&self, code: u32, flags: u32) -> Message {
        Message::new(code, flags, self.as_words(), self.offsets.as_slice())
    }

    /// # Safety
    /// Something must hold the object strongly.
    #[inline]
    unsafe fn write_object(&mut self, object: FlatObject) {
        // SAFETY: passed on to the caller.
        unsafe { target(object).acquire() };
        self.offsets.push(self.size() as u32);
        self.write_words(&bytemuck::cast::<_, [u32; FlatObject::WORDS]>(object));
    }

    /// Copies the next `bytes` of `from`, with the objects among them.
    pub fn append(&mut self, from: &mut Reader, bytes: usize) -> Result<()> {
        let (start, here) = (from.position(), self.size());
        let words = from.read_words(bytes.div_ceil(4))?;
        self.write_words(words);
        let first = from.offsets.partition_point(|&offset| (offset as usize) < start);
        let offsets = from.offsets[first..].iter().map(|&offset| offset as usize - start);
        for offset in offsets.take_while(|at| at / 4 + FlatObject::WORDS <= words.len()) {
            // SAFETY: the reader lists the object.
            unsafe { target(FlatObject::at(words, offset as u32)).acquire() };
            self.offsets.push((here + offset) as u32);
        }
        Ok(())
    }

    pub(crate) fn release_objects(&mut self) {
        for &offset in self.offsets.as_slice() {
            // SAFETY: the parcel owns a count for each object that it lists, and now forgets them.
            unsafe { target(FlatObject::at(self.as_words(), offset)).release() };
        }
        self.offsets.clear();
    }
}

impl Reader<'_> {
    /// Reads a parcel that a transport, or another copy of this library, has lent.
    ///
    /// # Safety
    /// The message must be valid while the reader, or anything borrowed through it, is in use.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn lent(message: &Message) -> Self {
        // SAFETY: passed on to the caller.
        let (data, offsets) = unsafe { message.parts() };
        let mut reader = Self::new(data);
        reader.offsets = offsets;
        reader
    }

    /// Reads an object that the reader lists.
    #[inline]
    fn read_object(&mut self) -> Result<FlatObject> {
        let listed = self.offsets.binary_search(&(self.position() as u32)).is_ok();
        let words = self.read_array::<{ FlatObject::WORDS }>()?;
        match listed {
            true => Ok(bytemuck::cast(words)),
            false if is_null(&words) => Err(Error::UnexpectedNull),
            false => Err(Error::BadType),
        }
    }
}

#[inline]
fn is_null(words: &[u32]) -> bool {
    matches!(words, [FlatObject::LOCAL, _, 0, 0, 0, 0, ..])
}

impl Binder {
    /// The form that another copy of this library can take. It holds no count.
    #[doc(hidden)]
    #[inline]
    pub fn lend(&self) -> FlatObject {
        let (kind, value, cookie) = match self.0 {
            Target::Remote(handle) => (FlatObject::HANDLE, handle.into(), 0),
            Target::Local(node) => {
                // SAFETY: `self` has a strong count.
                let id = unsafe { node.as_ref() }.id.load(Ordering::Relaxed);
                (FlatObject::LOCAL, id, node.expose_provenance().get() as u64)
            }
        };
        FlatObject { kind, flags: 0, value, cookie }
    }

    /// The inverse of [`Self::lend`].
    ///
    /// # Safety
    /// Something must hold the object strongly.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn lent(object: FlatObject) -> Self {
        let target = target(object);
        // SAFETY: passed on to the caller.
        unsafe { target.acquire() };
        Self(target)
    }
}

impl Serialize for Binder {
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        if let (Some(node), 0, Ok(transport)) = (self.node(), self.lend().value, abi::transport()) {
            // SAFETY: `self` has a strong count.
            unsafe { (transport.publish)(node) }.into_result()?;
        }
        // SAFETY: as above.
        unsafe { parcel.write_object(self.lend()) };
        parcel.write_u32(STABILITY);
        Ok(())
    }
}

impl Deserialize for Binder {
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        let object = reader.read_object()?;
        let _stability = reader.read_u32()?;
        if object.kind == FlatObject::MEMORY {
            return Err(Error::BadType);
        }
        // SAFETY: the reader lists the object.
        Ok(unsafe { Self::lent(object) })
    }
}

impl Nullable for Binder {
    fn write_null(parcel: &mut Parcel) {
        parcel.write_words(&NULL);
    }

    fn skip_null(reader: &mut Reader) -> bool {
        is_null(reader.rest()) && reader.read_words(NULL.len()).is_ok()
    }
}

/// It travels as Android's `ParcelFileDescriptor` does: present, with no channel for errors.
const MEMORY_HEADER: [u32; 2] = [1, 0];

impl Serialize for SharedMemory {
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        let flags = if self.is_writable() { FlatObject::WRITABLE } else { 0 };
        let value = self.handle().into();
        parcel.write_words(&MEMORY_HEADER);
        // SAFETY: `self` has a strong count.
        unsafe {
            parcel.write_object(FlatObject { kind: FlatObject::MEMORY, flags, value, cookie: 0 })
        };
        Ok(())
    }
}

impl Deserialize for SharedMemory {
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        if Self::skip_null(reader) {
            return Err(Error::UnexpectedNull);
        }
        let (header, object) = (reader.read_array()?, reader.read_object()?);
        if header != MEMORY_HEADER || object.kind != FlatObject::MEMORY {
            return Err(Error::BadType);
        }
        // SAFETY: the reader lists the object, and the count that is given up is taken first.
        unsafe {
            target(object).acquire();
            Self::from_handle(object.value as u32, object.flags & FlatObject::WRITABLE != 0)
        }
    }
}

impl Nullable for SharedMemory {}
