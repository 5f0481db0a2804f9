//! A machine with an unforgiving MMU: its TLB forgets nothing unless told to, and it checks the order
//! of every change to a table.

use std::collections::{HashMap, HashSet};
use sys::layout::PAGE;
use sys::{Error, Result};
use vm::{Asid, Entry, Frame, FrameInfo, Machine, Physical, Quota, Ram, Space, Touch};

const BASE: usize = 0x4000_0000;
const FRAMES: usize = 256;
/// Frames before the allocator's, as the boot archive's are.
pub const FOREIGN_FRAMES: usize = 8;
pub const SPAN: usize = 512 * PAGE;
pub const NO_LIMIT: Quota = Quota { pages: usize::MAX, keep_free: 0 };

#[derive(Clone, Copy)]
struct Translation {
    page: Entry,
    writable: bool,
}

pub struct Strict {
    bytes: Vec<u8>,
    tlb: HashMap<(Asid, usize), Translation>,
    /// Frames with writes that a table walker may not see yet.
    unpublished: HashSet<Frame>,
    /// Entries that were made invalid since the last flush.
    broken: HashSet<(Frame, usize)>,
    pub prepared: HashSet<Frame>,
    /// Allocations until one fails; zero for never.
    pub fuse: u32,
}

pub type TestRam = Ram<'static, Strict>;

pub fn foreign(page: usize) -> Frame {
    Frame::of(Physical(BASE)).plus(page)
}

/// RAM that is full of junk, with a hole in it.
pub fn ram() -> TestRam {
    let (tlb, unpublished, broken, prepared) = Default::default();
    let bytes = vec![0xA5; FRAMES * PAGE];
    let mut ram = Ram::new(Strict { bytes, tlb, unpublished, broken, prepared, fuse: 0 });
    let regions = [FOREIGN_FRAMES..100, 110..FRAMES];
    let regions = regions.map(|it| foreign(it.start).start()..foreign(it.end).start());
    ram.manage(foreign(0), vec![FrameInfo::default(); FRAMES].leak(), regions.into_iter());
    ram
}

impl Strict {
    fn range(&mut self, at: Physical, len: usize) -> &mut [u8] {
        assert!(at.0 % PAGE + len <= PAGE, "it crosses the end of a frame");
        self.unpublished.insert(Frame::of(at));
        self.prepared.remove(&Frame::of(at));
        &mut self.bytes[at.0 - BASE..][..len]
    }

    fn translate(&mut self, base: u64, address: usize, touch: Touch) -> Option<Physical> {
        let key = (Asid((base >> 48) as u16), address / PAGE);
        if !self.tlb.contains_key(&key) {
            let root = Frame::of(Physical(base as usize & ((1 << 48) - 1)));
            let table = Some(self.load(root, address / SPAN)).filter(|it| it.is_valid())?;
            let page = self.load(table.frame(), address / PAGE % 512);
            let writable = !table.refuses_writes() && !page.refuses_writes();
            self.tlb.insert(key, page.is_valid().then_some(Translation { page, writable })?);
        }
        let Translation { page, writable } = self.tlb[&key];
        assert!(!(writable && page.is_code()), "a page is both writable and executable");
        let allowed = match touch {
            Touch::Read => true,
            Touch::Write => writable,
            Touch::Execute => page.is_code(),
        };
        allowed.then(|| page.frame().at(address))
    }
}

/// Where an access by the process lands, after at most one fault.
pub fn touch(ram: &mut TestRam, space: &mut Space, at: usize, touch: Touch) -> Result<Physical> {
    // Leaving the kernel releases its lock, which is a barrier.
    ram.machine.publish();
    let base = space.translation_base();
    if ram.machine.translate(base, at, touch).is_none() {
        space.fault(ram, at, touch)?;
        assert!(ram.machine.unpublished.is_empty(), "the mapping may not be seen yet");
    }
    Ok(ram.machine.translate(base, at, touch).expect("it would fault for ever"))
}

pub fn peek(ram: &mut TestRam, space: &mut Space, at: usize) -> Result<u8> {
    let from = touch(ram, space, at, Touch::Read)?;
    Ok(ram.machine.bytes[from.0 - BASE])
}

pub fn poke(ram: &mut TestRam, space: &mut Space, at: usize, byte: u8) -> Result<()> {
    let to = touch(ram, space, at, Touch::Write)?;
    ram.machine.bytes[to.0 - BASE] = byte;
    Ok(())
}

/// Calls `attempt` with each allocation failing in turn, and returns what it gives when none does.
pub fn failing_each<T>(ram: &mut TestRam, mut attempt: impl FnMut(&mut TestRam) -> Result<T>) -> T {
    for nth in 1.. {
        ram.machine.fuse = nth;
        let result = attempt(ram);
        let blown = std::mem::take(&mut ram.machine.fuse) == 0;
        match result {
            Ok(value) if !blown => return value,
            result => assert!(blown && result.err() == Some(Error::OutOfMemory)),
        }
    }
    unreachable!()
}

impl Machine for Strict {
    fn load(&self, table: Frame, index: usize) -> Entry {
        let bytes = &self.bytes[table.start().0 - BASE..][..PAGE];
        Entry(bytemuck::pod_read_unaligned(&bytes[8 * index..][..8]))
    }

    fn store(&mut self, table: Frame, index: usize, entry: Entry) {
        let old = self.load(table, index);
        if entry.is_valid() {
            assert!(!old.is_valid() || old.frame() == entry.frame(), "no break before make");
            assert!(!self.broken.contains(&(table, index)), "no flush between break and make");
            assert!(!self.unpublished.contains(&entry.frame()), "mapped before it is published");
        } else if old.is_valid() {
            self.broken.insert((table, index));
        }
        self.range(table.at(8 * index), 8).copy_from_slice(&entry.0.to_le_bytes());
    }

    fn zero(&mut self, frame: Frame) {
        self.range(frame.start(), PAGE).fill(0);
    }

    fn copy(&mut self, from: Physical, to: Physical, len: usize) {
        let mut bytes = vec![0; len];
        self.read(from, &mut bytes);
        self.write(to, &bytes);
    }

    fn read(&self, from: Physical, bytes: &mut [u8]) {
        assert!(from.0 % PAGE + bytes.len() <= PAGE, "it crosses the end of a frame");
        bytes.copy_from_slice(&self.bytes[from.0 - BASE..][..bytes.len()]);
    }

    fn write(&mut self, to: Physical, bytes: &[u8]) {
        self.range(to, bytes.len()).copy_from_slice(bytes);
    }

    fn publish(&mut self) {
        self.unpublished.clear();
    }

    fn flush_page(&mut self, asid: Asid, address: usize) {
        self.publish();
        self.broken.clear();
        self.tlb.remove(&(asid, address / PAGE));
    }

    fn flush_space(&mut self, asid: Asid) {
        self.publish();
        self.broken.clear();
        self.tlb.retain(|key, _| key.0 != asid);
    }

    fn prepare_code(&mut self, frames: impl Iterator<Item = Frame>) {
        self.prepared.extend(frames);
    }

    fn refuses_allocation(&mut self) -> bool {
        self.fuse != 0 && {
            self.fuse -= 1;
            self.fuse == 0
        }
    }
}
