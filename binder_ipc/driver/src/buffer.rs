//! The allocator of a process's receive buffer.

use crate::node::NodeKey;
use crate::parcel::Sending;
use crate::table::{Map, reserve_map};
use alloc::collections::VecDeque;
use core::num::NonZeroUsize;
use sys::binder::{Buffer, Failure};
use sys::layout::RECEIVE_BUFFER;
use sys::{Error, Pid, Result};

const CAPACITY: u32 = (RECEIVE_BUFFER.end - RECEIVE_BUFFER.start) as u32;
/// Rooms are whole cache lines, which also bounds their number.
const GRAIN: u32 = 64;
/// While less than this is in use, nobody's share is counted.
const UNCONTENDED: u32 = CAPACITY / 8;
/// Up to this many rooms the lowest gap is taken, so that few pages are ever touched.
const FEW: usize = 8;

/// What a room holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Reply,
    Call(NodeKey),
    Oneway(NodeKey),
}

/// One parcel's part of the buffer: its data, then the offsets of its objects.
#[derive(Clone, Copy)]
pub struct Room {
    pub offset: u32,
    end: u32,
    pub words: u32,
    pub objects: u32,
    pub purpose: Purpose,
    /// The sender whose share this counts against.
    sharer: Option<Pid>,
    /// Until a thread has been given the parcel, the process may not free it.
    pub queued: bool,
}

impl Room {
    pub fn address(&self) -> Buffer {
        const START: NonZeroUsize = NonZeroUsize::new(RECEIVE_BUFFER.start).unwrap();
        Buffer(START.saturating_add(self.offset as usize))
    }

    /// Where the offsets of the objects start.
    pub fn offsets(&self) -> u32 {
        self.offset + 4 * self.words
    }

    fn size(&self) -> u32 {
        self.end - self.offset
    }
}

/// A room that is free now, and can be taken without allocating.
pub struct Vacancy {
    pub room: Room,
    index: usize,
}

#[derive(Default)]
pub struct Rooms {
    /// In the order of their offsets.
    taken: VecDeque<Room>,
    used: u32,
    used_by_oneways: u32,
    shares: Map<Pid, u32>,
}

impl Rooms {
    pub fn count(&self) -> u32 {
        self.taken.len() as u32
    }

    pub fn used(&self) -> u32 {
        self.used
    }

    /// Finds room for a parcel.
    #[inline(always)]
    pub fn find(
        &mut self,
        words: u32,
        objects: u32,
        purpose: Purpose,
        sender: Pid,
        pay: impl FnMut(usize) -> Result<()>,
    ) -> Sending<Vacancy> {
        let size = (4 * (words + objects)).max(1).next_multiple_of(GRAIN);
        let (index, offset, sharer) = if self.used == 0 && self.taken.capacity() > 0 {
            (0, 0, None)
        } else {
            self.search(size, purpose, sender, pay)?
        };
        let end = offset + size;
        let room = Room { offset, end, words, objects, purpose, sharer, queued: false };
        Ok(Vacancy { room, index })
    }

    fn search(
        &mut self,
        size: u32,
        purpose: Purpose,
        sender: Pid,
        mut pay: impl FnMut(usize) -> Result<()>,
    ) -> Sending<(usize, u32, Option<Pid>)> {
        let full = |available| Failure { error: Error::ReceiverFull, needed: size, available };
        let contended = self.used + size > UNCONTENDED && purpose != Purpose::Reply;
        if contended {
            let allowance = self.allowance(purpose, sender);
            if size > allowance {
                return Err(full(allowance));
            }
            reserve_map(&mut self.shares, 1, &mut pay)?;
        }
        if self.taken.len() == self.taken.capacity() {
            let extra = self.taken.len().max(4);
            pay(extra * size_of::<Room>())?;
            self.taken.try_reserve_exact(extra).map_err(|_| Error::OutOfMemory)?;
        }
        let (index, offset) = self.gap(size).map_err(full)?;
        Ok((index, offset, contended.then_some(sender)))
    }

    /// A sender may hold no more than is left for the others, so it can never take it all.
    fn allowance(&self, purpose: Purpose, sender: Pid) -> u32 {
        let mut left = CAPACITY - self.used;
        if let Purpose::Oneway(_) = purpose {
            left = left.min((CAPACITY / 2).saturating_sub(self.used_by_oneways));
        }
        left.saturating_sub(self.shares.get(&sender).copied().unwrap_or(0))
    }

    /// The index and offset of a gap that is large enough, or else the size of the largest.
    fn gap(&self, size: u32) -> core::result::Result<(usize, u32), u32> {
        let top = self.taken.back().map_or(0, |room| room.end);
        let at_top = (size <= CAPACITY - top).then_some((self.taken.len(), top));
        if let Some(gap) = at_top.filter(|_| self.taken.len() > FEW) {
            return Ok(gap);
        }
        let (mut start, mut largest) = (0, CAPACITY - top);
        for (index, room) in self.taken.iter().enumerate() {
            if room.offset - start >= size {
                return Ok((index, start));
            }
            largest = largest.max(room.offset - start);
            start = room.end;
        }
        at_top.ok_or(largest)
    }

    #[inline(always)]
    pub fn take(&mut self, Vacancy { room, index }: Vacancy) {
        self.used += room.size();
        if let Purpose::Oneway(_) = room.purpose {
            self.used_by_oneways += room.size();
        }
        if let Some(sender) = room.sharer {
            self.add_share(sender, room.size());
        }
        if index == self.taken.len() {
            self.taken.push_back(room);
        } else {
            self.taken.insert(index, room);
        }
    }

    /// Lets the process free a parcel that was queued.
    #[inline]
    pub fn hand_over(&mut self, buffer: Buffer) {
        let index = self.position(buffer).expect("a queued parcel has a room");
        self.taken[index].queued = false;
    }

    /// Frees the room at an address that may be anything.
    #[inline(always)]
    pub fn free(&mut self, buffer: Buffer) -> Option<Room> {
        let room = match self.taken.front() {
            Some(room) if room.address() == buffer && !room.queued => self.taken.pop_front(),
            _ => self.remove(buffer),
        }?;
        self.used -= room.size();
        if let Purpose::Oneway(_) = room.purpose {
            self.used_by_oneways -= room.size();
        }
        if let Some(sender) = room.sharer {
            self.subtract_share(sender, room.size());
        }
        Some(room)
    }

    fn remove(&mut self, buffer: Buffer) -> Option<Room> {
        let index = self.position(buffer).filter(|&index| !self.taken[index].queued)?;
        self.taken.remove(index)
    }

    fn position(&self, buffer: Buffer) -> Option<usize> {
        if self.taken.front()?.address() == buffer {
            return Some(0);
        }
        self.taken.binary_search_by_key(&buffer.0, |room| room.address().0).ok()
    }

    #[cold]
    fn add_share(&mut self, sender: Pid, size: u32) {
        *self.shares.entry(sender).or_default() += size;
    }

    #[cold]
    fn subtract_share(&mut self, sender: Pid, size: u32) {
        let share = self.shares.get_mut(&sender).expect("the room was counted");
        *share -= size;
        if *share == 0 {
            self.shares.remove(&sender);
        }
    }
}
