//! Address spaces, on a machine that forgives none of what QEMU does.

mod elf;
mod machine;
mod model;

use machine::{NO_LIMIT, SPAN, failing_each, peek, poke, ram};
use sys::layout::{END, PAGE, PROGRAM, RECEIVE_BUFFER, STACK_GUARD, STACK_SLOT, STACKS};
use sys::{Access, Error};
use vm::{Asid, Physical, Quota, Space, Usage};

const HEAP: usize = PROGRAM.start;

#[test]
fn a_fork_takes_one_frame_and_the_first_write_two() {
    let ram = &mut ram();
    let mut parent = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    parent.reserve(ram, HEAP..HEAP + 20 * SPAN).unwrap();
    (0..20).for_each(|table| poke(ram, &mut parent, HEAP + table * SPAN, 1).unwrap());

    let before = ram.free();
    let mut child = failing_each(ram, |ram| parent.fork(ram, Asid(2)));
    assert_eq!((before - ram.free(), child.usage(ram)), (1, Usage { resident: 41, private: 1 }));
    poke(ram, &mut child, HEAP, 2).unwrap();
    assert_eq!((before - ram.free(), child.usage(ram).private), (3, 3));
    assert_eq!((peek(ram, &mut parent, HEAP), peek(ram, &mut child, HEAP)), (Ok(1), Ok(2)));

    // The last holder of a page need not copy it.
    child.destroy(ram);
    poke(ram, &mut parent, HEAP, 3).unwrap();
    assert_eq!((ram.free(), ram.traffic.bytes_copied), (before, PAGE as u64));
}

#[test]
fn a_stack_grows_down_to_its_guard() {
    let ram = &mut ram();
    let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    let lowest = STACKS.end - STACK_SLOT + STACK_GUARD;
    assert_eq!(poke(ram, &mut space, lowest, 1), Ok(()));
    assert_eq!(poke(ram, &mut space, lowest - 1, 1), Err(Error::BadAddress));
    assert!(Space::is_stack_guard(lowest - 1) && !Space::is_stack_guard(lowest));
}

#[test]
fn only_the_kernel_writes_to_the_receive_buffer_and_a_child_has_none_of_it() {
    let ram = &mut ram();
    let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    space.write_buffer(ram, PAGE - 1, &[7, 8]).unwrap();
    let at = RECEIVE_BUFFER.start + PAGE;
    assert_eq!(peek(ram, &mut space, at), Ok(8));
    assert_eq!(poke(ram, &mut space, at, 0), Err(Error::BadAddress));
    assert_eq!(space.write(ram, at, &[0]), Err(Error::BadAddress));
    assert_eq!(space.protect(ram, at..at + PAGE, Access::Write), Err(Error::PermissionDenied));
    let mut child = space.fork(ram, Asid(2)).unwrap();
    assert_eq!(peek(ram, &mut child, at), Err(Error::BadAddress));
}

#[test]
fn wild_pointers_are_errors() {
    let ram = &mut ram();
    let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    space.reserve(ram, HEAP..HEAP + PAGE).unwrap();
    for wild in [0, HEAP + PAGE - 1, END, END + HEAP, 0xFFFF_FF80_0000_0000 + HEAP, usize::MAX] {
        assert_eq!(space.read(ram, wild, &mut [0; 2]), Err(Error::BadAddress), "{wild:#x}");
        assert_eq!(space.write(ram, wild, &[0; 2]), Err(Error::BadAddress), "{wild:#x}");
    }
}

#[test]
fn a_quota_and_the_reserve_for_others_stop_a_space() {
    for (quota, error) in [
        (Quota { pages: 10, keep_free: 0 }, Error::LimitReached),
        (Quota { pages: usize::MAX, keep_free: ram().total() - 10 }, Error::OutOfMemory),
    ] {
        let ram = &mut ram();
        let mut space = Space::new(ram, Asid(1), quota).unwrap();
        space.reserve(ram, HEAP..HEAP + SPAN).unwrap();
        let result = (HEAP..).step_by(PAGE).try_for_each(|at| poke(ram, &mut space, at, 1));
        assert_eq!((result, ram.total() - ram.free()), (Err(error), 10));
    }
}

#[test]
fn a_run_for_a_device_is_within_its_reach() {
    let ram = &mut ram();
    let lowest = machine::foreign(machine::FOREIGN_FRAMES);
    assert_eq!(ram.allocate_run(4, lowest.plus(3).start()), Err(Error::OutOfMemory));
    assert_eq!(ram.allocate_run(4, lowest.plus(4).start()), Ok(lowest));
    assert_eq!(ram.allocate_run(200, Physical(usize::MAX)), Err(Error::OutOfMemory));
    let rest = std::iter::from_fn(|| ram.allocate_zeroed(0).ok()).collect::<Vec<_>>();
    assert!(rest.len() == ram.total() - 4 && rest.iter().all(|&frame| frame >= lowest.plus(4)));
}
