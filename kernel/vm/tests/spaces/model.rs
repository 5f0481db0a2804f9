//! Seeded forks, mappings and accesses, against a plain record of what each process should see.

use crate::machine::{NO_LIMIT, SPAN, TestRam, peek, poke, ram};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::ops::Range;
use sys::layout::{PAGE, PRIVATE, PROGRAM, SHARED};
use sys::{Access, Error, Result};
use vm::{Asid, Frame, Kind, Machine, Space};

const SLOTS: usize = 5;

#[derive(Clone, Copy)]
enum Content {
    Own(u8),
    Shared,
}

struct Process {
    space: Space,
    /// By address.
    pages: BTreeMap<usize, (Content, Access)>,
}

struct World {
    rng: Rng,
    ram: TestRam,
    /// A slot has an ASID, which its tenants reuse.
    slots: [Option<Process>; SLOTS],
    shared: (Frame, u8),
}

/// A page beside the edge between two tables, in either half.
fn page(rng: &mut Rng) -> usize {
    let edges =
        [PROGRAM.start + SPAN, PROGRAM.start + 2 * SPAN, SHARED.start.next_multiple_of(SPAN)];
    rng.choice(edges).unwrap() - 3 * PAGE + rng.usize(..6) * PAGE
}

fn range(rng: &mut Rng) -> Range<usize> {
    let start = page(rng);
    start..start + if rng.u8(..8) == 0 { SPAN + 4 * PAGE } else { rng.usize(1..4) * PAGE }
}

/// Whether an operation took effect. It may run out of memory, and otherwise must end as `expected`.
#[track_caller]
fn took_effect(result: Result<()>, expected: Result<()>) -> bool {
    assert!(result == expected || (result, expected) == (Err(Error::OutOfMemory), Ok(())));
    result.is_ok()
}

impl World {
    fn step(&mut self) {
        let (slot, other) = (self.rng.usize(..SLOTS), self.rng.usize(..SLOTS));
        self.ram.machine.publish();
        self.ram.machine.fuse = if self.rng.u8(..8) == 0 { self.rng.u32(1..3) } else { 0 };
        if self.slots[slot].is_none() {
            let (ram, asid) = (&mut self.ram, Asid(slot as u16 + 1));
            let (space, mut pages) = match &mut self.slots[other] {
                Some(parent) => (parent.space.fork(ram, asid), parent.pages.clone()),
                None => (Space::new(ram, asid, NO_LIMIT), BTreeMap::new()),
            };
            pages.split_off(&PRIVATE.end);
            self.slots[slot] = space.ok().map(|space| Process { space, pages });
        } else {
            match self.rng.u8(..40) {
                0 | 1 => self.slots[slot].take().unwrap().space.destroy(&mut self.ram),
                2..12 => self.change(slot),
                _ => self.access(slot),
            }
        }
    }

    fn change(&mut self, slot: usize) {
        let (Process { space, pages }, ram) = (self.slots[slot].as_mut().unwrap(), &mut self.ram);
        let (range, dice) = (range(&mut self.rng), self.rng.u8(..8));
        let access = if self.rng.bool() { Access::Write } else { Access::Read };
        let free = |range| pages.range(range).next().map_or(Ok(()), |_| Err(Error::AddressInUse));
        let each = range.clone().step_by(PAGE);
        match dice {
            0..3 => {
                if took_effect(space.reserve(ram, range.clone()), free(range)) {
                    pages.extend(each.map(|at| (at, (Content::Own(0), Access::Write))));
                }
            }
            3 | 4 => {
                if took_effect(space.unmap(ram, range.clone()), Ok(())) {
                    pages.retain(|at, _| !range.contains(at));
                }
            }
            5 | 6 if SHARED.contains(&range.start) => {
                let (at, frames) = (range.start, [self.shared.0].into_iter());
                let mapped = space.map(ram, at, frames, Kind::Shared(access), true);
                if took_effect(mapped, free(at..at + PAGE)) {
                    pages.insert(at, (Content::Shared, access));
                }
            }
            _ => {
                let expected = each.clone().try_for_each(|at| match pages.get(&at) {
                    Some((Content::Own(_), _)) => Ok(()),
                    Some((Content::Shared, _)) => Err(Error::PermissionDenied),
                    None => Err(Error::BadAddress),
                });
                if took_effect(space.protect(ram, range.clone(), access), expected) {
                    pages.range_mut(range).for_each(|(_, page)| page.1 = access);
                }
            }
        }
    }

    /// By the process, or by the kernel on its behalf.
    fn access(&mut self, slot: usize) {
        let (Process { space, pages }, ram) = (self.slots[slot].as_mut().unwrap(), &mut self.ram);
        let (at, by_kernel, mut byte) = (page(&mut self.rng), self.rng.bool(), [self.rng.u8(..)]);
        let page = pages.get_mut(&at).map(|(content, access)| match content {
            Content::Own(byte) => (byte, *access),
            Content::Shared => (&mut self.shared.1, *access),
        });
        let allowed = |it: bool| if it { Ok(()) } else { Err(Error::BadAddress) };
        if self.rng.bool() {
            let result =
                if by_kernel { space.write(ram, at, &byte) } else { poke(ram, space, at, byte[0]) };
            if took_effect(result, allowed(matches!(page, Some((_, Access::Write))))) {
                *page.unwrap().0 = byte[0];
            }
        } else {
            let result = match by_kernel {
                true => space.read(ram, at, &mut byte),
                false => peek(ram, space, at).map(|it| byte = [it]),
            };
            if took_effect(result, allowed(page.is_some())) {
                assert_eq!(byte[0], *page.unwrap().0, "at {at:#x}");
            }
        }
        assert_eq!(space.charged(), space.usage(ram).resident as usize);
    }
}

#[test]
fn each_process_sees_its_own_memory_and_every_frame_comes_back() {
    for seed in 0..12 {
        println!("seed {seed}");
        let mut ram = ram();
        let shared = (ram.allocate_zeroed(0).unwrap(), 0);
        let mut world =
            World { rng: Rng::with_seed(seed), ram, slots: [const { None }; _], shared };
        (0..2000).for_each(|_| world.step());
        let World { mut ram, slots, .. } = world;
        slots.into_iter().flatten().for_each(|process| process.space.destroy(&mut ram));
        ram.release(shared.0);
        assert_eq!(ram.free(), ram.total());
    }
}
