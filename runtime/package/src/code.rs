//! Whether an ELF is an app. The kernel decides that again at each launch; this is so that a user
//! hears of it at install.

use object::LittleEndian as LE;
use object::elf::{EM_AARCH64, ET_EXEC, FileHeader64, PF_W, PF_X, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};
use sys::layout::{APP, PAGE};
use sys::limits::SEGMENTS;

pub(crate) fn check(elf: &[u8]) -> Result<(), &'static str> {
    let header = FileHeader64::<LE>::parse(elf).or(Err("it is not a 64-bit ELF"))?;
    if !header.is_little_endian()
        || (header.e_machine(LE), header.e_type(LE)) != (EM_AARCH64, ET_EXEC)
    {
        return Err("it is not an executable for aarch64");
    }
    let headers = header.program_headers(LE, elf).or(Err("its program headers are cut short"))?;
    if header.e_phoff(LE) + size_of_val(headers) as u64 > PAGE as u64 {
        return Err("its program headers are not in its first page");
    }
    let segments = headers.iter().filter(|it| it.p_type(LE) == PT_LOAD && it.p_memsz(LE) != 0);
    if segments.clone().count() > SEGMENTS {
        return Err("it has too many segments");
    }
    let (mut free, mut has_entry) = (APP.start as u64, false);
    for segment in segments {
        let (start, flags) = (segment.p_vaddr(LE), segment.p_flags(LE));
        let end = start.saturating_add(segment.p_memsz(LE));
        if start < free || end > APP.end as u64 {
            return Err("it was not linked with the SDK's script");
        }
        if !(start | segment.p_offset(LE)).is_multiple_of(PAGE as u64) {
            return Err("a segment does not start on a page");
        }
        if segment.data(LE, elf).is_err() || segment.p_filesz(LE) > segment.p_memsz(LE) {
            return Err("a segment is cut short");
        }
        if flags & (PF_W | PF_X) == PF_W | PF_X {
            return Err("a segment is both writable and executable");
        }
        if flags & PF_W == 0 && segment.p_filesz(LE) < segment.p_memsz(LE) {
            return Err("a segment that is not writable ends in zeros that are not in the file");
        }
        has_entry |= flags & PF_X != 0 && (start..end).contains(&header.e_entry(LE));
        free = end;
    }
    if has_entry { Ok(()) } else { Err("it has no entry point; does it use `morula_sdk::app!`?") }
}
