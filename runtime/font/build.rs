//! Rasterises the glyphs, so that the system only ever copies them.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use zeno::{Cap, Join, Mask, Stroke, Transform};

/// Latin with its accents, Greek, Cyrillic, punctuation and the euro.
const TEXT: &[RangeInclusive<char>] = &[
    ' '..='~',
    '\u{A0}'..='\u{17F}',
    '\u{1A0}'..='\u{1B0}',
    '\u{218}'..='\u{21B}',
    '\u{300}'..='\u{30C}',
    '\u{384}'..='\u{3CE}',
    '\u{400}'..='\u{45F}',
    '\u{490}'..='\u{491}',
    '\u{1E9E}'..='\u{1EF9}',
    '\u{2010}'..='\u{2026}',
    '€'..='€',
    '−'..='−',
];
/// Large glyphs take room: these are enough for a clock.
const FIGURES: &[RangeInclusive<char>] = &[' '..='~', '°'..='°', '…'..='…', '−'..='−'];

/// Whether it is bold, its size in pixels, and its characters, in the order of `morula_ui::Font`.
const FONTS: [(bool, f32, &[RangeInclusive<char>]); 5] = [
    (false, 16.0, TEXT),
    (false, 13.0, TEXT),
    (true, 16.0, TEXT),
    (true, 22.0, TEXT),
    (false, 56.0, FIGURES),
];

/// Strokes in a square of 24, in the order of `morula_ui::Symbol`. They are in the first font.
const SYMBOLS: [&str; 6] = [
    "M18 5 L5 12 L18 19 Z",
    "M12 5 A7 7 0 0 1 12 19 A7 7 0 0 1 12 5 Z",
    "M6 6 H18 V18 H6 Z",
    "M5 5 H10 V10 H5 Z M14 5 H19 V10 H14 Z M5 14 H10 V19 H5 Z M14 14 H19 V19 H14 Z",
    "M7 7 L17 17 M17 7 L7 17",
    "M12 5 V19 M5 12 H19",
];
const FIRST_SYMBOL: u16 = 0xE000;

#[derive(Default)]
struct Output {
    table: String,
    coverage: Vec<u8>,
}

impl Output {
    /// `metrics` are the width, left, top and advance.
    fn add(&mut self, character: u16, metrics: [i32; 4], coverage: &[u8]) {
        let metrics = metrics.map(|value| i8::try_from(value).expect("glyphs are small") as u8);
        let (start, len) = (self.coverage.len(), coverage.len());
        let _ = writeln!(
            self.table,
            "Entry {{ character: {character}, len: {len}, start: {start}, metrics: {metrics:?} }},"
        );
        self.coverage.extend(coverage);
    }

    fn add_strokes(&mut self, character: u16, path: &str, thickness: f32, metrics: [i32; 3]) {
        let [side, top, advance] = metrics;
        let mut stroke = Stroke::new(thickness);
        stroke.cap(Cap::Round).join(Join::Round);
        let scale = side as f32 / 24.0;
        let (coverage, _) = (Mask::new(path).style(stroke).size(side as u32, side as u32))
            .transform(Some(Transform::scale(scale, scale)))
            .render();
        self.add(character, [side, 0, top, advance], &coverage);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let load = |file| fontdue::Font::from_bytes(file, Default::default());
    let faces = [load(notosans::REGULAR_TTF)?, load(notosans::BOLD_TTF)?];
    let mut output = Output::default();
    for (index, (bold, size, ranges)) in FONTS.into_iter().enumerate() {
        output.table += "&[";
        let face = &faces[usize::from(bold)];
        for character in ranges.iter().cloned().flatten().filter(|&it| face.has_glyph(it)) {
            let (glyph, coverage) = face.rasterize(character, size);
            let (top, advance) = (glyph.ymin + glyph.height as i32, glyph.advance_width.round());
            let metrics = [glyph.width as i32, glyph.xmin, top, advance as i32];
            output.add(u32::from(character).try_into()?, metrics, &coverage);
        }
        for (character, path) in (FIRST_SYMBOL..).zip(SYMBOLS).filter(|_| index == 0) {
            output.add_strokes(character, path, 2.0, [24, 18, 24]);
        }
        let side = (size * 0.75) as i32;
        output.add_strokes(u16::MAX, "M3 1 H17 V23 H3 Z", 2.0, [side, side, side * 5 / 6]);
        output.table += "],";
    }
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(folder.join("fonts.rs"), format!("[{}]", output.table))?;
    std::fs::write(folder.join("coverage"), output.coverage)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
