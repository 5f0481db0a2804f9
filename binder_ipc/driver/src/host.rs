//! What the driver needs of the kernel.

use crate::table::key;
use sys::binder::Event;
use sys::{Error, Priority, Result, Tid};

key! {
    /// A slot in the host's table of processes.
    pub ProcessKey
}
key! {
    /// A slot in the host's table of threads.
    pub ThreadKey
}
key! {
    /// A slot in the host's table of shared memories.
    pub MemoryKey
}

/// The kernel, as the driver sees it. An `offset` is into a process's receive buffer.
pub trait Host {
    /// Copies `len` bytes from an address that `sender` gave to `receiver`'s buffer.
    fn copy(
        &mut self,
        sender: ProcessKey,
        address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> Result<()>;

    /// The same for a sender that is running, if it is quick. Returns whether it was done.
    fn try_copy(
        &mut self,
        sender: ProcessKey,
        address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> bool {
        self.copy(sender, address, receiver, offset, len).is_ok()
    }

    /// Reads words that [`Self::copy`] has written.
    fn read<const N: usize>(&mut self, process: ProcessKey, offset: u32) -> [u32; N];

    /// Replaces words that [`Self::copy`] has written.
    fn write(&mut self, process: ProcessKey, offset: u32, words: &[u32]);

    /// Ends the wait of a thread that was told to wait.
    fn wake(&mut self, thread: ThreadKey, event: Event);

    /// The priority that a thread runs at.
    fn priority(&self, thread: ThreadKey) -> Priority;

    /// Has a thread run at no less than `floor`, and returns the floor that it had.
    fn inherit(&mut self, thread: ThreadKey, floor: Priority) -> Priority;

    /// Does [`Self::inherit`] and then [`Self::wake`], which a host may do for less at once.
    fn wake_to_serve(&mut self, thread: ThreadKey, floor: Priority, call: Event) -> Priority {
        let before = self.inherit(thread, floor);
        self.wake(thread, call);
        before
    }

    /// The key that the next thread will get.
    fn next_thread(&self) -> ThreadKey;

    /// Starts that thread, for a process's pool.
    fn start_pool_thread(&mut self, process: ProcessKey) -> Result<Tid>;

    /// No thread could be had for a process's pool. The host is to call
    /// [`Driver::retry_pool`](crate::Driver::retry_pool) after a while.
    fn retry_pool_later(&mut self, process: ProcessKey, cause: Error);

    /// How many calls and objects of one app may wait in one receiver.
    fn waiting_limit(&self) -> usize;

    /// Charges a process for bytes of the kernel's heap, until it dies.
    fn charge(&mut self, process: ProcessKey, bytes: usize) -> Result<()>;

    /// Counts one more handle to a shared memory.
    fn retain(&mut self, memory: MemoryKey);

    /// Counts one fewer.
    fn release(&mut self, memory: MemoryKey);
}
