//! Loading executables, good and mangled.

use crate::machine::{NO_LIMIT, TestRam, failing_each, foreign, peek, poke, ram, touch};
use std::ops::Range;
use sys::Error;
use sys::layout::{APP, PAGE};
use vm::{Asid, Frame, Machine, Space, Touch, elf::File};

const CODE: usize = APP.start;
const DATA: usize = APP.start + 2 * PAGE;
/// A page and a half of data, and then zeros.
const STORED: usize = PAGE + PAGE / 2;
const SIZE: usize = 4 * PAGE;
const HEADERS: usize = 64 + 2 * 56;

struct Archived;

impl File for Archived {
    fn size(&self) -> usize {
        SIZE
    }

    fn frame(&self, page: usize) -> Frame {
        assert!(page < SIZE / PAGE, "a page past the end of the file");
        foreign(page)
    }

    fn is_counted(&self) -> bool {
        false
    }

    fn needs_preparing(&mut self, _: Range<usize>) -> bool {
        true
    }
}

/// Code of ones and data of twos. `flags` are the data's.
fn executable(flags: u64) -> Vec<u8> {
    let words = |words: &[u64]| bytemuck::cast_slice::<_, u8>(words).to_vec();
    let (page, code, data) = (PAGE as u64, CODE as u64, DATA as u64);
    let mut file = b"\x7fELF\x02\x01\x01\0".to_vec();
    file.extend(words(&[0, 2 | 183 << 16 | 1 << 32, code, 64, 0, 64 << 32 | 56 << 48, 2]));
    file.extend(words(&[1 | 5 << 32, page, code, 0, 100, 100, page]));
    file.extend(words(&[1 | flags << 32, 2 * page, data, 0, STORED as u64, 3 * page, page]));
    file.resize(PAGE, 0);
    file.resize(2 * PAGE, 1);
    file.resize(SIZE, 2);
    file
}

fn store(ram: &mut TestRam, file: &[u8]) {
    for (page, bytes) in file.chunks(PAGE).enumerate() {
        ram.machine.write(foreign(page).start(), bytes);
    }
    ram.machine.publish();
}

#[test]
fn code_is_mapped_in_place_and_data_is_copied_on_write() {
    let ram = &mut ram();
    store(ram, &executable(6));
    let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    let space = &mut space;
    assert_eq!(failing_each(ram, |ram| space.load(ram, &mut Archived, APP)), CODE);

    assert_eq!(touch(ram, space, CODE, Touch::Execute), Ok(foreign(1).start()));
    assert!(ram.machine.prepared.contains(&foreign(1)));
    assert_eq!(poke(ram, space, CODE, 0), Err(Error::BadAddress));
    assert_eq!(touch(ram, space, DATA, Touch::Execute), Err(Error::BadAddress));
    let bytes = [0, STORED - 1, STORED, 3 * PAGE - 1].map(|at| peek(ram, space, DATA + at));
    assert_eq!(bytes, [Ok(2), Ok(2), Ok(0), Ok(0)]);
    assert_eq!(peek(ram, space, DATA + 3 * PAGE), Err(Error::BadAddress));

    poke(ram, space, DATA, 9).unwrap();
    let mut in_file = [0];
    ram.machine.read(foreign(2).start(), &mut in_file);
    assert_eq!((peek(ram, space, DATA), in_file), (Ok(9), [2]));
    assert_eq!(space.load(ram, &mut Archived, APP), Err(Error::AddressInUse));
}

#[test]
fn writable_code_and_addresses_outside_the_range_are_refused() {
    let ram = &mut ram();
    let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
    store(ram, &executable(7));
    assert_eq!(space.load(ram, &mut Archived, APP), Err(Error::BadElf));
    store(ram, &executable(6));
    for within in [CODE + PAGE..APP.end, CODE..DATA + 2 * PAGE] {
        assert_eq!(space.load(ram, &mut Archived, within), Err(Error::BadElf));
    }
}

#[test]
fn mangled_headers_load_or_are_refused_and_leak_nothing() {
    let (ram, mut rng, mut loaded) = (&mut ram(), fastrand::Rng::with_seed(1), 0);
    let good = executable(6);
    store(ram, &good);
    for _ in 0..5000 {
        let mut headers = good[..HEADERS].to_vec();
        for _ in 0..rng.u8(1..4) {
            let at = rng.usize(..HEADERS);
            match rng.u8(..3) {
                0 => headers[at] ^= 1 << rng.u8(..8),
                1 => headers[at] = rng.u8(..),
                _ => headers[at & !7..][..8].fill(rng.choice([0, 0xFF]).unwrap()),
            }
        }
        store(ram, &headers);
        let mut space = Space::new(ram, Asid(1), NO_LIMIT).unwrap();
        match space.load(ram, &mut Archived, APP) {
            Ok(entry) => {
                assert!(
                    APP.contains(&entry) && touch(ram, &mut space, entry, Touch::Execute).is_ok()
                );
                loaded += 1;
            }
            Err(error) => assert_eq!((error, space.charged()), (Error::BadElf, 1)),
        }
        space.destroy(ram);
        assert_eq!(ram.free(), ram.total());
    }
    assert!((500..4500).contains(&loaded), "{loaded}");
}
