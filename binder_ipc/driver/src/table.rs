//! Tables that allocate only when asked to, and may be refused.

use alloc::vec::Vec;
use core::hash::Hash;
use core::marker::PhantomData;
use core::ops::{Index, IndexMut};
use sys::{Error, Result};

/// Names a slot of one kind of table.
pub trait Key: Copy {
    /// The key of a slot.
    fn at(index: u32) -> Self;
    /// The slot of a key.
    fn index(self) -> usize;
}

/// Declares a [`Key`].
macro_rules! key {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visibility struct $name(u32);

        impl $crate::table::Key for $name {
            fn at(index: u32) -> Self {
                Self(index)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use key;

/// Gives `items` room for `needed` in all, but never for more than `limit`. `pay` is asked first for
/// the bytes that this adds.
#[inline]
pub fn make_room<T>(
    items: &mut Vec<T>,
    needed: usize,
    limit: usize,
    pay: impl FnOnce(usize) -> Result<()>,
) -> Result<()> {
    if needed <= items.capacity() { Ok(()) } else { grow(items, needed, limit, pay) }
}

/// Adds an item, for which there must be room.
#[inline(always)]
pub(crate) fn push_reserved<T>(items: &mut Vec<T>, item: T) {
    assert!(items.len() < items.capacity(), "no room was reserved");
    items.push(item);
}

#[cold]
fn grow<T>(
    items: &mut Vec<T>,
    needed: usize,
    limit: usize,
    pay: impl FnOnce(usize) -> Result<()>,
) -> Result<()> {
    if needed > limit {
        return Err(Error::LimitReached);
    }
    let capacity = needed.next_power_of_two().max(4).min(limit);
    pay((capacity - items.capacity()) * size_of::<T>())?;
    items.try_reserve_exact(capacity - items.len()).map_err(|_| Error::OutOfMemory)
}

/// Gives back half of a long list that is mostly empty, if the shorter one is to be had.
pub(crate) fn shrink_if_sparse<T>(items: &mut Vec<T>) {
    let (half, mut shorter) = (items.capacity() / 2, Vec::new());
    if half >= 64 && items.len() <= half / 2 && shorter.try_reserve_exact(half).is_ok() {
        shorter.append(items);
        *items = shorter;
    }
}

/// The kernel chooses all keys, so a fixed hash will do.
pub(crate) type Map<K, V> = hashbrown::HashMap<K, V, rustc_hash::FxBuildHasher>;

/// Makes sure that `extra` entries can be inserted.
#[inline]
pub(crate) fn reserve_map<K: Hash + Eq, V>(
    map: &mut Map<K, V>,
    extra: usize,
    pay: impl FnOnce(usize) -> Result<()>,
) -> Result<()> {
    if map.len() + extra <= map.capacity() {
        return Ok(());
    }
    // How much a map takes is known only once it has grown.
    let before = map.allocation_size();
    map.try_reserve(extra).map_err(|_| Error::OutOfMemory)?;
    pay(map.allocation_size() - before)
}

/// Values under keys that the table chooses and reuses. Indexing with a vacant key is a bug.
pub struct Table<K, T> {
    slots: Vec<Slot<K, T>>,
    vacant: Option<K>,
    len: u32,
}

struct Slot<K, T> {
    value: Option<T>,
    /// The next vacant slot, or the next in the value's [`Queue`].
    next: Option<K>,
}

/// Values of one table, first in, first out. A value is in one queue at most.
pub struct Queue<K> {
    ends: Option<(K, K)>,
}

impl<K> Queue<K> {
    /// Whether nothing is queued.
    pub fn is_empty(&self) -> bool {
        self.ends.is_none()
    }

    /// Whether more than one value is.
    pub fn has_several(&self) -> bool
    where
        K: Key,
    {
        self.ends.is_some_and(|(first, last)| first.index() != last.index())
    }
}

impl<K> Default for Queue<K> {
    fn default() -> Self {
        Self { ends: None }
    }
}

impl<K: Key, T> Table<K, T> {
    /// An empty table.
    pub const fn new() -> Self {
        Self { slots: Vec::new(), vacant: None, len: 0 }
    }

    /// How many values there are.
    pub fn count(&self) -> u32 {
        self.len
    }

    /// Makes sure that `extra` values can be inserted. See [`make_room`].
    #[inline]
    pub fn reserve(
        &mut self,
        extra: usize,
        limit: usize,
        pay: impl FnOnce(usize) -> Result<()>,
    ) -> Result<()> {
        make_room(&mut self.slots, self.len as usize + extra, limit, pay)
    }

    /// The key that the next value will get.
    pub fn next_key(&self) -> K {
        self.vacant.unwrap_or(K::at(self.slots.len() as u32))
    }

    /// Adds a value, for which there must be room.
    #[inline]
    pub fn insert(&mut self, value: T) -> K {
        let key = self.next_key();
        self.len += 1;
        if let Some(slot) = self.slots.get_mut(key.index()) {
            self.vacant = slot.next;
            slot.value = Some(value);
        } else {
            push_reserved(&mut self.slots, Slot { value: Some(value), next: None });
        }
        key
    }

    /// Takes out a value that is in no queue.
    #[inline]
    pub fn remove(&mut self, key: K) -> T {
        let slot = &mut self.slots[key.index()];
        slot.next = self.vacant.replace(key);
        self.len -= 1;
        slot.value.take().expect("a vacant slot")
    }

    /// The value under a key that may be anything.
    #[inline]
    pub fn get(&self, key: K) -> Option<&T> {
        self.slots.get(key.index())?.value.as_ref()
    }

    /// The value under a key that may be anything.
    #[inline]
    pub fn get_mut(&mut self, key: K) -> Option<&mut T> {
        self.slots.get_mut(key.index())?.value.as_mut()
    }

    /// Every value, with its key.
    pub fn iter(&self) -> impl Iterator<Item = (K, &T)> {
        let slots = self.slots.iter().zip(0..);
        slots.filter_map(|(slot, index)| Some((K::at(index), slot.value.as_ref()?)))
    }

    /// Every key that has been used, vacant or not. The table may change along the way.
    pub fn keys(&self) -> impl Iterator<Item = K> + use<K, T> {
        (0..self.slots.len() as u32).map(K::at)
    }

    /// Puts a value at the back of `queue`.
    #[inline]
    pub fn enqueue(&mut self, queue: &mut Queue<K>, key: K) {
        self.slots[key.index()].next = None;
        let first = queue.ends.map_or(key, |(first, last)| {
            self.slots[last.index()].next = Some(key);
            first
        });
        queue.ends = Some((first, key));
    }

    /// Takes the front value off `queue`. It stays in the table.
    #[inline]
    pub fn dequeue(&self, queue: &mut Queue<K>) -> Option<K> {
        let (first, last) = queue.ends?;
        queue.ends = self.slots[first.index()].next.map(|next| (next, last));
        Some(first)
    }
}

impl<K: Key, T> Default for Table<K, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: K) -> &T {
        self.get(key).expect("a vacant slot")
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        self.get_mut(key).expect("a vacant slot")
    }
}

/// A value for each key of a [`Table`] that someone else keeps. Vacant keys have the default.
pub(crate) struct Mirror<K, T>(Vec<T>, PhantomData<K>);

impl<K: Key, T: Default> Mirror<K, T> {
    pub const fn new() -> Self {
        Self(Vec::new(), PhantomData)
    }

    /// Makes `key` valid as an index.
    pub fn cover(&mut self, key: K) -> Result<()> {
        if key.index() >= self.0.len() {
            make_room(&mut self.0, key.index() + 1, usize::MAX, |_| Ok(()))?;
            self.0.resize_with(key.index() + 1, T::default);
        }
        Ok(())
    }

    /// The values of two keys, unless those are the same.
    #[inline(always)]
    pub fn pair(&mut self, one: K, other: K) -> Option<[&mut T; 2]> {
        self.0.get_disjoint_mut([one.index(), other.index()]).ok()
    }
}

impl<K: Key, T: Default> Default for Mirror<K, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Key, T> Index<K> for Mirror<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: K) -> &T {
        &self.0[key.index()]
    }
}

impl<K: Key, T> IndexMut<K> for Mirror<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.0[key.index()]
    }
}
