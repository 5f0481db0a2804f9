//! System calls, forks, page faults and threads.

use crate::sampler::{Clock, Sampler};
use alloc::{vec, vec::Vec};
use core::hint::black_box;
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use sys::{ExitStatus, Instant, Pid, Priority, layout::PAGE};

const KNOWN_LOOP: u64 = 100_000;

/// Runs `child` in a process of its own.
pub fn start(child: impl FnOnce()) -> Pid {
    let child = || {
        child();
        0
    };
    // SAFETY: a process that forks here has one thread, and each child finds its own binders.
    unsafe { rt::process::fork(Priority::SYSTEM, child) }.expect("fork")
}

pub fn reap(child: Pid) {
    assert_eq!(sys::wait(Some(child), Instant::NEVER), Ok((child, ExitStatus::Exited(0))));
}

/// Forks with no wrapper, as the peer does.
#[inline(always)]
fn fork_and_wait(child: impl FnOnce()) {
    // SAFETY: the parent has one thread and has not used binder, so it holds nothing.
    match unsafe { sys::fork(Priority::SYSTEM) }.expect("fork") {
        Some(pid) => reap(pid),
        None => {
            child();
            sys::exit(0)
        }
    }
}

/// Private memory, with every page written.
fn heap(bytes: usize) -> Vec<u8> {
    let mut heap = vec![0; bytes];
    heap.iter_mut().step_by(PAGE).for_each(|byte| *byte = 1);
    black_box(heap)
}

#[inline(always)]
fn store(byte: &mut u8) {
    // SAFETY: it is a reference.
    unsafe { core::ptr::write_volatile(byte, 2) }
}

/// Calibration: exactly [`KNOWN_LOOP`] instructions from one read of the counter to the next.
pub fn known_loop(sampler: &mut Sampler) {
    if !matches!(sampler.clock, Clock::Instructions) {
        return;
    }
    for round in sampler.rounds() {
        let (start, end): (u64, u64);
        // SAFETY: the kernel lets EL0 read the event counters.
        unsafe {
            core::arch::asm!(
                "mrs {start}, pmevcntr0_el0; nop",
                "2: subs {turns}, {turns}, 1; b.ne 2b",
                "mrs {end}, pmevcntr0_el0",
                start = out(reg) start,
                end = lateout(reg) end,
                turns = inout(reg) (KNOWN_LOOP - 2) / 2 => _,
                options(nomem, nostack),
            );
        }
        sampler.record(round, sampler.clock.between(start as u32, end as u32));
    }
}

pub fn syscall_null(sampler: &mut Sampler) {
    sampler.repeat(1, |_| _ = sys::identity());
}

pub fn fork_exit_wait(sampler: &mut Sampler, bytes: usize) {
    let _heap = heap(bytes);
    sampler.repeat(1, |_| fork_and_wait(|| {}));
}

pub fn fork_to_child(sampler: &mut Sampler, bytes: usize) {
    let (_heap, clock) = (heap(bytes), sampler.clock);
    for round in sampler.rounds() {
        let start = clock.read();
        fork_and_wait(|| {
            let end = clock.read();
            sampler.record(round, clock.between(start, end));
            sampler.print();
        });
    }
}

/// A child's first store to the heap, which pays for what the fork put off: a page table's copy.
pub fn fork_first_write(sampler: &mut Sampler, bytes: usize) {
    let (mut heap, clock) = (heap(bytes), sampler.clock);
    for round in sampler.rounds() {
        fork_and_wait(|| {
            let start = clock.read();
            store(&mut heap[bytes / 2]);
            let end = clock.read();
            sampler.record(round, clock.between(start, end));
            sampler.print();
        });
    }
}

/// The waiting parent still maps every page, so each of the child's stores copies one.
pub fn cow_fault(sampler: &mut Sampler) {
    let mut heap = heap(sampler.count * PAGE);
    fork_and_wait(|| {
        sampler.repeat(1, |round| store(&mut heap[round * PAGE]));
        sampler.print();
    });
}

/// The peer's event counter, for one waiter.
struct Events(AtomicU32);

impl Events {
    fn post(&self) {
        self.0.fetch_add(1, SeqCst);
        sys::futex_wake(&self.0, 1);
    }

    fn wait_for(&self, count: u32) {
        while let seen = self.0.load(SeqCst)
            && seen < count
        {
            let _ = sys::futex_wait(&self.0, seen, Instant::NEVER);
        }
    }
}

pub fn thread_wake(sampler: &mut Sampler) {
    static PINGS: Events = Events(AtomicU32::new(0));
    static PONGS: Events = Events(AtomicU32::new(0));
    let answer = || {
        for round in 1.. {
            PINGS.wait_for(round);
            PONGS.post();
        }
    };
    rt::thread::start(answer).expect("a thread");
    sampler.repeat(1, |round| {
        PINGS.post();
        PONGS.wait_for(round as u32 + 1);
    });
}
