//! What the machine needs of an ELF.

use object::LittleEndian as LE;
use object::elf::{FileHeader64, PT_LOAD, ProgramHeader64};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};

/// The segments that have bytes in the file.
fn segments(elf: &[u8]) -> Option<impl Iterator<Item = &ProgramHeader64<LE>> + Clone> {
    let headers = FileHeader64::<LE>::parse(elf).ok()?.program_headers(LE, elf).ok()?;
    Some(headers.iter().filter(|it| it.p_type(LE) == PT_LOAD && it.p_filesz(LE) > 0))
}

/// The segments as they lie in memory, from the lowest address.
pub(crate) fn flatten(elf: &[u8]) -> Option<Vec<u8>> {
    let segments = segments(elf)?;
    let base = segments.clone().map(|segment| segment.p_vaddr(LE)).min()?;
    let mut memory = Vec::new();
    for segment in segments {
        let bytes = segment.data(LE, elf).ok()?;
        let start = u32::try_from(segment.p_vaddr(LE) - base).ok()? as usize;
        memory.resize(memory.len().max(start + bytes.len()), 0);
        memory[start..][..bytes.len()].copy_from_slice(bytes);
    }
    Some(memory)
}

/// The same program without sections, symbols or debug information.
pub(crate) fn strip(elf: &[u8]) -> Option<Vec<u8>> {
    let end = segments(elf)?.map(|it| it.p_offset(LE).saturating_add(it.p_filesz(LE))).max()?;
    let mut stripped = elf.get(..end as usize)?.to_vec();
    let (header, _) = object::from_bytes_mut::<FileHeader64<LE>>(&mut stripped).ok()?;
    header.e_shoff.set(LE, 0);
    header.e_shnum.set(LE, 0);
    header.e_shstrndx.set(LE, 0);
    Some(stripped)
}

/// The contents of the section `name`.
pub(crate) fn section<'a>(elf: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let sections = FileHeader64::<LE>::parse(elf).ok()?.sections(LE, elf).ok()?;
    sections.section_by_name(LE, name.as_bytes())?.1.data(LE, elf).ok()
}
