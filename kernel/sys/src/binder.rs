//! What binder's system calls pass.

use crate::{Error, Handle, Pid, Tid, Uid};
use bytemuck::{Contiguous, Pod, Zeroable};

/// An object in a parcel, laid out as Android's `flat_binder_object`, but aligned to four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct FlatObject {
    /// One of the constants below.
    pub kind: u32,
    /// [`Self::WRITABLE`] for memory. Otherwise passed through.
    pub flags: u32,
    /// A [`crate::NodeId`] or a [`Handle`].
    pub value: u64,
    /// Set by the kernel when an object arrives home: the cookie that its node was made with.
    pub cookie: u64,
}

impl FlatObject {
    /// An object of this process. Each one that the kernel accepts is owed one release.
    pub const LOCAL: u32 = u32::from_be_bytes(*b"sb*\x85");
    /// Another process's object, held strongly.
    pub const HANDLE: u32 = u32::from_be_bytes(*b"sh*\x85");
    /// Shared memory, where Android has a file descriptor.
    pub const MEMORY: u32 = u32::from_be_bytes(*b"fd*\x85");
    /// The receiver may write to the memory. The sender must be allowed to.
    pub const WRITABLE: u32 = 1;
}

/// The one message flag that the kernel looks at. It passes the rest through.
pub const ONEWAY: u32 = 1;

/// A parcel on its way out.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing<'a> {
    /// What to do. A reply may use it as it likes.
    pub code: u32,
    /// [`ONEWAY`], and bits for the library's own use.
    pub flags: u32,
    /// The parcel, in words.
    pub data: &'a [u32],
    /// The byte offset in `data` of each [`FlatObject`], ascending.
    pub objects: &'a [u32],
}

/// A parcel's room in the receive buffer, named by its address. It keeps the parcel's objects, and
/// the one that was called, alive until it is freed; and the next oneway call to that one waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer(pub core::num::NonZeroUsize);

/// A parcel that has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Incoming {
    /// As sent.
    pub code: u32,
    /// As sent.
    pub flags: u32,
    /// Holds `words` of data and right after them `objects` offsets. It is aligned to 16 bytes.
    pub buffer: Buffer,
    /// The length of the data.
    pub words: u32,
    /// The number of objects.
    pub objects: u32,
}

/// Why a parcel was not delivered, or a call not answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The cause.
    pub error: Error,
    /// For [`Error::TooLarge`] and [`Error::ReceiverFull`], the bytes asked for.
    pub needed: u32,
    /// For the same two, the bytes that were to be had.
    pub available: u32,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, needed: 0, available: 0 }
    }
}

/// Says that no other process holds a node any more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release {
    /// The node's cookie.
    pub cookie: u64,
    /// How many times it was accepted as [`FlatObject::LOCAL`] since its last release. A count,
    /// because the node may be on its way out again by the time this is read.
    pub count: u64,
}

/// The releases that come with a reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Releases {
    /// There are none.
    None,
    /// There was just this one, most often of an object in the call.
    One(Release),
    /// There may be some: fetch them with `node_take_released`.
    Waiting,
}

/// What a thread wakes up with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The answer to the thread's innermost call.
    Reply {
        /// The answer.
        parcel: Incoming,
        /// Those that no thread of the pool has taken, as in a process that has no pool.
        releases: Releases,
    },
    /// A call to serve. Unless it is oneway, the thread's next `receive` must carry its reply.
    Call {
        /// The cookie of the node that was called.
        cookie: u64,
        /// The arguments.
        parcel: Incoming,
        /// The caller, for oneway calls too.
        pid: Pid,
        /// The caller.
        uid: Uid,
    },
    /// The oneway call, or the reply sent with a deadline in the past, is on its way.
    Sent,
    /// The parcel that was given is not sent, and none of its objects is counted. If it was a
    /// reply, the caller has the same failure, and this thread has not waited.
    Refused(Failure),
    /// The thread's innermost call went out but has no answer, or its wait for work timed out.
    Failed(Failure),
    /// No other process holds the node any more.
    Released(Release),
    /// A process has died. The link is used up.
    Died {
        /// The link's cookie.
        cookie: u64,
    },
}

/// An [`Event`] as it is in the registers, which is far cheaper to pass on.
#[derive(Clone, Copy, Debug)]
pub struct Encoded(pub(crate) [u64; 6]);

impl Encoded {
    /// What it says.
    #[inline(always)]
    pub fn event(self) -> Event {
        Event::decode(self.0)
    }
}

fn pack(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

fn high(word: u64) -> u32 {
    (word >> 32) as u32
}

impl Event {
    /// Writes the form that fits `x0..x5`.
    #[inline(always)]
    pub fn encode(self, x: &mut [u64; 6]) {
        let mut put_parcel = |parcel: Incoming| {
            x[3] = pack(parcel.code, parcel.flags);
            x[4] = parcel.buffer.0.get() as u64;
            x[5] = pack(parcel.words, parcel.objects);
        };
        let failed = |kind, f: Failure| (kind, f.error as u64, pack(f.needed, f.available));
        (x[0], x[1], x[2]) = match self {
            Self::Reply { parcel, releases } => {
                put_parcel(parcel);
                match releases {
                    Releases::None => (0, 0, 0),
                    Releases::One(Release { cookie, count }) => (7, cookie, count),
                    Releases::Waiting => (8, 0, 0),
                }
            }
            Self::Call { cookie, parcel, pid, uid } => {
                put_parcel(parcel);
                (1, cookie, pack(pid.0, uid.0))
            }
            Self::Sent => (2, 0, 0),
            Self::Refused(failure) => failed(3, failure),
            Self::Failed(failure) => failed(4, failure),
            Self::Released(Release { cookie, count }) => (5, cookie, count),
            Self::Died { cookie } => (6, cookie, 0),
        };
    }

    /// The inverse of [`Self::encode`].
    #[inline(always)]
    pub fn decode(x: [u64; 6]) -> Self {
        let parcel = || Incoming {
            code: x[3] as u32,
            flags: high(x[3]),
            buffer: Buffer((x[4] as usize).try_into().unwrap_or(core::num::NonZeroUsize::MIN)),
            words: x[5] as u32,
            objects: high(x[5]),
        };
        let failure = || Failure {
            error: Error::from_integer(x[1] as u8).unwrap_or(Error::InvalidArgument),
            needed: x[2] as u32,
            available: high(x[2]),
        };
        let release = Release { cookie: x[1], count: x[2] };
        match x[0] {
            0 => Self::Reply { parcel: parcel(), releases: Releases::None },
            1 => Self::Call {
                cookie: x[1],
                parcel: parcel(),
                pid: Pid(x[2] as u32),
                uid: Uid(high(x[2])),
            },
            2 => Self::Sent,
            3 => Self::Refused(failure()),
            4 => Self::Failed(failure()),
            5 => Self::Released(release),
            6 => Self::Died { cookie: x[1] },
            7 => Self::Reply { parcel: parcel(), releases: Releases::One(release) },
            _ => Self::Reply { parcel: parcel(), releases: Releases::Waiting },
        }
    }
}

/// A change to a handle's counts. The handle goes when both reach zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Adjust {
    /// With only a weak count, this works while some other process holds the object strongly.
    AcquireStrong,
    /// Undoes one `AcquireStrong`.
    ReleaseStrong,
    /// Keeps the handle's number and identity, but not the object.
    AcquireWeak,
    /// Undoes one `AcquireWeak`.
    ReleaseWeak,
}

/// Whose death to be told of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The owner of an object.
    Owner(Handle),
    /// A process by number; for the system's uids only.
    Process(Pid),
}

/// A process's binder state.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct ProcessState {
    pub nodes: u32,
    pub handles: u32,
    pub links: u32,
    /// Parcels in its receive buffer.
    pub buffers: u32,
    pub buffer_bytes: u32,
    /// Calls that no thread has taken yet.
    pub queued: u32,
    pub pool_threads: u32,
    pub pool_idle: u32,
    pub pool_max: u32,
}

/// A call that has not been answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct PendingCall {
    /// The thread that waits.
    pub caller: Tid,
    /// The process that it waits on.
    pub callee: Pid,
    /// The thread that serves the call, or zero while it is queued.
    pub server: Tid,
    /// The call's code.
    pub code: u32,
}
