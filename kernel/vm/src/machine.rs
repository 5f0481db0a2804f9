//! What page tables need of the hardware.

use crate::Entry;
use sys::layout::PAGE;

/// An address in physical memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Physical(pub usize);

/// A page of physical memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frame(usize);

impl Frame {
    /// The frame that an address is in.
    #[inline(always)]
    pub const fn of(address: Physical) -> Self {
        Self(address.0 & !(PAGE - 1))
    }

    /// The byte that is as far into this frame as `address` is into its page.
    #[inline(always)]
    pub const fn at(self, address: usize) -> Physical {
        Physical(self.0 | address & (PAGE - 1))
    }

    /// Its first byte.
    #[inline(always)]
    pub const fn start(self) -> Physical {
        Physical(self.0)
    }

    /// The frame that is `pages` further on.
    pub const fn plus(self, pages: usize) -> Self {
        Self(self.0 + pages * PAGE)
    }
}

/// Tags an address space's entries in the TLB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Asid(pub u16);

/// Physical memory and the TLBs. This crate passes only frames that it was given, and no range that
/// crosses the end of one.
pub trait Machine {
    /// Reads an entry of a table.
    fn load(&self, table: Frame, index: usize) -> Entry;

    /// Writes an entry of a table, all at once.
    fn store(&mut self, table: Frame, index: usize, entry: Entry);

    /// Fills a frame with zeros.
    fn zero(&mut self, frame: Frame);

    /// Copies within physical memory.
    fn copy(&mut self, from: Physical, to: Physical, len: usize);

    /// Copies out of physical memory.
    fn read(&self, from: Physical, bytes: &mut [u8]);

    /// Copies into physical memory.
    fn write(&mut self, to: Physical, bytes: &[u8]);

    /// Makes all earlier writes visible to every core and its table walker.
    fn publish(&mut self);

    /// Publishes, then has every core forget one page, and waits until they have.
    fn flush_page(&mut self, asid: Asid, address: usize);

    /// The same for a whole address space, its tables included.
    fn flush_space(&mut self, asid: Asid);

    /// Makes what was written to these frames fit to run, on every core.
    fn prepare_code(&mut self, frames: impl Iterator<Item = Frame>);

    /// Whether the next allocation is to fail, as a test may have asked.
    fn refuses_allocation(&mut self) -> bool;
}
