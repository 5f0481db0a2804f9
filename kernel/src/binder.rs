//! The kernel as binder's driver sees it.

use crate::arch::{cpu, heap};
use crate::kernel::Executive;
use crate::sched::ThreadRef;
use binder_driver::{Host, MemoryKey, ProcessKey, SHORT_BYTES, ThreadKey};
use bytemuck::cast_slice;
use sys::binder::Event;
use sys::layout::PAGE;
use sys::{Access, Priority, Result, Tid};
use vm::{Physical, rest_of_page};

const POOL_RETRIES_PER_SECOND: u64 = 50;
/// So that the records of one app's waiting calls take about a thirtieth of the heap.
const HEAP_PER_WAITING_CALL: usize = 4096;

impl Executive {
    /// Makes `event` the result of a thread's system call.
    #[inline(always)]
    pub fn deliver(&mut self, thread: ThreadRef, event: Event) {
        event.encode(self.registers(thread).first());
    }

    #[inline(never)]
    fn copy_by_page(
        &mut self,
        (sender, mut address): (ProcessKey, usize),
        (receiver, mut offset): (ProcessKey, usize),
        mut left: usize,
    ) -> Result<()> {
        while left > 0 {
            let part = left.min(rest_of_page(address)).min(rest_of_page(offset));
            let to = self.processes[receiver].space.locate_buffer(&mut self.ram, offset)?;
            let from = self.processes[sender].space.locate(&mut self.ram, address, Access::Read)?;
            self.ram.copy(from, to, part);
            (address, offset, left) = (address + part, offset + part, left - part);
        }
        Ok(())
    }

    /// Where a byte of a receive buffer is that has been copied to.
    #[inline(always)]
    fn written_byte(&mut self, process: ProcessKey, offset: usize) -> Physical {
        let found = self.processes[process].space.found_in_buffer(&self.ram, offset);
        found.expect("a receive buffer keeps its pages")
    }

    #[cold]
    fn read_across_pages<const N: usize>(
        &mut self,
        process: ProcessKey,
        offset: usize,
    ) -> [u32; N] {
        core::array::from_fn(|index| {
            let word = self.written_byte(process, offset + 4 * index);
            self.ram.machine.word(word)
        })
    }

    #[cold]
    fn write_across_pages(&mut self, process: ProcessKey, offset: usize, bytes: &[u8]) {
        let written = self.processes[process].space.write_buffer(&mut self.ram, offset, bytes);
        written.expect("a receive buffer keeps its pages");
    }
}

impl Host for Executive {
    /// The one copy, straight from the sender's frames to the receiver's.
    #[inline(always)]
    fn copy(
        &mut self,
        sender: ProcessKey,
        address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> Result<()> {
        if self.try_copy(sender, address, receiver, offset, len) {
            return Ok(());
        }
        self.copy_by_page((sender, address), (receiver, offset as usize), len as usize)
    }

    /// The sender's space is this core's, so the MMU knows where its data is.
    #[inline(always)]
    fn try_copy(
        &mut self,
        _: ProcessKey,
        address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> bool {
        let (offset, len) = (offset as usize, len as usize);
        if len <= SHORT_BYTES
            && (address % PAGE).max(offset % PAGE) + len <= PAGE
            && let Some(to) = self.processes[receiver].space.found_in_buffer(&self.ram, offset)
            && let Some(from) = self.ram.machine.readable(address)
        {
            self.ram.traffic.bytes_copied += len as u64;
            self.ram.machine.copy_words(from, to, len);
            return true;
        }
        false
    }

    #[inline(always)]
    fn read<const N: usize>(&mut self, process: ProcessKey, offset: u32) -> [u32; N] {
        let offset = offset as usize;
        if N > 1 && 4 * N > rest_of_page(offset) {
            return self.read_across_pages(process, offset);
        }
        let start = self.written_byte(process, offset);
        core::array::from_fn(|index| self.ram.machine.word(Physical(start.0 + 4 * index)))
    }

    #[inline(always)]
    fn write(&mut self, process: ProcessKey, offset: u32, words: &[u32]) {
        let (offset, bytes): (_, &[u8]) = (offset as usize, cast_slice(words));
        if bytes.len() > rest_of_page(offset) {
            return self.write_across_pages(process, offset, bytes);
        }
        let start = self.written_byte(process, offset);
        self.ram.machine.set_words(start, words);
    }

    #[inline(always)]
    fn wake(&mut self, thread: ThreadKey, event: Event) {
        let thread = self.scheduler.threads.find(thread);
        self.deliver(thread, event);
        self.scheduler.wake_unlisted(thread);
    }

    #[inline(always)]
    fn priority(&self, thread: ThreadKey) -> Priority {
        self.scheduler.threads[self.scheduler.threads.find(thread)].priority()
    }

    #[inline(always)]
    fn inherit(&mut self, thread: ThreadKey, floor: Priority) -> Priority {
        self.scheduler.set_floor(self.scheduler.threads.find(thread), floor)
    }

    #[inline(always)]
    fn wake_to_serve(&mut self, thread: ThreadKey, floor: Priority, call: Event) -> Priority {
        let thread = self.scheduler.threads.find(thread);
        self.deliver(thread, call);
        let before = self.scheduler.set_floor(thread, floor);
        self.scheduler.wake_unlisted(thread);
        before
    }

    fn next_thread(&self) -> ThreadKey {
        self.scheduler.threads.next_key()
    }

    fn start_pool_thread(&mut self, process: ProcessKey) -> Result<Tid> {
        self.start_thread(process, self.processes[process].pool_entry, 0)
    }

    fn retry_pool_later(&mut self, process: ProcessKey, cause: sys::Error) {
        if self.processes[process].ending.is_some() {
            return;
        }
        (self.processes[process].lacks_thread, self.a_pool_lacks_thread) = (Some(cause), true);
        let pause = cpu::ticks_per_second() / POOL_RETRIES_PER_SECOND;
        self.scheduler.interrupt_by(sys::Instant(cpu::now().0 + pause));
    }

    fn waiting_limit(&self) -> usize {
        (heap::size() / HEAP_PER_WAITING_CALL).next_power_of_two().min(sys::limits::WAITING_CALLS)
    }

    fn charge(&mut self, process: ProcessKey, bytes: usize) -> Result<()> {
        self.processes[process].charge(bytes)
    }

    fn retain(&mut self, memory: MemoryKey) {
        self.retain_memory(memory);
    }

    fn release(&mut self, memory: MemoryKey) {
        self.release_memory(memory);
    }
}
