//! Page-table entries: ARMv8's format for the 4 KiB granule, and our use of its spare bits.

use crate::{Frame, Physical};
use sys::Access;

/// Valid, and a table at the first level or a page at the last.
const VALID: u64 = 0b11;
/// An index into MAIR_EL1. Zero is cacheable RAM.
const MEMORY_TYPE: u64 = 0b111 << 2;
const DEVICE: u64 = 1 << 2;
const UNCACHED: u64 = 2 << 2;
const USER: u64 = 1 << 6;
const READ_ONLY: u64 = 1 << 7;
const INNER_SHAREABLE: u64 = 0b11 << 8;
const ACCESSED: u64 = 1 << 10;
const NOT_GLOBAL: u64 = 1 << 11;
const ADDRESS: u64 = 0xFFFF_FFFF_F000;
const NO_KERNEL_EXECUTE: u64 = 1 << 53;
const NO_USER_EXECUTE: u64 = 1 << 54;
/// In a table's entry: no page under it can be written. This is how a table is shared.
const TABLE_READ_ONLY: u64 = 1 << 62;

/// The process may write, even if the hardware is told otherwise until the page is its own.
const MAY_WRITE: u64 = 1 << 55;
/// The frame is not the allocator's, and has no count.
const FOREIGN: u64 = 1 << 56;
/// The access is for good.
const FIXED: u64 = 1 << 57;
/// In an entry that is not valid, at either level: zeroed memory, once it is touched.
const RESERVED: u64 = 1 << 58;

const PAGE: u64 = VALID | USER | INNER_SHAREABLE | ACCESSED | NOT_GLOBAL | NO_KERNEL_EXECUTE;

/// What a mapping of given frames is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// To run.
    Code,
    /// The process's own data: a frame that others hold is copied on write.
    Private(Access),
    /// Data that all who map it see.
    Shared(Access),
    /// A device's registers.
    Device,
    /// Memory that a device reads behind the caches' back.
    Uncached,
}

/// An entry of either level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(pub u64);

impl Entry {
    pub(crate) const EMPTY: Self = Self(0);

    pub(crate) fn table(frame: Frame) -> Self {
        Self(frame.start().0 as u64 | VALID)
    }

    pub(crate) fn reserved() -> Self {
        Self(RESERVED | MAY_WRITE)
    }

    /// Data in a frame that nobody else holds.
    pub(crate) fn own(frame: Frame, access: Access) -> Self {
        let access = if access == Access::Write { MAY_WRITE } else { READ_ONLY };
        Self(frame.start().0 as u64 | PAGE | NO_USER_EXECUTE | access)
    }

    pub(crate) fn page(frame: Frame, kind: Kind, counted: bool) -> Self {
        let bits = match kind {
            Kind::Code => Self::own(frame, Access::Read).0 & !NO_USER_EXECUTE | FIXED,
            Kind::Private(access) => Self::own(frame, access).0 | READ_ONLY,
            Kind::Shared(access) => Self::own(frame, access).0 | FIXED,
            Kind::Device => Self::own(frame, Access::Write).0 | FIXED | DEVICE,
            Kind::Uncached => Self::own(frame, Access::Write).0 | FIXED | UNCACHED,
        };
        Self(if counted { bits } else { bits | FOREIGN })
    }

    /// Whether the hardware follows it.
    pub fn is_valid(self) -> bool {
        self.0 & 1 != 0
    }

    /// What it points to.
    pub fn frame(self) -> Frame {
        Frame::of(Physical((self.0 & ADDRESS) as usize))
    }

    /// Whether the hardware refuses writes, to this page or under this table.
    pub fn refuses_writes(self) -> bool {
        self.0 & (READ_ONLY | TABLE_READ_ONLY) != 0
    }

    /// Whether it is a page that can be run.
    pub fn is_code(self) -> bool {
        self.0 & (1 | NO_USER_EXECUTE) == 1
    }

    /// Whether it holds a count of its frame.
    pub(crate) fn is_counted(self) -> bool {
        self.0 & (1 | FOREIGN) == 1
    }

    /// Whether it is a page that the kernel can reach too.
    pub(crate) fn is_ram(self) -> bool {
        self.0 & (1 | MEMORY_TYPE) == 1
    }

    pub(crate) fn is_fixed(self) -> bool {
        self.0 & FIXED != 0
    }

    pub(crate) fn access(self) -> Access {
        if self.0 & MAY_WRITE != 0 { Access::Write } else { Access::Read }
    }

    /// A page that may be written is left to fault, which finds out whether to copy it.
    pub(crate) fn with_access(self, access: Access) -> Self {
        let may_write = if access == Access::Write { MAY_WRITE } else { 0 };
        Self(self.0 & !MAY_WRITE | may_write).write_protected()
    }

    pub(crate) fn write_protected(self) -> Self {
        Self(self.0 | READ_ONLY)
    }

    pub(crate) fn shared_table(self) -> Self {
        Self(self.0 | TABLE_READ_ONLY)
    }
}
