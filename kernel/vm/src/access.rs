//! The kernel's way into a process's memory.
//!
//! The kernel never follows a process's pointer. It walks the tables, as the hardware would for that
//! process, and goes through its own mapping of the frame. So a wild pointer is an error and no fault.

use crate::space::index;
use crate::{Machine, Physical, Ram, Space, Touch};
use core::ops::Range;
use sys::layout::{END, PAGE, RECEIVE_BUFFER};
use sys::{Access, Error, Result};

/// The bytes from `address` to the end of its page.
#[inline(always)]
pub fn rest_of_page(address: usize) -> usize {
    PAGE - address % PAGE
}

/// Calls `visit` with the address and the range of each part of `len` bytes that is in one page.
#[inline(always)]
pub(crate) fn by_page(
    address: usize,
    len: usize,
    mut visit: impl FnMut(usize, Range<usize>) -> Result<()>,
) -> Result<()> {
    let mut done = 0;
    while done < len {
        let at = address.wrapping_add(done);
        let end = len.min(done + rest_of_page(at));
        visit(at, done..end)?;
        done = end;
    }
    Ok(())
}

impl<M: Machine> Ram<'_, M> {
    /// Copies within physical memory, and counts it.
    #[inline(always)]
    pub fn copy(&mut self, from: Physical, to: Physical, len: usize) {
        self.traffic.bytes_copied += len as u64;
        self.machine.copy(from, to, len);
    }
}

impl Space {
    /// Where a byte is that the process could access itself.
    #[inline(always)]
    pub fn locate(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        access: Access,
    ) -> Result<Physical> {
        self.translate(ram, address, access).map_or_else(|| self.fault_in(ram, address, access), Ok)
    }

    #[cold]
    fn fault_in(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        access: Access,
    ) -> Result<Physical> {
        self.fault(ram, address, if access == Access::Write { Touch::Write } else { Touch::Read })?;
        self.translate(ram, address, access).ok_or(Error::BadAddress)
    }

    /// Where a byte of the receive buffer is, which only the kernel writes.
    #[inline(always)]
    pub fn locate_buffer(
        &mut self,
        ram: &mut Ram<impl Machine>,
        offset: usize,
    ) -> Result<Physical> {
        match self.found_in_buffer(ram, offset) {
            Some(byte) => Ok(byte),
            None => Ok(self.add_buffer_page(ram, RECEIVE_BUFFER.start + offset)?.at(offset)),
        }
    }

    /// The same, if its page is there already.
    #[inline(always)]
    pub fn found_in_buffer(&self, ram: &Ram<impl Machine>, offset: usize) -> Option<Physical> {
        let table = self.buffer_table.filter(|_| offset < RECEIVE_BUFFER.len())?;
        let page = ram.machine.load(table, index(RECEIVE_BUFFER.start + offset));
        page.is_valid().then(|| page.frame().at(offset))
    }

    #[inline(always)]
    fn translate(
        &self,
        ram: &Ram<impl Machine>,
        address: usize,
        access: Access,
    ) -> Option<Physical> {
        let table = (address < END).then(|| self.slot(ram, address)).filter(|it| it.is_valid())?;
        let page = ram.machine.load(table.frame(), index(address));
        let refused = access == Access::Write && (table.refuses_writes() || page.refuses_writes());
        (page.is_ram() && !refused).then(|| page.frame().at(address))
    }

    /// Copies out of the process.
    #[inline]
    pub fn read(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        bytes: &mut [u8],
    ) -> Result<()> {
        by_page(address, bytes.len(), |at, part| {
            let from = self.locate(ram, at, Access::Read)?;
            ram.machine.read(from, &mut bytes[part]);
            Ok(())
        })
    }

    /// Copies into the process.
    pub fn write(
        &mut self,
        ram: &mut Ram<impl Machine>,
        address: usize,
        bytes: &[u8],
    ) -> Result<()> {
        by_page(address, bytes.len(), |at, part| {
            let to = self.locate(ram, at, Access::Write)?;
            ram.machine.write(to, &bytes[part]);
            Ok(())
        })
    }

    /// Copies into the receive buffer.
    #[inline]
    pub fn write_buffer(
        &mut self,
        ram: &mut Ram<impl Machine>,
        offset: usize,
        bytes: &[u8],
    ) -> Result<()> {
        by_page(offset, bytes.len(), |at, part| {
            let to = self.locate_buffer(ram, at)?;
            ram.machine.write(to, &bytes[part]);
            Ok(())
        })
    }
}
