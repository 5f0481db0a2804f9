//! Parcels that are too large for the kernel to copy.
//!
//! Their words go into sealed memory, so the sender cannot change what the receiver has checked.
//! The kernel carries an envelope: that memory, then the parcel's objects, then their offsets.

use super::loan;
use alloc::vec::Vec;
use binder::abi::{FlatObject, Message};
use binder::{Error, MAX_PARCEL_BYTES, Mapping, Result, SharedMemory};
use sys::binder::{Adjust, Incoming, Outgoing};
use sys::limits::{MESSAGE_BYTES, MESSAGE_OBJECTS};

/// In a message's flags.
const ENVELOPE: u32 = 1 << 16;
const OBJECT_BYTES: usize = size_of::<FlatObject>();

/// Whether the kernel will copy it.
#[inline(always)]
pub(super) fn fits(parcel: Outgoing) -> bool {
    parcel.data.len() + parcel.objects.len() <= MESSAGE_BYTES / 4
}

/// Whether the kernel will copy it, and there is nothing to count.
#[inline(always)]
pub(super) fn is_plain(parcel: Outgoing) -> bool {
    parcel.objects.is_empty() && fits(parcel)
}

#[inline(always)]
pub(super) fn is_envelope(parcel: Incoming) -> bool {
    parcel.flags & ENVELOPE != 0
}

/// A large parcel on its way out. Its objects are still the parcel's to keep alive.
pub(super) struct Envelope {
    _memory: SharedMemory,
    code: u32,
    flags: u32,
    data: Vec<u32>,
    offsets: Vec<u32>,
}

impl Envelope {
    #[cold]
    pub(super) fn seal(parcel: Outgoing) -> Result<Self> {
        let size = size_of_val(parcel.data);
        if size > MAX_PARCEL_BYTES {
            let size = size.try_into().unwrap_or(u32::MAX);
            return Err(Error::TooLarge { size, limit: MAX_PARCEL_BYTES as u32 });
        }
        if parcel.objects.len() >= MESSAGE_OBJECTS {
            return Err(Error::LimitReached);
        }
        let memory = SharedMemory::sealed(bytemuck::cast_slice(parcel.data))?;
        let value = memory.handle().into();
        let first = FlatObject { kind: FlatObject::MEMORY, flags: 0, value, cookie: 0 };
        let objects = parcel.objects.iter().map(|&offset| FlatObject::at(parcel.data, offset));
        let words = [first].into_iter().chain(objects).flat_map(object_words);
        Ok(Self {
            _memory: memory,
            code: parcel.code,
            flags: parcel.flags | ENVELOPE,
            data: words.chain(parcel.objects.iter().copied()).collect(),
            offsets: (0..=parcel.objects.len()).map(|at| (at * OBJECT_BYTES) as u32).collect(),
        })
    }

    pub(super) fn outgoing(&self) -> Outgoing<'_> {
        Outgoing { code: self.code, flags: self.flags, data: &self.data, objects: &self.offsets }
    }
}

fn object_words(object: FlatObject) -> [u32; FlatObject::WORDS] {
    bytemuck::cast(object)
}

/// A large parcel that has arrived.
pub(super) struct Opened {
    content: Content,
    envelope: Held,
}

enum Content {
    /// With no objects, it is read where it lies.
    Mapped(Mapping),
    /// Objects have other names here than in the sender, so they are put into a copy.
    Copied { data: Vec<u32>, offsets: Vec<u32> },
}

/// A parcel in the receive buffer, which is freed when this is dropped.
struct Held(Incoming);

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: whatever reads the buffer borrows this, or the loan that owns it.
        let _ = unsafe { sys::free_buffer(self.0.buffer) };
    }
}

impl Opened {
    /// Believes nothing that the envelope says.
    ///
    /// # Safety
    /// The kernel must have delivered `parcel`, and nothing else may free it.
    #[cold]
    pub(super) unsafe fn new(parcel: Incoming) -> Result<Self> {
        let envelope = Held(parcel);
        // SAFETY: `envelope` keeps the buffer.
        let (data, listed) = unsafe { loan::of_buffer(parcel).parts() };
        let in_a_row = listed.iter().enumerate().all(|(i, &at)| at as usize == i * OBJECT_BYTES);
        let (objects, offsets) = data.split_at(listed.len() * FlatObject::WORDS);
        if !in_a_row || offsets.len() + 1 != listed.len() {
            return Err(Error::BadValue);
        }
        let (memory, objects) = objects.split_at(FlatObject::WORDS);
        let mapping = map(FlatObject::at(memory, 0))?;
        let words = sealed_words(&mapping)?;
        let content = match offsets {
            [] => Content::Mapped(mapping),
            _ => Content::Copied { data: patch(words, objects, offsets)?, offsets: offsets.into() },
        };
        Ok(Self { content, envelope })
    }

    /// It is valid until this is dropped.
    pub(super) fn message(&self) -> Message {
        let (data, offsets): (&[u32], &[u32]) = match &self.content {
            Content::Mapped(mapping) => (sealed_words(mapping).unwrap_or_default(), &[]),
            Content::Copied { data, offsets } => (data, offsets),
        };
        Message::new(self.envelope.0.code, self.envelope.0.flags & !ENVELOPE, data, offsets)
    }
}

fn map(object: FlatObject) -> Result<Mapping> {
    if object.kind != FlatObject::MEMORY {
        return Err(Error::BadType);
    }
    let handle = sys::Handle(object.value as u32);
    sys::handle_adjust(handle, Adjust::AcquireStrong).map_err(super::error)?;
    // SAFETY: the count has just been taken.
    let memory = unsafe { SharedMemory::from_handle(handle.0, false) }?;
    if memory.size() > MAX_PARCEL_BYTES { Err(Error::BadValue) } else { memory.map() }
}

fn sealed_words(mapping: &Mapping) -> Result<&[u32]> {
    let words = mapping.as_sealed().and_then(|bytes| bytemuck::try_cast_slice(bytes).ok());
    words.ok_or(Error::BadValue)
}

/// Copies `words`, with each of `objects` at its offset. They must ascend and not overlap.
fn patch(words: &[u32], objects: &[u32], offsets: &[u32]) -> Result<Vec<u32>> {
    let mut data = Vec::new();
    data.try_reserve_exact(words.len()).map_err(|_| Error::NoMemory)?;
    for (object, &offset) in objects.chunks_exact(FlatObject::WORDS).zip(offsets) {
        let before = words.get(data.len()..offset as usize / 4).filter(|_| offset % 4 == 0);
        data.extend_from_slice(before.ok_or(Error::BadValue)?);
        if words.len() - data.len() < FlatObject::WORDS {
            return Err(Error::BadValue);
        }
        data.extend_from_slice(object);
    }
    data.extend_from_slice(&words[data.len()..]);
    Ok(data)
}
