//! The system's typeface, which zygote holds for every app.

/// Looks a character up in a font. One that the font lacks gives a box.
pub type Typeface = extern "C" fn(font: u32, character: u32) -> Glyph;

/// A character's picture, and how to place it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Glyph {
    coverage: *const u8,
    len: u32,
    /// Of the picture.
    pub width: u8,
    /// From the pen to the picture's left edge.
    pub left: i8,
    /// From the baseline up to the picture's top edge.
    pub top: i8,
    /// How far the pen moves on.
    pub advance: u8,
}

impl Glyph {
    /// A glyph with the fields `width`, `left`, `top` and `advance`.
    #[inline]
    pub fn new(coverage: &'static [u8], [width, left, top, advance]: [u8; 4]) -> Self {
        let (left, top) = (left.cast_signed(), top.cast_signed());
        Self { coverage: coverage.as_ptr(), len: coverage.len() as u32, width, left, top, advance }
    }

    /// How much of each pixel it covers, row by row.
    #[inline]
    pub fn coverage(self) -> &'static [u8] {
        // SAFETY: the two fields came from a `&'static [u8]` that is at least this long.
        unsafe { core::slice::from_raw_parts(self.coverage, self.len as usize) }
    }
}
