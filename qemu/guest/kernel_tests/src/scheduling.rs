//! Threads, priorities, futexes and time.

use crate::raw;
use crate::support::{FINE, as_app, eventually, finish, nap, start, stop};
use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use core::time::Duration;
use rt::sync::Mutex;
use rt::thread::{JoinHandle, spawn};
use sys::limits::CORES;
use sys::{Error, Instant, Pid, Priority};

crate::cases![
    each_thread_keeps_its_vector_registers,
    spinning_threads_share_the_cores,
    a_background_thread_is_not_starved,
    a_lock_excludes_across_cores,
    futexes_wake_the_longest_sleeper_first,
    no_sleep_ends_early_or_is_forgotten,
    a_process_is_killed_on_all_cores,
    orphans_go_to_init,
];

fn threads<T: Send + 'static>(count: u32, work: fn(u32) -> T) -> Vec<T> {
    let all: Vec<_> = (0..count).map(|index| spawn(move || work(index)).unwrap()).collect();
    all.into_iter().map(JoinHandle::join).collect()
}

fn spin() {
    loop {
        core::hint::spin_loop();
    }
}

fn each_thread_keeps_its_vector_registers() {
    let work =
        |index| (0..300).all(|turn| raw::vectors_survive_a_yield(u64::from(index) + (turn << 8)));
    assert_eq!(threads(12, work), [true; 12]);
}

/// None of them ends until all have run, and none gives up its core.
fn spinning_threads_share_the_cores() {
    static ARRIVED: AtomicU32 = AtomicU32::new(0);
    const THREADS: u32 = 3 * CORES as u32;
    let meet = |_| {
        ARRIVED.fetch_add(1, SeqCst);
        while ARRIVED.load(SeqCst) < THREADS {}
    };
    assert_eq!(as_app(|| _ = threads(THREADS, meet)), FINE);
}

fn a_background_thread_is_not_starved() {
    let body = || {
        (0..2 * CORES).for_each(|_| rt::thread::start(spin).unwrap());
        sys::set_priority(Priority::BACKGROUND).unwrap();
        (0..3).for_each(|_| nap());
    };
    assert_eq!(as_app(body), FINE);
}

fn a_lock_excludes_across_cores() {
    static COUNT: Mutex<u32> = Mutex::new(0);
    threads(8, |_| {
        for turn in 0..500 {
            let mut count = COUNT.lock();
            let before = *count;
            if turn % 16 == 0 {
                sys::yield_now();
            }
            *count = before + 1;
        }
    });
    assert_eq!(*COUNT.lock(), 8 * 500);
}

fn runnable(pid: Pid) -> u32 {
    sys::process_info(pid).unwrap().runnable
}

fn futexes_wake_the_longest_sleeper_first() {
    static WORD: AtomicU32 = AtomicU32::new(0);
    static LAST: AtomicU32 = AtomicU32::new(0);
    assert_eq!(sys::futex_wait(&WORD, 1, Instant::NEVER), Err(Error::WouldBlock));
    assert_eq!(sys::futex_wait(&WORD, 0, Instant::PAST), Err(Error::TimedOut));
    for index in 1..=5 {
        let sleeper = move || {
            sys::futex_wait(&WORD, 0, Instant::NEVER).unwrap();
            assert_eq!(LAST.fetch_add(1, SeqCst), index - 1);
        };
        rt::thread::start(sleeper).unwrap();
        eventually(|| runnable(sys::identity().pid) == 1);
    }
    for index in 1..=5 {
        sys::futex_wake(&WORD, 1);
        eventually(|| LAST.load(SeqCst) == index);
    }
}

fn no_sleep_ends_early_or_is_forgotten() {
    let on_time = threads(40, |index| {
        let deadline = rt::time::after(Duration::from_micros(u64::from(index * 7 % 40) * 500));
        let ended = sys::futex_wait(&AtomicU32::new(0), 0, deadline);
        ended == Err(Error::TimedOut) && sys::now() >= deadline
    });
    assert_eq!(on_time, [true; 40]);
}

fn a_process_is_killed_on_all_cores() {
    for _ in 0..10 {
        let child = start(|| {
            (0..CORES).for_each(|_| rt::thread::start(spin).unwrap());
            spin();
        });
        eventually(|| runnable(child) > CORES as u32);
        stop(child);
        assert_eq!(sys::kill(child), Err(Error::NoSuchProcess));
    }
}

fn orphans_go_to_init() {
    let child = start(|| {
        start(|| {
            sys::specialize(sys::Uid::ROOT, "orphan").unwrap();
            rt::thread::sleep(Duration::MAX);
        });
    });
    assert_eq!(finish(child), FINE);
    assert_eq!(sys::wait(None, Instant::NEVER), Err(Error::NoSuchProcess));
    let next = |pid: Pid| sys::process_info(Pid(pid.0 + 1)).ok();
    let orphan = || {
        let mut later = core::iter::successors(next(child), |last| next(last.pid));
        later.find(|process| process.name.as_str() == "orphan")
    };
    eventually(|| orphan().is_some());
    assert_eq!(orphan().unwrap().parent, Pid::INIT);
    sys::kill(orphan().unwrap().pid).unwrap();
}
