//! The allocator of a process's receive buffer.

use crate::node::NodeKey;
use crate::parcel::Sending;
use crate::table::{Map, push_reserved, reserve_map};
use alloc::vec::Vec;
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
/// But while they all end below this, a gap would save nothing.
const LOW: u32 = 1024;
/// In place of a sender's pid, which is never zero.
const NOBODY: Pid = Pid(0);

/// What a room holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Reply,
    Call(NodeKey),
    Oneway(NodeKey),
}

/// One parcel's part of the buffer: its data, then the offsets of its objects.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub struct Room {
    pub offset: u32,
    end: u32,
    pub words: u32,
    pub objects: u32,
    pub purpose: Purpose,
    /// The sender whose share this counts against.
    sharer: Pid,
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

    /// What it is for, if it is `buffer`, may be freed, has no objects and is of nobody's share.
    #[inline(always)]
    fn plain_purpose(&self, buffer: Buffer) -> Option<Purpose> {
        let is_plain = !self.queued && self.objects == 0 && self.sharer == NOBODY;
        (self.address() == buffer && is_plain).then_some(self.purpose)
    }

    fn size(&self) -> u32 {
        self.end - self.offset
    }
}

#[inline(always)]
fn size_for(words: u32) -> u32 {
    (4 * words.max(1) + GRAIN - 1) & !(GRAIN - 1)
}

/// A room that is free now, and can be taken without allocating.
pub struct Vacancy {
    pub room: Room,
    /// The room that it goes before, unless it is above them all.
    before: Option<u32>,
}

#[derive(Default)]
pub struct Rooms {
    /// From `first` on, the rooms in the order of their offsets. Those before it have been freed, so
    /// that a room at either end goes without moving the others.
    list: Vec<Room>,
    first: usize,
    used: u32,
    used_by_oneways: u32,
    shares: Map<Pid, u32>,
}

impl Rooms {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.list.len() - self.first
    }

    pub fn used(&self) -> u32 {
        self.used
    }

    #[inline(always)]
    fn top(&self) -> u32 {
        self.list.last().map_or(0, |room| room.end)
    }

    /// Finds room for a parcel.
    #[inline(always)]
    pub fn find(
        &mut self,
        (words, objects): (u32, u32),
        purpose: Purpose,
        queued: bool,
        sender: Pid,
        pay: impl FnMut(usize) -> Result<()>,
    ) -> Sending<Vacancy> {
        let size = size_for(words + objects);
        let (before, offset, sharer) = match self.place_on_top(size) {
            Some(top) => (None, top, NOBODY),
            None => self.search(size, purpose, sender, pay)?,
        };
        let room = Room { offset, end: offset + size, words, objects, purpose, sharer, queued };
        Ok(Vacancy { room, before })
    }

    /// Finds room without a search, for a parcel that has no objects and is handed over at once.
    #[inline(always)]
    pub fn on_top(&self, words: u32, purpose: Purpose) -> Option<Vacancy> {
        let offset = self.place_on_top(size_for(words))?;
        let (end, sharer) = (offset + size_for(words), NOBODY);
        let room = Room { offset, end, words, objects: 0, purpose, sharer, queued: false };
        Some(Vacancy { room, before: None })
    }

    #[inline(always)]
    fn place_on_top(&self, size: u32) -> Option<u32> {
        let top = self.top();
        let fits = (top < LOW || self.count() > FEW)
            && top + size <= UNCONTENDED
            && self.list.len() < self.list.capacity();
        fits.then_some(top)
    }

    /// What the last room is for, if that is `buffer` and [is plain](Room::plain_purpose).
    #[inline(always)]
    pub fn plain_last(&self, buffer: Buffer) -> Option<Purpose> {
        self.list.last()?.plain_purpose(buffer)
    }

    /// The same for the first room, unless it is the only one.
    #[inline(always)]
    pub fn plain_first(&self, buffer: Buffer) -> Option<Purpose> {
        let [first, _, ..] = self.list.get(self.first..)? else { return None };
        first.plain_purpose(buffer)
    }

    /// Frees that room, which is a oneway call's.
    #[inline(always)]
    pub fn free_first_oneway(&mut self) {
        let size = self.list[self.first].size();
        self.first += 1;
        self.used -= size;
        self.used_by_oneways -= size;
    }

    /// Frees the [plain last](Self::plain_last) room, which is not a oneway call's.
    #[inline(always)]
    pub fn free_plain_last(&mut self) {
        self.used -= self.list.last().map_or(0, Room::size);
        self.pop();
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Room> {
        let last = self.list.pop()?;
        if self.list.len() == self.first {
            self.first = 0;
            self.list.clear();
        }
        Some(last)
    }

    #[cold]
    fn search(
        &mut self,
        size: u32,
        purpose: Purpose,
        sender: Pid,
        mut pay: impl FnMut(usize) -> Result<()>,
    ) -> Sending<(Option<u32>, u32, Pid)> {
        let full = |available| Failure { error: Error::ReceiverFull, needed: size, available };
        let contended = self.used + size > UNCONTENDED && purpose != Purpose::Reply;
        if contended {
            let allowance = self.allowance(purpose, sender);
            if size > allowance {
                return Err(full(allowance));
            }
            reserve_map(&mut self.shares, 1, &mut pay)?;
        }
        if self.list.len() == self.list.capacity() {
            self.make_room(pay)?;
        }
        let (before, offset) = self.gap(size).map_err(full)?;
        Ok((before, offset, if contended { sender } else { NOBODY }))
    }

    /// The list is moved down only when that frees half of it, so a call's cost stays even.
    fn make_room(&mut self, pay: impl FnOnce(usize) -> Result<()>) -> Result<()> {
        if self.first > self.count() {
            self.list.drain(..core::mem::take(&mut self.first));
            return Ok(());
        }
        let extra = self.list.len().max(4);
        pay(extra * size_of::<Room>())?;
        self.list.try_reserve_exact(extra).map_err(|_| Error::OutOfMemory)
    }

    /// A sender may hold no more than is left for the others, so it can never take it all.
    fn allowance(&self, purpose: Purpose, sender: Pid) -> u32 {
        let mut left = CAPACITY - self.used;
        if let Purpose::Oneway(_) = purpose {
            left = left.min((CAPACITY / 2).saturating_sub(self.used_by_oneways));
        }
        left.saturating_sub(self.shares.get(&sender).copied().unwrap_or(0))
    }

    /// A gap that is large enough, as the room after it and its offset; or else the size of the largest.
    fn gap(&self, size: u32) -> core::result::Result<(Option<u32>, u32), u32> {
        let top = self.top();
        let at_top = (size <= CAPACITY - top).then_some((None, top));
        if let Some(gap) = at_top.filter(|_| self.count() > FEW) {
            return Ok(gap);
        }
        let (mut start, mut largest) = (0, CAPACITY - top);
        for (room, index) in self.list.iter().zip(0..).skip(self.first) {
            if room.offset - start >= size {
                return Ok((Some(index), start));
            }
            largest = largest.max(room.offset - start);
            start = room.end;
        }
        at_top.ok_or(largest)
    }

    #[inline(always)]
    pub fn take(&mut self, Vacancy { room, before }: Vacancy) {
        self.used += room.size();
        if let Purpose::Oneway(_) = room.purpose {
            self.used_by_oneways += room.size();
        }
        push_reserved(&mut self.list, room);
        if let Some(index) = before {
            self.move_last_to(index as usize);
        }
        if room.sharer != NOBODY {
            self.add_share(room.sharer, room.size());
        }
    }

    #[cold]
    fn move_last_to(&mut self, index: usize) {
        self.list[index..].rotate_right(1);
    }

    /// Lets the process free a parcel that was queued.
    #[inline(always)]
    pub fn hand_over(&mut self, buffer: Buffer) {
        let room = match self.list.get_mut(self.first) {
            Some(first) if first.address() == buffer => Some(first),
            _ => self.position(buffer).map(|index| &mut self.list[index]),
        };
        room.expect("a queued parcel has a room").queued = false;
    }

    /// Frees the room at an address that may be anything.
    #[inline(always)]
    pub fn free(&mut self, buffer: Buffer) -> Option<Room> {
        let is_it = |room: &Room| room.address() == buffer && !room.queued;
        let is_last = self.list.last().is_some_and(is_it)
            || !self.list.get(self.first).is_some_and(is_it) && self.move_to_an_end(buffer)?;
        let room = if is_last {
            self.pop()?
        } else {
            self.first += 1;
            self.list[self.first - 1]
        };
        self.used -= room.size();
        if let Purpose::Oneway(_) = room.purpose {
            self.used_by_oneways -= room.size();
        }
        if room.sharer != NOBODY {
            self.subtract_share(room.sharer, room.size());
        }
        Some(room)
    }

    /// Moves a room that is about to be freed to the nearer end, and says whether that is the last.
    #[cold]
    fn move_to_an_end(&mut self, buffer: Buffer) -> Option<bool> {
        let index = self.position(buffer).filter(|&index| !self.list[index].queued)?;
        let to_last = 2 * (index - self.first) >= self.count();
        match to_last {
            true => self.list[index..].rotate_left(1),
            false => self.list[self.first..=index].rotate_right(1),
        }
        Some(to_last)
    }

    #[inline(never)]
    fn position(&self, buffer: Buffer) -> Option<usize> {
        let taken = &self.list[self.first..];
        Some(self.first + taken.binary_search_by_key(&buffer.0, |room| room.address().0).ok()?)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rooms_freed_in_any_order_never_overlap_and_are_freed_once() {
        for seed in 0..30 {
            let (mut rng, mut rooms) = (fastrand::Rng::with_seed(seed), Rooms::default());
            let mut held: Vec<Room> = Vec::new();
            for step in 0..3000 {
                // It fills and drains by turns.
                if rng.u8(..10) < [7, 3][step / 500 % 2] {
                    let size = (rng.u32(..1 << (seed % 14)), 0);
                    let Ok(vacancy) = rooms.find(size, Purpose::Reply, false, NOBODY, |_| Ok(()))
                    else {
                        continue;
                    };
                    let room = vacancy.room;
                    assert!(room.offsets() <= room.end && room.end <= CAPACITY);
                    assert!(held.iter().all(|it| it.end <= room.offset || room.end <= it.offset));
                    rooms.take(vacancy);
                    held.push(room);
                } else if let Some(any) = rng.choice(0..held.len()) {
                    let room = held.remove([0, any, held.len() - 1][rng.usize(..3)]);
                    assert_eq!(rooms.free(room.address()).map(|it| it.end), Some(room.end));
                    assert!(rooms.free(room.address()).is_none());
                }
                let used = held.iter().map(Room::size).sum();
                assert_eq!((rooms.count(), rooms.used()), (held.len(), used));
                assert!(rooms.list.capacity() <= 2048, "freed places are not reused");
            }
        }
    }
}
