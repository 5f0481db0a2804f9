//! A table whose values are reached by pointer, with no index to check.
//!
//! A place is reused but never freed, so a [`Ref`] cannot dangle. It gives access only together with
//! the arena, of which there is one, so the borrow checker keeps its usual rules.

use alloc::vec::Vec;
use binder_driver::table::{Key, make_room};
use core::cell::UnsafeCell;
use core::mem;
use core::ops::{Index, IndexMut};
use sys::{Error, Result};

struct Place<K, T> {
    key: K,
    value: UnsafeCell<Tenant<T>>,
}

/// An `Option` whose tag is a byte of its own, which is the quickest to test.
#[repr(u8)]
enum Tenant<T> {
    None,
    Some(T),
}

/// Names a place. Using it while the place is vacant is a bug, and panics.
pub struct Ref<K: 'static, T: 'static>(&'static Place<K, T>);

// SAFETY: by itself it reads only the key, which never changes.
unsafe impl<K: Sync, T: Send> Send for Ref<K, T> {}

impl<K: Copy, T> Ref<K, T> {
    /// The number of the place, for those who keep tables beside the arena.
    #[inline(always)]
    pub fn key(self) -> K {
        self.0.key
    }
}

impl<K, T> Clone for Ref<K, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, T> Copy for Ref<K, T> {}

impl<K, T> PartialEq for Ref<K, T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.0, other.0)
    }
}

pub struct Arena<K: 'static, T: 'static> {
    places: Vec<Ref<K, T>>,
    /// It has room for all of them.
    vacant: Vec<Ref<K, T>>,
}

impl<K: Key, T> Arena<K, T> {
    /// # Safety
    /// There is no other arena of this type.
    pub const unsafe fn new() -> Self {
        Self { places: Vec::new(), vacant: Vec::new() }
    }

    pub fn count(&self) -> u32 {
        (self.places.len() - self.vacant.len()) as u32
    }

    /// Makes sure that [`Self::insert`] cannot fail.
    pub fn reserve(&mut self) -> Result<()> {
        if self.vacant.is_empty() {
            let (needed, mut place) = (self.places.len() + 1, Vec::new());
            make_room(&mut self.places, needed, usize::MAX, |_| Ok(()))?;
            make_room(&mut self.vacant, needed, usize::MAX, |_| Ok(()))?;
            place.try_reserve_exact(1).map_err(|_| Error::OutOfMemory)?;
            place.push(Place { key: self.next_key(), value: UnsafeCell::new(Tenant::None) });
            let place = Ref(&place.leak()[0]);
            self.places.push(place);
            self.vacant.push(place);
        }
        Ok(())
    }

    /// The key that the next value will get.
    pub fn next_key(&self) -> K {
        self.vacant.last().map_or(K::at(self.places.len() as u32), |place| place.key())
    }

    pub fn insert(&mut self, value: T) -> Ref<K, T> {
        let place = self.vacant.pop().expect("no room was reserved");
        *self.value(place) = Tenant::Some(value);
        place
    }

    pub fn remove(&mut self, place: Ref<K, T>) -> T {
        let Tenant::Some(value) = mem::replace(self.value(place), Tenant::None) else { vacant() };
        self.vacant.push(place);
        value
    }

    #[inline(always)]
    pub fn find(&self, key: K) -> Ref<K, T> {
        self.places[key.index()]
    }

    #[inline(always)]
    fn value(&mut self, place: Ref<K, T>) -> &mut Tenant<T> {
        // SAFETY: every reference to a value borrows the one arena, as this does.
        unsafe { &mut *place.0.value.get() }
    }
}

impl<K: Key, T> Index<Ref<K, T>> for Arena<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: Ref<K, T>) -> &T {
        // SAFETY: as in `value`.
        if let Tenant::Some(value) = unsafe { &*place.0.value.get() } { value } else { vacant() }
    }
}

impl<K: Key, T> IndexMut<Ref<K, T>> for Arena<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, place: Ref<K, T>) -> &mut T {
        if let Tenant::Some(value) = self.value(place) { value } else { vacant() }
    }
}

#[cold]
#[track_caller]
fn vacant() -> ! {
    panic!("a vacant place")
}
