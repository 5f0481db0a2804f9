//! The kernel as binder's driver sees it.

use crate::kernel::Executive;
use crate::sched::ThreadRef;
use binder_driver::{Host, MemoryKey, ProcessKey, ThreadKey};
use bytemuck::{cast_slice, cast_slice_mut};
use sys::binder::Event;
use sys::layout::RECEIVE_BUFFER;
use sys::{Access, Priority, Result, Tid};
use vm::rest_of_page;

impl Executive {
    /// Makes `event` the result of a thread's system call.
    #[inline(always)]
    pub fn deliver(&mut self, thread: ThreadRef, event: Event) {
        event.encode(self.registers(thread).first());
    }
}

impl Host for Executive {
    /// The one copy, straight from the sender's frames to the receiver's.
    #[inline]
    fn copy(
        &mut self,
        sender: ProcessKey,
        mut address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> Result<()> {
        let (mut offset, mut left) = (offset as usize, len as usize);
        loop {
            let to = self.processes[receiver].space.locate_buffer(&mut self.ram, offset)?;
            let from = self.processes[sender].space.locate(&mut self.ram, address, Access::Read)?;
            let part = left.min(rest_of_page(address)).min(rest_of_page(offset));
            self.ram.copy(from, to, part);
            if part == left {
                return Ok(());
            }
            (address, offset, left) = (address + part, offset + part, left - part);
        }
    }

    #[inline]
    fn read(&mut self, process: ProcessKey, offset: u32, words: &mut [u32]) {
        let address = RECEIVE_BUFFER.start + offset as usize;
        let read =
            self.processes[process].space.read(&mut self.ram, address, cast_slice_mut(words));
        read.expect("a receive buffer keeps its pages");
    }

    #[inline]
    fn write(&mut self, process: ProcessKey, offset: u32, words: &[u32]) {
        let space = &mut self.processes[process].space;
        let written = space.write_buffer(&mut self.ram, offset as usize, cast_slice(words));
        written.expect("a receive buffer keeps its pages");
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

    fn next_thread(&self) -> ThreadKey {
        self.scheduler.threads.next_key()
    }

    fn start_pool_thread(&mut self, process: ProcessKey) -> Result<Tid> {
        self.start_thread(process, self.processes[process].pool_entry, 0)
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
