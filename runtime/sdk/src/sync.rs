//! Locks whose waiters sleep. A panic ends the process, so none is ever poisoned.

use crate::{host::host, time};
use core::sync::atomic::{AtomicU32, Ordering};
use core::{cell::UnsafeCell, fmt, marker::PhantomData, ops, time::Duration};
use morula_api::abi::Uptime;

const FREE: u32 = 0;
const HELD: u32 = 1;
const WANTED: u32 = 2;

/// Gives one thread at a time the use of a value.
#[derive(Default)]
pub struct Mutex<T> {
    state: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: the value is reached only through a guard, of which there is one at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    /// An open lock around `value`.
    pub const fn new(value: T) -> Self {
        Self { state: AtomicU32::new(FREE), value: UnsafeCell::new(value) }
    }

    /// Waits for the lock. A thread that already holds it waits for ever.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| {
            while self.state.swap(WANTED, Ordering::Acquire) != FREE {
                (host().futex_wait)(&self.state, WANTED, Uptime::NEVER);
            }
            MutexGuard(self, PhantomData)
        })
    }

    /// Takes the lock if it is free.
    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let taken = self.state.compare_exchange(FREE, HELD, Ordering::Acquire, Ordering::Relaxed);
        taken.ok().map(|_| MutexGuard(self, PhantomData))
    }

    /// The value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> fmt::Debug for Mutex<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Mutex").finish_non_exhaustive()
    }
}

/// The use of a [`Mutex`]'s value, until this is dropped.
#[derive(Debug)]
#[must_use = "dropping this opens the lock"]
pub struct MutexGuard<'a, T>(&'a Mutex<T>, PhantomData<&'a mut T>);

impl<T> ops::Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: this is the only guard.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> ops::DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard, and it is borrowed mutably.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        if self.0.state.swap(FREE, Ordering::Release) == WANTED {
            (host().futex_wake)(&self.0.state, 1);
        }
    }
}

/// Lets threads sleep until a [`Mutex`]'s value has changed.
#[derive(Debug, Default)]
pub struct Condvar {
    notices: AtomicU32,
}

impl Condvar {
    /// One that nobody waits on.
    pub const fn new() -> Self {
        Self { notices: AtomicU32::new(0) }
    }

    /// Sleeps, with the lock open, for as long as `unready` is true of the value.
    pub fn wait_while<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        unready: impl FnMut(&mut T) -> bool,
    ) -> MutexGuard<'a, T> {
        self.wait_timeout_while(guard, Duration::MAX, unready)
    }

    /// The same, but for no longer than `timeout`.
    pub fn wait_timeout_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        timeout: Duration,
        mut unready: impl FnMut(&mut T) -> bool,
    ) -> MutexGuard<'a, T> {
        let (mutex, deadline) = (guard.0, time::after(timeout));
        while unready(&mut guard) && !time::has_passed(deadline) {
            let seen = self.notices.load(Ordering::Relaxed);
            drop(guard);
            (host().futex_wait)(&self.notices, seen, deadline);
            guard = mutex.lock();
        }
        guard
    }

    /// Has one sleeper look at the value again.
    pub fn notify_one(&self) {
        self.notify(1);
    }

    /// Has every sleeper look at the value again.
    pub fn notify_all(&self) {
        self.notify(u32::MAX);
    }

    fn notify(&self, count: u32) {
        self.notices.fetch_add(1, Ordering::Relaxed);
        (host().futex_wake)(&self.notices, count);
    }
}
