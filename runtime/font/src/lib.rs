//! The system's typeface: Noto Sans in five sizes and a few symbols, rasterised at build time.
#![no_std]
#![forbid(unsafe_code)]

use morula_api::abi::Glyph;

struct Entry {
    character: u16,
    len: u16,
    start: u32,
    metrics: [u8; 4],
}

/// For each font, its glyphs in order: printable ASCII first, and the box last.
static FONTS: &[&[Entry]] = &include!(concat!(env!("OUT_DIR"), "/fonts.rs"));
static COVERAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/coverage"));

/// The [`Typeface`](morula_api::abi::Typeface).
pub extern "C" fn glyph(font: u32, character: u32) -> Glyph {
    let entries = FONTS.get(font as usize).unwrap_or(&FONTS[0]);
    let index = match character {
        0x20..0x7F => character as usize - 0x20,
        _ => (entries.binary_search_by_key(&character, |entry| entry.character.into()))
            .unwrap_or(entries.len() - 1),
    };
    let entry = &entries[index];
    Glyph::new(&COVERAGE[entry.start as usize..][..entry.len.into()], entry.metrics)
}
