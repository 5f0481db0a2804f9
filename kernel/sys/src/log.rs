//! The two logs that the kernel keeps, each a ring of records.

use crate::{Instant, Pid, Tid, Uid};
use bytemuck::{Contiguous, Pod, Zeroable};

/// Which log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Buffer {
    /// What processes write: a tag, then a message.
    Main,
    /// What the kernel writes: each record is one `defmt` frame in the raw encoding.
    Kernel,
}

/// How much a record matters, with Android's numbers.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Contiguous)]
#[repr(u8)]
pub enum Level {
    Verbose = 2,
    Debug,
    Info,
    Warn,
    Error,
    Fatal,
}

/// Comes before a record's bytes. The kernel fills it in, so a writer cannot pose as another.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    pub time: Instant,
    pub pid: Pid,
    pub tid: Tid,
    pub uid: Uid,
    /// Bytes that follow, of which the first `tag_len` are the tag.
    pub len: u16,
    pub tag_len: u8,
    /// A [`Level`].
    pub level: u8,
}

/// A reader's place in a log. The default is the oldest record that is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cursor(pub u64);
