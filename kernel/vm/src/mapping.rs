//! Changing what a range of a space maps. Ranges are whole pages, within the space.
//!
//! Each operation checks, then gets the tables that it will change, and only then changes them. So one
//! that fails has mapped nothing, and none allocates a frame that a TLB may still point to.

use crate::space::{SPAN, index, spans};
use crate::{Entry, Frame, Kind, Machine, Ram, Space};
use core::ops::Range;
use sys::layout::PAGE;
use sys::{Access, Error, Result};

impl Space {
    /// Makes a free range writable memory, zeroed when first touched.
    pub fn reserve(&mut self, ram: &mut Ram<impl Machine>, range: Range<usize>) -> Result<()> {
        self.check_free(ram, range.clone())?;
        for span in spans(range.clone()) {
            if span.len() < SPAN || self.slot(ram, span.start).is_valid() {
                self.own_table(ram, span.start)?;
            }
        }
        for span in spans(range) {
            let table = self.slot(ram, span.start);
            if table.is_valid() {
                for index in ram.open(table.frame(), span) {
                    ram.machine.store(table.frame(), index, Entry::reserved());
                }
            } else {
                self.set_slot(ram, span.start / SPAN, Entry::reserved());
            }
        }
        ram.machine.publish();
        Ok(())
    }

    /// Maps `frames` at a free range. They are `counted` if they came from the allocator one by one.
    pub fn map(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        mut frames: impl ExactSizeIterator<Item = Frame>,
        kind: Kind,
        counted: bool,
    ) -> Result<()> {
        let range = address..address + frames.len() * PAGE;
        let charge = if counted { frames.len() } else { 0 };
        self.check_free(ram, range.clone())?;
        for span in spans(range.clone()) {
            self.own_table(ram, span.start)?;
        }
        self.afford(charge)?;
        *self.account(address) += charge;
        ram.machine.publish();
        for span in spans(range) {
            let table = self.slot(ram, span.start).frame();
            for (index, frame) in ram.open(table, span).zip(&mut frames) {
                if counted {
                    ram.retain(frame);
                }
                ram.machine.store(table, index, Entry::page(frame, kind, counted));
            }
        }
        ram.machine.publish();
        Ok(())
    }

    /// Removes whatever is mapped in a range.
    pub fn unmap(&mut self, ram: &mut Ram<impl Machine>, range: Range<usize>) -> Result<()> {
        for span in spans(range.clone()) {
            if span.len() < SPAN && self.slot(ram, span.start) != Entry::EMPTY {
                self.own_table(ram, span.start)?;
            }
        }
        for span in spans(range) {
            let (start, table) = (span.start, self.slot(ram, span.start));
            let mut refund = 0;
            if span.len() == SPAN {
                self.set_slot(ram, start / SPAN, Entry::EMPTY);
                if table.is_valid() {
                    refund = 1;
                    ram.each_entry(table.frame(), |_, _, it| {
                        refund += usize::from(it.is_counted())
                    });
                    ram.release_table(table.frame());
                }
            } else if table.is_valid() {
                for index in span.step_by(PAGE).map(index) {
                    let entry = ram.machine.load(table.frame(), index);
                    ram.machine.store(table.frame(), index, Entry::EMPTY);
                    if entry.is_counted() {
                        ram.release(entry.frame());
                        refund += 1;
                    }
                }
            }
            *self.account(start) -= refund;
        }
        self.flush(ram);
        Ok(())
    }

    /// Changes the access to private data, all of which must be mapped.
    pub fn protect(
        &mut self,
        ram: &mut Ram<impl Machine>,
        range: Range<usize>,
        access: Access,
    ) -> Result<()> {
        for address in range.clone().step_by(PAGE) {
            match self.entry(ram, address) {
                Entry::EMPTY => return Err(Error::BadAddress),
                entry if entry.is_fixed() => return Err(Error::PermissionDenied),
                _ => {}
            }
        }
        for span in spans(range.clone()) {
            self.own_table(ram, span.start)?;
        }
        for address in range.step_by(PAGE) {
            let (table, entry) = (self.slot(ram, address).frame(), self.entry(ram, address));
            ram.machine.store(table, index(address), entry.with_access(access));
        }
        self.flush(ram);
        Ok(())
    }

    pub(crate) fn check_free(&self, ram: &Ram<impl Machine>, range: Range<usize>) -> Result<()> {
        let free = spans(range).all(|span| {
            self.slot(ram, span.start) == Entry::EMPTY
                || span.step_by(PAGE).all(|address| self.entry(ram, address) == Entry::EMPTY)
        });
        if free { Ok(()) } else { Err(Error::AddressInUse) }
    }

    /// The root's entry for an address.
    #[inline(always)]
    pub(crate) fn slot(&self, ram: &Ram<impl Machine>, address: usize) -> Entry {
        ram.machine.load(self.root, address / SPAN)
    }

    /// The page's entry, or the root's where that stands for all of its pages.
    #[inline(always)]
    pub(crate) fn entry(&self, ram: &Ram<impl Machine>, address: usize) -> Entry {
        let table = self.slot(ram, address);
        if table.is_valid() { ram.machine.load(table.frame(), index(address)) } else { table }
    }
}
