//! Parcels that are too large for the kernel to copy.
//!
//! Their words go into sealed memory, so the sender cannot change what the receiver has checked.
//! The kernel carries an envelope: that memory, then the parcel's objects, then their offsets.

use super::{Context, loan};
use crate::thread;
use alloc::vec::Vec;
use binder::abi::{FlatObject, Identity, Message};
use binder::{Error, MAX_PARCEL_BYTES, Mapping, Result, SharedMemory};
use sys::binder::{Adjust, Incoming, Outgoing};
use sys::limits::{MESSAGE_BYTES, MESSAGE_OBJECTS};
use sys::{Uid, layout::PAGE};

/// In a message's flags.
const ENVELOPE: u32 = 1 << 16;
const OBJECT_BYTES: usize = size_of::<FlatObject>();
/// The system takes no parcel from an app that would not fit in RAM so many times.
const PARCELS_IN_RAM: usize = 6;

/// Whether the kernel will copy it.
#[inline(always)]
pub(super) fn fits(parcel: Outgoing) -> bool {
    parcel.data.len() + parcel.objects.len() <= MESSAGE_BYTES / 4
        && parcel.objects.len() <= MESSAGE_OBJECTS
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
        check_size(size_of_val(parcel.data), MAX_PARCEL_BYTES)?;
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
    /// Opens a call, or with no `caller` a reply.
    ///
    /// # Safety
    /// The kernel must have delivered `parcel`, and nothing else may free it.
    #[cold]
    pub(super) unsafe fn new(parcel: Incoming, caller: Option<Identity>) -> Result<Self> {
        let app = caller.filter(|caller| !Uid(caller.uid).is_system());
        let limit = if app.is_some() { limit_for_apps() } else { MAX_PARCEL_BYTES };
        // SAFETY: passed on to the caller.
        let opened = unsafe { Self::within(parcel, limit) };
        if let (Some(caller @ Identity { pid, uid }), Err(why)) = (app, &opened) {
            // On the app's behalf, which bounds how often it is logged.
            let context = &thread::state().context;
            let outer = context.replace(Context { caller, ..context.get() });
            log::warn!(target: "Binder", "Refused a large call from pid {pid}, uid {uid}: {why}");
            context.set(outer);
        }
        opened
    }

    /// Believes nothing that the envelope says.
    ///
    /// # Safety
    /// As for [`Self::new`].
    unsafe fn within(parcel: Incoming, limit: usize) -> Result<Self> {
        let envelope = Held(parcel);
        // SAFETY: `envelope` keeps the buffer.
        let (data, listed) = unsafe { loan::of_buffer(parcel).parts() };
        let in_a_row = listed.iter().enumerate().all(|(i, &at)| at as usize == i * OBJECT_BYTES);
        let (objects, offsets) = data.split_at(listed.len() * FlatObject::WORDS);
        if !in_a_row || offsets.len() + 1 != listed.len() {
            return Err(Error::BadValue);
        }
        let (memory, objects) = objects.split_at(FlatObject::WORDS);
        let mapping = map(FlatObject::at(memory, 0), limit)?;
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

/// A system process has no limit of its own, so copying a parcel that is large for the machine could
/// be the death of it.
fn limit_for_apps() -> usize {
    let is_system = sys::identity().uid.is_system();
    let machine = is_system.then(sys::system_info).and_then(Result::ok);
    let share = machine.map(|it| it.total_pages as usize * PAGE / PARCELS_IN_RAM);
    share.unwrap_or(usize::MAX).min(MAX_PARCEL_BYTES)
}

fn check_size(size: usize, limit: usize) -> Result<()> {
    if size <= limit {
        return Ok(());
    }
    Err(Error::TooLarge { size: size.try_into().unwrap_or(u32::MAX), limit: limit as u32 })
}

fn map(object: FlatObject, limit: usize) -> Result<Mapping> {
    if object.kind != FlatObject::MEMORY {
        return Err(Error::BadType);
    }
    let handle = sys::Handle(object.value as u32);
    sys::handle_adjust(handle, Adjust::AcquireStrong).map_err(super::error)?;
    // SAFETY: the count has just been taken.
    let memory = unsafe { SharedMemory::from_handle(handle.0, false) }?;
    check_size(memory.size(), limit)?;
    memory.map()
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
