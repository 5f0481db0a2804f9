//! A kernel for the driver to run on, which refuses things at random when asked to.

use binder_driver::table::{Key, Table};
use binder_driver::{Host, MemoryKey, Parcel, ProcessKey, ThreadKey};
use bytemuck::{cast_slice, cast_slice_mut};
use fastrand::Rng;
use std::collections::HashMap;
use sys::binder::{Event, Incoming};
use sys::layout::RECEIVE_BUFFER;
use sys::{Error, Priority, Result, Tid};

pub const WAITING_LIMIT: usize = 64;

pub struct Thread {
    pub process: ProcessKey,
    pub priority: Priority,
    pub floor: Priority,
    pub asleep: bool,
    /// The driver started it, and the first thing it does is to ask for work.
    pub starting: bool,
    /// What it was woken with, until it runs.
    pub event: Option<Event>,
}

pub struct Kernel {
    pub rng: Rng,
    /// The chance that a copy, a charge or the start of a thread fails.
    pub bad_luck: f32,
    pub threads: Table<ThreadKey, Thread>,
    /// How many handles each memory has.
    pub memories: Table<MemoryKey, u32>,
    /// The processes whose pools could not get a thread.
    pub lacking: Vec<ProcessKey>,
    /// The memory of whoever is sending.
    outbox: Vec<u32>,
    buffers: HashMap<ProcessKey, Vec<u32>>,
}

impl Kernel {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            bad_luck: 0.0,
            threads: Table::new(),
            memories: Table::new(),
            lacking: Vec::new(),
            outbox: Vec::new(),
            buffers: HashMap::new(),
        }
    }

    fn luck(&mut self) -> Result<()> {
        if self.rng.f32() < self.bad_luck { Err(Error::OutOfMemory) } else { Ok(()) }
    }

    pub fn start_thread(&mut self, process: ProcessKey) -> Result<Tid> {
        self.luck()?;
        self.threads.reserve(1, usize::MAX, |_| Ok(()))?;
        let (priority, floor) = (Priority(self.rng.u8(1..=Priority::MAX.0)), Priority(0));
        let thread =
            Thread { process, priority, floor, asleep: false, starting: false, event: None };
        Ok(Tid(self.threads.insert(thread).index() as u32 + 1))
    }

    pub fn create_memory(&mut self) -> Result<MemoryKey> {
        self.luck()?;
        self.memories.reserve(1, usize::MAX, |_| Ok(()))?;
        Ok(self.memories.insert(1))
    }

    /// Puts a parcel where the driver can copy it from.
    pub fn stage(&mut self, code: u32, flags: u32, data: &[u32], offsets: &[u32]) -> Parcel {
        self.outbox = [data, offsets].concat();
        let (words, objects) = (data.len(), offsets.len());
        Parcel { code, flags, data: 0, words, offsets: 4 * words, objects }
    }

    /// The data and the offsets of a parcel that has arrived.
    pub fn open(&mut self, process: ProcessKey, parcel: Incoming) -> (&[u32], &[u32]) {
        let offset = (parcel.buffer.0.get() - RECEIVE_BUFFER.start) as u32;
        let len = (parcel.words + parcel.objects) as usize;
        words(&mut self.buffers, process, offset, len).split_at(parcel.words as usize)
    }
}

fn words(
    buffers: &mut HashMap<ProcessKey, Vec<u32>>,
    process: ProcessKey,
    offset: u32,
    len: usize,
) -> &mut [u32] {
    let buffer = buffers.entry(process).or_insert_with(|| vec![0; RECEIVE_BUFFER.len() / 4]);
    &mut buffer[offset as usize / 4..][..len]
}

impl Host for Kernel {
    fn copy(
        &mut self,
        _: ProcessKey,
        address: usize,
        receiver: ProcessKey,
        offset: u32,
        len: u32,
    ) -> Result<()> {
        self.luck()?;
        let from = cast_slice(&self.outbox).get(address..address + len as usize);
        let to = words(&mut self.buffers, receiver, offset, len as usize / 4);
        cast_slice_mut::<_, u8>(to).copy_from_slice(from.ok_or(Error::BadAddress)?);
        Ok(())
    }

    fn read<const N: usize>(&mut self, process: ProcessKey, offset: u32) -> [u32; N] {
        words(&mut self.buffers, process, offset, N).try_into().unwrap()
    }

    fn write(&mut self, process: ProcessKey, offset: u32, from: &[u32]) {
        words(&mut self.buffers, process, offset, from.len()).copy_from_slice(from);
    }

    fn wake(&mut self, thread: ThreadKey, event: Event) {
        let thread = &mut self.threads[thread];
        assert!(thread.asleep, "a thread that is awake was woken with {event:?}");
        (thread.asleep, thread.event) = (false, Some(event));
    }

    fn priority(&self, thread: ThreadKey) -> Priority {
        self.threads[thread].priority.max(self.threads[thread].floor)
    }

    fn inherit(&mut self, thread: ThreadKey, floor: Priority) -> Priority {
        std::mem::replace(&mut self.threads[thread].floor, floor)
    }

    fn next_thread(&self) -> ThreadKey {
        self.threads.next_key()
    }

    fn start_pool_thread(&mut self, process: ProcessKey) -> Result<Tid> {
        let key = self.next_thread();
        self.start_thread(process).inspect(|_| self.threads[key].starting = true)
    }

    fn retry_pool_later(&mut self, process: ProcessKey, _: Error) {
        self.lacking.push(process);
    }

    fn waiting_limit(&self) -> usize {
        WAITING_LIMIT
    }

    fn charge(&mut self, _: ProcessKey, _: usize) -> Result<()> {
        self.luck()
    }

    fn retain(&mut self, memory: MemoryKey) {
        self.memories[memory] += 1;
    }

    fn release(&mut self, memory: MemoryKey) {
        self.memories[memory] -= 1;
        if self.memories[memory] == 0 {
            self.memories.remove(memory);
        }
    }
}
