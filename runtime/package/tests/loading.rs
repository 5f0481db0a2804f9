//! The kernel's loader and the check at install, on the same damaged ELFs.

use fastrand::Rng;
use morula_api::{ApplicationInfo, Manifest};
use package::Contents;
use std::ops::Range;
use sys::layout::{APP, PAGE};
use sys::{Access, Error};
use vm::{Asid, Entry, Frame, FrameInfo, Machine, Physical, Quota, Ram, Space, elf};

const FILE_BYTES: usize = 3 * PAGE;
const FRAMES: usize = 32;
const HEADER_WORDS: usize = 8;
const ROW_WORDS: usize = 7;
const LOAD: usize = 1;
const EXECUTE: usize = 1 << 32;
const WRITE: usize = 2 << 32;

/// Physical memory, with the file at its start.
struct Flat(Vec<u8>);

impl Machine for Flat {
    fn load(&self, table: Frame, index: usize) -> Entry {
        Entry(u64::from_le_bytes(*self.0[table.at(8 * index).0..].first_chunk().unwrap()))
    }

    fn store(&mut self, table: Frame, index: usize, entry: Entry) {
        let is_of_the_file = entry.is_valid() && entry.frame() < first_free();
        assert!(!is_of_the_file || entry.refuses_writes(), "the file was mapped writable");
        self.write(table.at(8 * index), &entry.0.to_le_bytes());
    }

    fn zero(&mut self, frame: Frame) {
        self.write(frame.start(), &[0; PAGE]);
    }

    fn copy(&mut self, from: Physical, to: Physical, len: usize) {
        let bytes = self.0[from.0..][..len].to_vec();
        self.write(to, &bytes);
    }

    fn read(&self, from: Physical, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.0[from.0..][..bytes.len()]);
    }

    fn write(&mut self, to: Physical, bytes: &[u8]) {
        assert!(to.0 >= FILE_BYTES, "the file was written to");
        self.0[to.0..][..bytes.len()].copy_from_slice(bytes);
    }

    fn publish(&mut self) {}
    fn flush_page(&mut self, _: Asid, _: usize) {}
    fn flush_space(&mut self, _: Asid) {}
    fn prepare_code(&mut self, _: impl Iterator<Item = Frame>) {}

    fn refuses_allocation(&mut self) -> bool {
        false
    }
}

fn first_free() -> Frame {
    Frame::of(Physical(FILE_BYTES))
}

struct File;

impl elf::File for File {
    fn size(&self) -> usize {
        FILE_BYTES
    }

    fn frame(&self, page: usize) -> Frame {
        assert!(page < FILE_BYTES / PAGE, "a page past the file was mapped");
        Frame::of(Physical(page * PAGE))
    }

    fn is_counted(&self) -> bool {
        false
    }

    fn needs_preparing(&mut self, _: Range<usize>) -> bool {
        true
    }
}

/// Code, constants and data, and at times too many more, with a few words changed.
fn damaged_elf(rng: &mut Rng) -> Vec<usize> {
    let rows = if rng.u8(..10) == 0 { rng.usize(7..11) } else { 3 };
    let mut words = vec![0x01_0102_464C_457F, 0, 2 | 183 << 16, APP.start, 64, 0, 56 << 48, rows];
    for (row, flags) in [EXECUTE, 0].into_iter().chain([WRITE; 8]).take(rows).enumerate() {
        let (address, zeros) = (APP.start + 4 * row * PAGE, if flags == WRITE { PAGE } else { 0 });
        words.extend([LOAD | flags, row % 3 * PAGE, address, 0, 1000, 1000 + zeros, PAGE]);
    }
    let headers = words.len();
    words.extend((headers..FILE_BYTES / 8).map(|index| !index));
    for _ in 0..rng.usize(1..4) {
        let edges = [0, PAGE, FILE_BYTES, APP.start, APP.end, APP.len(), 1 << 63, usize::MAX];
        let word = &mut words[rng.usize(..headers)];
        *word = match rng.u8(..4) {
            0 => rng.choice(edges).unwrap(),
            1 => *word ^ 1 << rng.u8(..64),
            2 => word.wrapping_add_signed(rng.isize(-4..5) * PAGE as isize),
            _ => word.wrapping_add_signed(rng.isize(-9..10)),
        };
    }
    words
}

/// Each segment has the file's bytes and then zeros, and can be written only if it says so.
fn check_segments(words: &[usize], file: &[u8], space: &mut Space, ram: &mut Ram<Flat>) {
    let (table, rows) = (words[4], words[HEADER_WORDS - 1] as u16);
    for row in file[table..].as_chunks::<{ 8 * ROW_WORDS }>().0.iter().take(rows.into()) {
        let word = |index: usize| usize::from_le_bytes(row.as_chunks().0[index]);
        let [kind, offset, address, _, stored, size] = [0, 1, 2, 3, 4, 5].map(word);
        if kind as u32 as usize != LOAD || size == 0 {
            continue;
        }
        assert!(APP.start <= address && address + size <= APP.end);
        let mut found = vec![1; size.min(stored + PAGE)];
        space.read(ram, address, &mut found).unwrap();
        assert!(stored == 0 || found[..stored] == file[offset..][..stored]);
        assert!(found[stored..] == [0; PAGE][..found.len() - stored]);
        assert_eq!(space.locate(ram, address, Access::Write).is_ok(), kind & WRITE != 0);
    }
}

#[test]
fn an_elf_is_mapped_as_it_says_or_refused_and_what_installs_also_loads() {
    let manifest = Manifest::new(ApplicationInfo::new("com.example.a"));
    let mut loaded = 0;
    for seed in 0..3000 {
        let words = damaged_elf(&mut Rng::with_seed(seed));
        let code: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let mut info = [FrameInfo::default(); FRAMES];
        let mut ram = Ram::new(Flat([&code[..], &[0xA5; FRAMES * PAGE]].concat()));
        let frames = first_free().start()..first_free().plus(FRAMES).start();
        ram.manage(first_free(), &mut info, [frames].into_iter());
        let quota = Quota { pages: FRAMES, keep_free: 0 };
        let mut space = Space::new(&mut ram, Asid(1), quota).unwrap();

        match space.load(&mut ram, &mut File, APP) {
            Ok(entry) => {
                assert!(entry == words[3] && APP.contains(&entry), "seed {seed}");
                check_segments(&words, &code, &mut space, &mut ram);
                loaded += 1;
            }
            Err(error) => {
                assert_eq!((error, space.charged()), (Error::BadElf, 1), "seed {seed}");
                let contents = Contents { manifest: manifest.clone(), code, resources: [].into() };
                assert!(contents.pack(None).is_err(), "seed {seed} installs, and never starts");
            }
        }
        space.destroy(&mut ram);
        assert_eq!(ram.free(), FRAMES, "seed {seed}");
    }
    assert!((500..2500).contains(&loaded), "{loaded}");
}
