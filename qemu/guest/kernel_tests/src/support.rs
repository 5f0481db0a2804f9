//! Children, scratch memory and the search for leaks.

use crate::raw;
use core::time::Duration;
use sys::layout::{APP, PAGE};
use sys::{ExitStatus, Instant, Pid, Uid};

pub const AN_APP: Uid = Uid(19_998);
/// Private memory that the runtime does not use.
pub const SCRATCH: usize = APP.start;
pub const FINE: ExitStatus = ExitStatus::Exited(0);

pub fn start(child: impl FnOnce()) -> Pid {
    let child = || {
        child();
        0
    };
    raw::fork(child).unwrap()
}

pub fn finish(child: Pid) -> ExitStatus {
    sys::wait(Some(child), Instant::NEVER).unwrap().1
}

pub fn stop(child: Pid) {
    sys::kill(child).unwrap();
    assert_eq!(finish(child), ExitStatus::Killed);
}

/// How a child that runs `body` as an app ends.
pub fn as_app(body: impl FnOnce()) -> ExitStatus {
    finish(start(|| {
        sys::specialize(AN_APP, "victim").unwrap();
        body();
    }))
}

pub fn scratch(pages: usize) {
    sys::map(SCRATCH, pages * PAGE).unwrap();
}

pub fn nap() {
    rt::thread::sleep(Duration::from_millis(1));
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = rt::time::after(Duration::from_secs(30));
    while !holds() {
        assert!(sys::now() < deadline, "it never happened");
        nap();
    }
}

/// Fails unless `work` gives back every page and every byte of the kernel's heap. It gets several
/// tries: the first makes tables grow, and the rest of the system may stir, but a leak shows in all.
#[track_caller]
pub fn leaks_nothing(mut work: impl FnMut()) {
    let totals = || sys::system_info().map(|it| (it.free_pages, it.heap_used_bytes)).unwrap();
    let mut history = alloc::vec::Vec::with_capacity(16);
    for _ in 0..8 {
        let before = totals();
        work();
        history.push((before, totals()));
        if history.last().is_some_and(|(before, after)| before == after) {
            return;
        }
    }
    panic!("free pages and bytes of heap, before and after: {history:?}");
}
