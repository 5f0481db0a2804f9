//! An address space, from its start by `new` or `fork` to its end.

use crate::{Asid, Entry, Frame, Machine, Ram};
use core::iter;
use core::ops::Range;
use sys::layout::{PAGE, PRIVATE, RECEIVE_BUFFER};
use sys::{Error, Result};

/// Entries in a table.
pub(crate) const ENTRIES: usize = 512;
/// What one last-level table maps.
pub(crate) const SPAN: usize = ENTRIES * PAGE;
/// Entries for each bit of a table's [`note`](crate::FrameInfo::note).
const GROUP: usize = ENTRIES / u32::BITS as usize;
/// The root's entries that `fork` copies.
const PRIVATE_SLOTS: usize = PRIVATE.end / SPAN;
const _: () = assert!(PRIVATE_SLOTS.is_multiple_of(64));
const _: () = assert!(RECEIVE_BUFFER.start / SPAN == RECEIVE_BUFFER.end / SPAN);

/// How much memory a space may take.
#[derive(Clone, Copy, Debug)]
pub struct Quota {
    /// The most pages that it may be charged.
    pub pages: usize,
    /// Frames that it must leave free for others.
    pub keep_free: usize,
}

/// A space's pages, its tables included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// All that it maps.
    pub resident: u32,
    /// Those that nobody else holds.
    pub private: u32,
}

/// A process's address space. It must be given to [`Space::destroy`].
#[must_use]
pub struct Space {
    pub(crate) root: Frame,
    pub(crate) asid: Asid,
    /// Its limits.
    pub quota: Quota,
    /// A bit for each entry of the root that is not empty.
    slots: [u64; ENTRIES / 64],
    /// Counted frames that it maps, and its tables: in the private half, and in the shared.
    charged: [usize; 2],
    /// The table that maps the receive buffer, once there is a page in that. No fork shares it.
    pub(crate) buffer_table: Option<Frame>,
}

/// The positions of the bits that are set.
fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// The index of an address in its last-level table.
pub(crate) fn index(address: usize) -> usize {
    address / PAGE % ENTRIES
}

impl<M: Machine> Ram<'_, M> {
    /// Calls `visit` with each entry of a last-level table that is not empty.
    #[inline(always)]
    pub(crate) fn each_entry(
        &mut self,
        table: Frame,
        mut visit: impl FnMut(&mut Self, usize, Entry),
    ) {
        for group in bits(self.info(table).note.into()) {
            for index in (0..GROUP).map(|offset| group * GROUP + offset) {
                let entry = self.machine.load(table, index);
                if entry != Entry::EMPTY {
                    visit(self, index, entry);
                }
            }
        }
    }

    /// Fills an entry of a last-level table that may have been empty.
    #[inline]
    pub(crate) fn fill(&mut self, table: Frame, index: usize, entry: Entry) {
        self.info(table).note |= 1 << (index / GROUP);
        self.machine.store(table, index, entry);
    }

    /// Notes that the entries for a span, which may have been empty, are about to be filled.
    #[inline]
    pub(crate) fn open(&mut self, table: Frame, span: Range<usize>) -> Range<usize> {
        let entries = index(span.start)..index(span.start) + span.len() / PAGE;
        let groups = (1_u64 << entries.end.div_ceil(GROUP)) - (1 << (entries.start / GROUP));
        self.info(table).note |= groups as u32;
        entries
    }

    /// Lets go of a last-level table, and if nobody else has it, of its pages.
    pub(crate) fn release_table(&mut self, table: Frame) {
        if self.holders(table) == 1 {
            self.each_entry(table, |ram, _, entry| {
                if entry.is_counted() {
                    ram.release(entry.frame());
                }
            });
        }
        self.release(table);
    }
}

impl Space {
    /// An empty space. No TLB may hold anything for `asid`, as none does after [`Self::destroy`].
    pub fn new(ram: &mut Ram<impl Machine>, asid: Asid, quota: Quota) -> Result<Self> {
        let root = ram.allocate_zeroed(quota.keep_free)?;
        ram.machine.publish();
        Ok(Self { root, asid, quota, slots: [0; _], charged: [0, 1], buffer_table: None })
    }

    /// A copy of the private half. The two share its last-level tables, read-only, so the cost is a few
    /// instructions for each 2 MiB. Whichever first changes a table gets a copy of it.
    pub fn fork(&mut self, ram: &mut Ram<impl Machine>, asid: Asid) -> Result<Self> {
        let mut child = Self::new(ram, asid, self.quota)?;
        for word in 0..PRIVATE_SLOTS / 64 {
            child.slots[word] = self.slots[word];
            for slot in bits(self.slots[word]).map(|bit| 64 * word + bit) {
                let mut entry = ram.machine.load(self.root, slot);
                if entry.is_valid() {
                    entry = entry.shared_table();
                    ram.retain(entry.frame());
                    ram.machine.store(self.root, slot, entry);
                }
                ram.machine.store(child.root, slot, entry);
            }
        }
        child.charged[0] = self.charged[0];
        self.flush(ram);
        Ok(child)
    }

    /// Gives back all that it has. No core may be using it.
    pub fn destroy(self, ram: &mut Ram<impl Machine>) {
        self.flush(ram);
        for slot in self.used_slots() {
            let entry = ram.machine.load(self.root, slot);
            if entry.is_valid() {
                ram.release_table(entry.frame());
            }
        }
        ram.release(self.root);
    }

    /// The value of TTBR0_EL1 that makes it a core's.
    pub fn translation_base(&self) -> u64 {
        u64::from(self.asid.0) << 48 | self.root.start().0 as u64
    }

    /// The pages that count against its quota.
    pub fn charged(&self) -> usize {
        self.charged[0] + self.charged[1]
    }

    /// Charges it for pages that it does not map.
    pub fn charge(&mut self, pages: usize) -> Result<()> {
        self.afford(pages)?;
        self.charged[1] += pages;
        Ok(())
    }

    /// Undoes [`Self::charge`].
    pub fn refund(&mut self, pages: usize) {
        self.charged[1] -= pages;
    }

    /// Counts its pages, by walking its tables.
    pub fn usage(&self, ram: &mut Ram<impl Machine>) -> Usage {
        let mut usage = Usage { resident: 1, private: 1 };
        for slot in self.used_slots() {
            let table = ram.machine.load(self.root, slot);
            if !table.is_valid() {
                continue;
            }
            let own_table = ram.holders(table.frame()) == 1;
            usage.resident += 1;
            usage.private += u32::from(own_table);
            ram.each_entry(table.frame(), |ram, _, entry| {
                let own = own_table && entry.is_counted() && ram.holders(entry.frame()) == 1;
                usage.resident += u32::from(entry.is_valid());
                usage.private += u32::from(own);
            });
        }
        usage
    }

    pub(crate) fn afford(&self, pages: usize) -> Result<()> {
        if self.charged() + pages <= self.quota.pages { Ok(()) } else { Err(Error::LimitReached) }
    }

    /// The charge for the half that `address` is in.
    pub(crate) fn account(&mut self, address: usize) -> &mut usize {
        &mut self.charged[usize::from(address >= PRIVATE.end)]
    }

    fn used_slots(&self) -> impl Iterator<Item = usize> + use<> {
        let words = self.slots.into_iter().enumerate();
        words.flat_map(|(word, used)| bits(used).map(move |bit| 64 * word + bit))
    }

    pub(crate) fn set_slot(&mut self, ram: &mut Ram<impl Machine>, slot: usize, entry: Entry) {
        let (word, bit) = (&mut self.slots[slot / 64], 1 << (slot % 64));
        *word = if entry == Entry::EMPTY { *word & !bit } else { *word | bit };
        ram.machine.store(self.root, slot, entry);
    }

    pub(crate) fn flush(&self, ram: &mut Ram<impl Machine>) {
        ram.traffic.tlb_flushes += 1;
        ram.machine.flush_space(self.asid);
    }

    pub(crate) fn flush_page(&self, ram: &mut Ram<impl Machine>, address: usize) {
        ram.traffic.tlb_flushes += 1;
        ram.machine.flush_page(self.asid, address);
    }

    /// The last-level table for `address`, made or unshared if need be. This comes before any change
    /// to a table, and before any write through one.
    #[inline]
    pub(crate) fn own_table(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
    ) -> Result<Frame> {
        let entry = ram.machine.load(self.root, address / SPAN);
        match (entry.is_valid(), entry.refuses_writes()) {
            (true, false) => Ok(entry.frame()),
            (true, true) => self.unshare_table(ram, address / SPAN, entry.frame()),
            (false, _) => self.create_table(ram, address, entry),
        }
    }

    fn create_table(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        reservation: Entry,
    ) -> Result<Frame> {
        self.afford(1)?;
        let table = ram.allocate_zeroed(self.quota.keep_free)?;
        *self.account(address) += 1;
        if reservation != Entry::EMPTY {
            ram.info(table).note = u32::MAX;
            (0..ENTRIES).for_each(|index| ram.machine.store(table, index, reservation));
        }
        ram.machine.publish();
        self.set_slot(ram, address / SPAN, Entry::table(table));
        Ok(table)
    }

    fn unshare_table(
        &mut self,
        ram: &mut Ram<impl Machine>,
        slot: usize,
        shared: Frame,
    ) -> Result<Frame> {
        if ram.holders(shared) == 1 {
            ram.machine.store(self.root, slot, Entry::table(shared));
            self.flush(ram);
            return Ok(shared);
        }
        let table = ram.allocate_zeroed(self.quota.keep_free)?;
        ram.info(table).note = ram.info(shared).note;
        ram.each_entry(shared, |ram, index, mut entry| {
            if entry.is_counted() {
                // In the old table too, for whoever is left with it. Its sharers cannot write through
                // it now, so their TLBs need no flush.
                entry = entry.write_protected();
                ram.machine.store(shared, index, entry);
                ram.retain(entry.frame());
            }
            ram.machine.store(table, index, entry);
        });
        ram.release(shared);
        // Break before make.
        ram.machine.store(self.root, slot, Entry::EMPTY);
        self.flush(ram);
        ram.machine.store(self.root, slot, Entry::table(table));
        ram.machine.publish();
        Ok(table)
    }
}

/// The parts of `range` that each lie under one last-level table.
pub(crate) fn spans(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let slots = range.start / SPAN..range.end.div_ceil(SPAN);
    slots.map(move |slot| range.start.max(slot * SPAN)..range.end.min((slot + 1) * SPAN))
}
