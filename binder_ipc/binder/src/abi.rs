//! What passes between this library and its transport. Only a runtime has any use for it.
//!
//! An app's process holds two copies of this library, built by different compilers: the
//! framework's and the app's own. They share one [`Transport`] and call each other's objects, so all
//! that is here is `#[repr(C)]` and fixed for good. Tables start with their size, and only grow.

use crate::{Error, Result};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicPtr, AtomicU64, AtomicUsize, Ordering, fence};

/// In [`Message::flags`]: the caller does not wait.
pub const ONEWAY: u32 = 1;
/// In [`Message::flags`]: the reply is a failure, and its words are those of an [`Outcome`].
pub const FAILURE: u32 = 8;

/// An object in a parcel: Android's `flat_binder_object`, aligned to four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, packed(4))]
pub struct FlatObject {
    /// One of the constants below.
    pub kind: u32,
    /// [`Self::WRITABLE`], or nothing.
    pub flags: u32,
    /// A [`Node::id`] or a handle.
    pub value: u64,
    /// The address of a local object's [`Node`].
    pub cookie: u64,
}

impl FlatObject {
    /// An object of this process.
    pub const LOCAL: u32 = u32::from_be_bytes(*b"sb*\x85");
    /// Another process's object.
    pub const HANDLE: u32 = u32::from_be_bytes(*b"sh*\x85");
    /// Shared memory, where Android has a file descriptor.
    pub const MEMORY: u32 = u32::from_be_bytes(*b"fd*\x85");
    /// The receiver may write to the memory.
    pub const WRITABLE: u32 = 1;
    /// Its length in a parcel.
    pub const WORDS: usize = size_of::<Self>() / 4;

    /// The object that starts `offset` bytes into `data`, which must hold it.
    #[inline]
    pub fn at(data: &[u32], offset: u32) -> Self {
        *bytemuck::from_bytes(bytemuck::cast_slice(&data[offset as usize / 4..][..Self::WORDS]))
    }
}

/// A parcel, on loan. While it is *valid*, its words do not change, and each offset names a
/// [`FlatObject`] among them that something keeps alive.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Message {
    /// What to do; zero in a reply.
    pub code: u32,
    /// [`ONEWAY`] or [`FAILURE`].
    pub flags: u32,
    /// The parcel.
    pub data: *const u32,
    /// Its length.
    pub words: usize,
    /// The byte offset of each object, ascending.
    pub offsets: *const u32,
    /// How many there are.
    pub objects: usize,
    /// For the lender's own use.
    pub loan: usize,
}

impl Message {
    /// Lends `data` and `offsets`.
    #[inline]
    pub const fn new(code: u32, flags: u32, data: &[u32], offsets: &[u32]) -> Self {
        let (words, objects) = (data.len(), offsets.len());
        Self {
            code,
            flags,
            data: data.as_ptr(),
            words,
            offsets: offsets.as_ptr(),
            objects,
            loan: 0,
        }
    }

    /// The data and the offsets.
    ///
    /// # Safety
    /// The message must be valid for `'a`.
    #[inline]
    pub unsafe fn parts<'a>(&self) -> (&'a [u32], &'a [u32]) {
        use core::slice::from_raw_parts;
        // SAFETY: passed on to the caller.
        unsafe {
            (from_raw_parts(self.data, self.words), from_raw_parts(self.offsets, self.objects))
        }
    }
}

/// Success, or an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[must_use]
pub struct Outcome {
    /// Zero, or [`Error::code`].
    pub code: i32,
    /// The bytes asked for, if the error has sizes.
    pub needed: u32,
    /// The bytes that were to be had.
    pub available: u32,
}

impl Outcome {
    /// Success.
    pub const OK: Self = Self { code: 0, needed: 0, available: 0 };

    /// The same in Rust's terms.
    #[inline]
    pub fn into_result(self) -> Result<()> {
        if self.code == 0 { Ok(()) } else { Err(Error::from_outcome(self)) }
    }
}

impl From<Result<()>> for Outcome {
    #[inline]
    fn from(result: Result<()>) -> Self {
        result.map_or_else(Error::outcome, |()| Self::OK)
    }
}

/// The head of a local object. Whoever holds a count may change the counts, as with an `Arc`.
#[derive(Debug)]
#[repr(C)]
pub struct Node {
    /// The functions of the library that made the object.
    pub class: &'static NodeClass,
    /// At zero the object is dropped.
    pub strong: AtomicUsize,
    /// At zero the memory is freed. The strong counts share one.
    pub weak: AtomicUsize,
    /// The transport's name for the object, or zero before [`Transport::publish`].
    pub id: AtomicU64,
}

/// How a [`Node`] is used.
#[derive(Debug)]
#[repr(C)]
pub struct NodeClass {
    /// The size of this table.
    pub size: usize,
    /// Serves a valid request. Last of all it answers, even if the call is oneway.
    pub transact: unsafe extern "C" fn(NonNull<Node>, &Message, NonNull<Responder>),
    /// Drops the object.
    pub drop: unsafe extern "C" fn(NonNull<Node>),
    /// Frees the memory.
    pub free: unsafe extern "C" fn(NonNull<Node>),
}

impl Node {
    /// Takes one more strong count.
    #[inline]
    pub fn acquire(&self) {
        self.strong.fetch_add(1, Ordering::Relaxed);
    }

    /// Gives up strong counts.
    ///
    /// # Safety
    /// The caller must own that many.
    #[inline]
    pub unsafe fn release(node: NonNull<Self>, count: usize) {
        // SAFETY: the caller's counts keep the node, and then the weak count that they shared.
        unsafe {
            if node.as_ref().strong.fetch_sub(count, Ordering::Release) == count {
                fence(Ordering::Acquire);
                (node.as_ref().class.drop)(node);
                Self::release_weak(node);
            }
        }
    }

    /// Gives up a weak count.
    ///
    /// # Safety
    /// The caller must own one.
    pub unsafe fn release_weak(node: NonNull<Self>) {
        // SAFETY: the caller's count keeps the node, and after the last nobody else can reach it.
        unsafe {
            if node.as_ref().weak.fetch_sub(1, Ordering::AcqRel) == 1 {
                (node.as_ref().class.free)(node);
            }
        }
    }
}

/// The head of whatever awaits a call's answer.
#[derive(Debug)]
#[repr(C)]
pub struct Responder {
    /// Takes a valid reply, once. From then on the request and the node may be gone. If the reply
    /// has no objects, this may not return until the thread has more work.
    pub answer: unsafe extern "C" fn(NonNull<Responder>, &Message),
}

/// The head of whatever awaits a process's death.
#[derive(Debug)]
#[repr(C)]
pub struct Notice {
    /// Frees the notice, and acts on it if `died`.
    pub finish: unsafe extern "C" fn(NonNull<Notice>, died: bool),
}

/// A change to a handle's counts.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Adjust {
    /// Takes a strong count, where the caller or a valid message has one.
    Acquire = 0,
    Release = 1,
    AcquireWeak = 2,
    ReleaseWeak = 3,
    /// Takes a strong count, where the caller has a weak one. Only this can fail.
    Upgrade = 4,
}

/// Whom a thread works for.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Identity {
    pub pid: u32,
    pub uid: u32,
}

/// What a handle to shared memory gives.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct MemoryInfo {
    /// In bytes.
    pub len: usize,
    /// Whether the bytes can never change.
    pub sealed: bool,
}

/// The way to other processes. A handle is a `u32`; handle zero is servicemanager and not counted.
#[derive(Debug)]
#[repr(C)]
pub struct Transport {
    /// The size of this table.
    pub size: usize,
    /// Sends a valid request, and unless it is oneway lends the reply until `finish`.
    pub transact: unsafe extern "C" fn(handle: u32, &Message, reply: &mut Message) -> Outcome,
    /// Takes back a reply.
    pub finish: unsafe extern "C" fn(reply: &Message),
    /// Sets a live node's id. The transport takes strong counts while other processes hold it.
    pub publish: unsafe extern "C" fn(NonNull<Node>) -> Outcome,
    /// Forgets the id of a node whose object is being dropped.
    pub retire: unsafe extern "C" fn(id: u64),
    /// Changes a handle's counts, and says whether it could.
    pub adjust: unsafe extern "C" fn(handle: u32, Adjust) -> bool,
    /// Takes a notice, to finish it when the handle's owner dies. The link's number is never reused.
    pub link: unsafe extern "C" fn(handle: u32, NonNull<Notice>, link: &mut u64) -> Outcome,
    /// Gives a link's notice back, or returns false if it is too late.
    pub unlink: unsafe extern "C" fn(link: u64) -> bool,
    /// Whom this thread works for: its caller, or else its own process.
    pub caller: extern "C" fn() -> Identity,
    /// Changes that, to the process itself if given nothing.
    pub set_caller: extern "C" fn(Option<&Identity>),
    /// Sets how long this thread's calls wait, `u64::MAX` being for ever, and returns the old value.
    pub swap_timeout: extern "C" fn(nanoseconds: u64) -> u64,
    /// Makes zeroed, writable shared memory, with one strong count.
    pub memory_create: extern "C" fn(len: usize, handle: &mut u32) -> Outcome,
    /// Describes shared memory.
    pub memory_info: extern "C" fn(handle: u32, &mut MemoryInfo) -> Outcome,
    /// Makes shared memory that nobody has mapped read-only for good.
    pub memory_seal: extern "C" fn(handle: u32) -> Outcome,
    /// Maps the first `len` bytes of shared memory, at the start of a page.
    pub memory_map: extern "C" fn(handle: u32, len: usize, write: bool, &mut *mut u8) -> Outcome,
    /// Undoes one `memory_map`.
    pub memory_unmap: unsafe extern "C" fn(address: *mut u8, len: usize),
}

static TRANSPORT: AtomicPtr<Transport> = AtomicPtr::new(ptr::null_mut());

/// Connects this copy of the library to other processes.
///
/// # Safety
/// The table must do as its fields say, and no other may have been installed.
pub unsafe fn install(transport: &'static Transport) {
    TRANSPORT.store(ptr::from_ref(transport).cast_mut(), Ordering::Release);
}

#[inline]
pub(crate) fn transport() -> Result<&'static Transport> {
    // SAFETY: `install` stores only a `&'static`.
    unsafe { TRANSPORT.load(Ordering::Acquire).as_ref() }.ok_or(Error::NoTransport)
}
