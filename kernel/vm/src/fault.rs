//! Making a page what it was promised to be: zeroed, or the process's own.

use crate::space::index;
use crate::{Entry, Frame, Kind, Machine, Ram, Space};
use sys::layout::{END, PAGE, RECEIVE_BUFFER, STACK_GUARD, STACK_SLOT, STACKS};
use sys::{Access, Error, Result};

/// What was tried on an address.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    Read,
    Write,
    Execute,
}

impl Space {
    /// Whether touching `address` means that a stack has overflowed.
    pub fn is_stack_guard(address: usize) -> bool {
        STACKS.contains(&address) && address % STACK_SLOT < STACK_GUARD
    }

    /// Makes `touch` work at `address`, or fails with `BadAddress` if the process may not do that.
    /// It may work already, if another thread got here first.
    pub fn fault(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        touch: Touch,
    ) -> Result<()> {
        if address >= END {
            return Err(Error::BadAddress);
        }
        let mut entry = self.entry(ram, address);
        if entry == Entry::EMPTY && STACKS.contains(&address) && !Self::is_stack_guard(address) {
            entry = Entry::reserved();
        }
        let allowed = match touch {
            Touch::Read => entry != Entry::EMPTY,
            Touch::Write => entry.access() == Access::Write,
            Touch::Execute => entry.is_code(),
        };
        if !allowed {
            return Err(Error::BadAddress);
        }
        ram.traffic.page_faults += 1;
        if !entry.is_valid() {
            self.add_zeroed(ram, address, |frame| Entry::own(frame, entry.access()))?;
        } else if touch == Touch::Write {
            self.make_writable(ram, address)?;
        }
        Ok(())
    }

    /// Backs a page of the receive buffer, which the process can only read.
    pub(crate) fn add_buffer_page(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
    ) -> Result<Frame> {
        assert!(RECEIVE_BUFFER.contains(&address));
        let entry = |frame| Entry::page(frame, Kind::Shared(Access::Read), true);
        let frame = self.add_zeroed(ram, address, entry)?;
        self.buffer_table = Some(self.slot(ram, address).frame());
        Ok(frame)
    }

    fn add_zeroed(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        entry: impl FnOnce(Frame) -> Entry,
    ) -> Result<Frame> {
        let table = self.own_table(ram, address)?;
        self.afford(1)?;
        let frame = ram.allocate_zeroed(self.quota.keep_free)?;
        *self.account(address) += 1;
        ram.machine.publish();
        ram.fill(table, index(address), entry(frame));
        ram.machine.publish();
        Ok(frame)
    }

    fn make_writable(&mut self, ram: &mut Ram<impl Machine>, address: usize) -> Result<()> {
        let (table, index) = (self.own_table(ram, address)?, index(address));
        let entry = ram.machine.load(table, index);
        if !entry.refuses_writes() {
            return Ok(());
        }
        if entry.is_counted() && ram.holders(entry.frame()) == 1 {
            ram.machine.store(table, index, Entry::own(entry.frame(), Access::Write));
            self.flush_page(ram, address);
            return Ok(());
        }

        let charge = usize::from(!entry.is_counted());
        self.afford(charge)?;
        let copy = ram.allocate(self.quota.keep_free)?;
        *self.account(address) += charge;
        ram.copy(entry.frame().start(), copy.start(), PAGE);
        // Break before make.
        ram.machine.store(table, index, Entry::EMPTY);
        self.flush_page(ram, address);
        ram.machine.store(table, index, Entry::own(copy, Access::Write));
        ram.machine.publish();
        if entry.is_counted() {
            ram.release(entry.frame());
        }
        Ok(())
    }
}
