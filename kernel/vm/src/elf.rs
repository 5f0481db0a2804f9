//! Loading an executable by mapping its file.

use crate::{Frame, Kind, Machine, Ram, Space};
use bytemuck::{Pod, Zeroable, bytes_of_mut};
use core::ops::Range;
use sys::layout::PAGE;
use sys::limits::SEGMENTS;
use sys::{Access, Error, Result};

/// 64 bits, little-endian, version 1.
const IDENTITY: [u8; 7] = *b"\x7fELF\x02\x01\x01";
const EXECUTABLE: u16 = 2;
const AARCH64: u16 = 183;
const LOAD: u32 = 1;
const EXECUTE: u32 = 1;
const WRITE: u32 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FileHeader {
    identity: [u8; 16],
    kind: u16,
    machine: u16,
    version: u32,
    entry: u64,
    table: u64,
    sections: u64,
    flags: u32,
    header_size: u16,
    row_size: u16,
    rows: u16,
    section_fields: [u16; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ProgramHeader {
    kind: u32,
    flags: u32,
    offset: u64,
    address: u64,
    physical: u64,
    file_size: u64,
    memory_size: u64,
    align: u64,
}

/// Bytes that can never change, from the start of a frame.
pub trait File {
    /// How many.
    fn size(&self) -> usize;
    /// The frame of one of its pages.
    fn frame(&self, page: usize) -> Frame;
    /// Whether its frames came from the allocator.
    fn is_counted(&self) -> bool;
    /// Whether these pages have yet to be made fit to run. They are about to be.
    fn needs_preparing(&mut self, pages: Range<usize>) -> bool;
}

/// A segment that has been checked, widened to whole pages.
struct Segment {
    kind: Kind,
    range: Range<usize>,
    first_page: usize,
    /// The bytes at the start of `range` that come from the file. Zeros follow.
    from_file: usize,
}

impl Segment {
    fn check(header: &ProgramHeader, file_size: usize, within: &Range<usize>) -> Option<Self> {
        let (offset, address) = (header.offset as usize, header.address as usize);
        let (stored, size) = (header.file_size as usize, header.memory_size as usize);
        let kind = match header.flags & (EXECUTE | WRITE) {
            WRITE => Kind::Private(Access::Write),
            _ if stored != size => return None,
            EXECUTE => Kind::Code,
            0 => Kind::Private(Access::Read),
            _ => return None,
        };
        let (end, lead) = (address.checked_add(size)?, address % PAGE);
        let in_file =
            stored == 0 || offset.checked_add(stored)? <= file_size && offset % PAGE == lead;
        (in_file && stored <= size && within.start <= address && end <= within.end).then(|| Self {
            kind,
            range: address - lead..end.next_multiple_of(PAGE),
            first_page: offset / PAGE,
            from_file: match stored {
                0 => 0,
                _ if stored == size => (lead + stored).next_multiple_of(PAGE),
                _ => lead + stored,
            },
        })
    }
}

impl Space {
    /// Maps all of an executable whose segments lie `within` a range, or none of it. Returns its entry
    /// point. The headers must be in its first page, and no two segments may share a page.
    pub fn load(
        &mut self,
        ram: &mut Ram<impl Machine>,
        file: &mut impl File,
        within: Range<usize>,
    ) -> Result<usize> {
        let (entry, segments) = parse(ram, file, &within).ok_or(Error::BadElf)?;
        let (Some(first), Some(last)) = (segments.first(), segments.last()) else {
            return Err(Error::BadElf);
        };
        let extent = first.range.start..last.range.end;
        self.check_free(ram, extent.clone())?;
        if let Err(error) = segments.iter().try_for_each(|it| self.load_segment(ram, file, it)) {
            // Whatever was mapped is in tables of its own, which need no memory to change.
            for segment in &segments {
                let _ = self.unmap(ram, segment.range.clone());
            }
            return Err(error);
        }
        Ok(entry)
    }

    fn load_segment(
        &mut self,
        ram: &mut Ram<impl Machine>,
        file: &mut impl File,
        segment: &Segment,
    ) -> Result<()> {
        let pages = segment.first_page..segment.first_page + segment.from_file / PAGE;
        if segment.kind == Kind::Code && file.needs_preparing(pages.clone()) {
            ram.machine.prepare_code(pages.clone().map(|page| file.frame(page)));
        }
        let zeros = segment.range.start + pages.len() * PAGE..segment.range.end;
        if !pages.is_empty() {
            let frames = pages.clone().map(|page| file.frame(page));
            self.map(ram, segment.range.start, frames, segment.kind, file.is_counted())?;
        }
        if !zeros.is_empty() {
            self.reserve(ram, zeros.clone())?;
        }
        // The page in which the file's bytes end and the zeros begin.
        if !segment.from_file.is_multiple_of(PAGE) {
            let to = self.locate(ram, zeros.start, Access::Write)?;
            ram.copy(file.frame(pages.end).start(), to, segment.from_file % PAGE);
        }
        Ok(())
    }
}

fn parse(
    ram: &Ram<impl Machine>,
    file: &impl File,
    within: &Range<usize>,
) -> Option<(usize, heapless::Vec<Segment, SEGMENTS>)> {
    let read = |offset: usize, bytes: &mut [u8]| {
        (offset.checked_add(bytes.len())? <= file.size().min(PAGE))
            .then(|| ram.machine.read(file.frame(0).at(offset), bytes))
    };
    let mut header = FileHeader::zeroed();
    read(0, bytes_of_mut(&mut header))?;
    if !header.identity.starts_with(&IDENTITY)
        || (header.kind, header.machine) != (EXECUTABLE, AARCH64)
        || usize::from(header.row_size) != size_of::<ProgramHeader>()
    {
        return None;
    }

    let mut segments = heapless::Vec::<Segment, SEGMENTS>::new();
    for row in 0..usize::from(header.rows) {
        let mut program = ProgramHeader::zeroed();
        let offset = (header.table as usize).checked_add(row * size_of::<ProgramHeader>())?;
        read(offset, bytes_of_mut(&mut program))?;
        if program.kind == LOAD && program.memory_size > 0 {
            let segment = Segment::check(&program, file.size(), within)?;
            if segments.last().is_some_and(|last| last.range.end > segment.range.start) {
                return None;
            }
            segments.push(segment).ok()?;
        }
    }
    let entry = header.entry as usize;
    let runs = segments.iter().any(|it| it.kind == Kind::Code && it.range.contains(&entry));
    runs.then_some((entry, segments))
}
