//! Locks whose waiters sleep on a futex. A panic ends the process, so none is ever poisoned.

use core::sync::atomic::{AtomicU32, Ordering};
use core::{cell::UnsafeCell, marker::PhantomData, ops};
use sys::Instant;

const FREE: u32 = 0;
const HELD: u32 = 1;
const WANTED: u32 = 2;

/// A lock with no data and no guard.
#[derive(Debug, Default)]
pub(crate) struct RawLock(AtomicU32);

impl RawLock {
    pub(crate) const fn new() -> Self {
        Self(AtomicU32::new(FREE))
    }

    #[inline]
    pub(crate) fn acquire(&self) {
        if self.0.compare_exchange_weak(FREE, HELD, Ordering::Acquire, Ordering::Relaxed).is_err() {
            self.wait();
        }
    }

    #[cold]
    fn wait(&self) {
        while self.0.swap(WANTED, Ordering::Acquire) != FREE {
            let _ = sys::futex_wait(&self.0, WANTED, Instant::NEVER);
        }
    }

    #[inline]
    pub(crate) fn release(&self) {
        if self.0.swap(FREE, Ordering::Release) == WANTED {
            self.wake();
        }
    }

    #[cold]
    fn wake(&self) {
        sys::futex_wake(&self.0, 1);
    }
}

/// Gives one thread at a time the use of a value.
#[derive(Debug, Default)]
pub struct Mutex<T> {
    lock: RawLock,
    value: UnsafeCell<T>,
}

// SAFETY: the value is reached only through a guard, of which there is one at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    /// An open lock around `value`.
    pub const fn new(value: T) -> Self {
        Self { lock: RawLock::new(), value: UnsafeCell::new(value) }
    }

    /// Waits for the lock. A thread that already holds it waits for ever.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.lock.acquire();
        MutexGuard(self, PhantomData)
    }
}

/// The use of a [`Mutex`]'s value, until this is dropped.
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
        self.0.lock.release();
    }
}

/// Lets threads sleep until a [`Mutex`]'s value has changed.
#[derive(Debug, Default)]
pub struct Condvar {
    notices: AtomicU32,
    /// Spares the system call when nobody sleeps. The mutex orders it.
    sleepers: AtomicU32,
}

impl Condvar {
    /// One that nobody waits on.
    pub const fn new() -> Self {
        Self { notices: AtomicU32::new(0), sleepers: AtomicU32::new(0) }
    }

    /// Sleeps, with the lock open, until a notice or `deadline`. It may return early.
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>, deadline: Instant) -> MutexGuard<'a, T> {
        let (mutex, seen) = (guard.0, self.notices.load(Ordering::Relaxed));
        self.sleepers.fetch_add(1, Ordering::Relaxed);
        drop(guard);
        let _ = sys::futex_wait(&self.notices, seen, deadline);
        self.sleepers.fetch_sub(1, Ordering::Relaxed);
        mutex.lock()
    }

    /// Sleeps for as long as `unready` is true of the value, but not past `deadline`.
    pub fn wait_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        deadline: Instant,
        mut unready: impl FnMut(&mut T) -> bool,
    ) -> MutexGuard<'a, T> {
        while unready(&mut guard) && sys::now() < deadline {
            guard = self.wait(guard, deadline);
        }
        guard
    }

    /// Has one sleeper look at the value again.
    #[inline]
    pub fn notify_one(&self) {
        self.notify(1);
    }

    /// Has every sleeper look at the value again.
    #[inline]
    pub fn notify_all(&self) {
        self.notify(u32::MAX);
    }

    #[inline]
    fn notify(&self, count: u32) {
        if self.sleepers.load(Ordering::Relaxed) != 0 {
            self.notices.fetch_add(1, Ordering::Relaxed);
            sys::futex_wake(&self.notices, count);
        }
    }
}
