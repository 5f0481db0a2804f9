//! Fonts, and the breaking of text into lines.

use core::iter::from_fn;
use morula_api::abi::{Glyph, Typeface};

pub(crate) const ELLIPSIS: &str = "…";

/// A size and weight of the system's typeface. A character that it lacks is drawn as a box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Font {
    /// 16 pixels.
    #[default]
    Body,
    /// 13 pixels.
    Caption,
    /// 16 pixels, bold.
    Strong,
    /// 22 pixels, bold.
    Title,
    /// 56 pixels, for figures. It has only ASCII and the degree and minus signs.
    Display,
}

impl Font {
    /// From one line to the next.
    pub const fn line_height(self) -> i32 {
        match self {
            Self::Caption => 18,
            Self::Body | Self::Strong => 24,
            Self::Title => 32,
            Self::Display => 72,
        }
    }

    /// From the top of a line to its baseline.
    pub(crate) const fn ascent(self) -> i32 {
        match self {
            Self::Caption => 14,
            Self::Body | Self::Strong => 18,
            Self::Title => 24,
            Self::Display => 56,
        }
    }
}

/// A small picture that is a character of [`Font::Body`].
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symbol {
    Back,
    Home,
    Recents,
    Apps,
    Close,
    Add,
}

impl Symbol {
    /// The character.
    pub const fn as_str(self) -> &'static str {
        ["\u{E000}", "\u{E001}", "\u{E002}", "\u{E003}", "\u{E004}", "\u{E005}"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pen(pub Typeface, pub Font);

pub(crate) struct Line<'t> {
    pub text: &'t str,
    /// With the ellipsis.
    pub width: i32,
    /// Whether an ellipsis follows.
    pub cut: bool,
}

impl Pen {
    #[inline]
    pub fn glyph(self, character: char) -> Glyph {
        let character = if character.is_ascii_whitespace() { ' ' } else { character };
        (self.0)(self.1 as u32, character.into())
    }

    pub fn width(self, text: &str) -> i32 {
        self.fit(text, i32::MAX).1
    }

    /// The longest start of `text` that is no wider than `room`, and its width.
    pub fn fit(self, text: &str, room: i32) -> (&str, i32) {
        let mut width = 0;
        for (index, character) in text.char_indices() {
            let advance = i32::from(self.glyph(character).advance);
            if advance > room - width {
                return (&text[..index], width);
            }
            width += advance;
        }
        (text, width)
    }

    /// Up to `limit` lines no wider than `room`, broken at spaces where there are any.
    pub fn lines(self, text: &str, room: i32, mut limit: u16) -> impl Iterator<Item = Line<'_>> {
        let mut left = Some(text);
        from_fn(move || {
            let all = left.take().filter(|_| limit > 0)?;
            limit -= 1;
            let (mut text, mut width) = self.fit(all, room);
            if let Some(end) = text.bytes().position(|byte| byte == b'\n') {
                (text, width) = self.fit(&text[..end], room);
            }
            let mut rest = &all[text.len()..];
            if rest.is_empty() {
                return Some(Line { text, width, cut: false });
            }
            if limit == 0 {
                let dots = self.width(ELLIPSIS);
                let (text, width) = self.fit(text.trim_end(), room - dots);
                return Some(Line { text, width: width + dots, cut: true });
            }
            if !rest.starts_with([' ', '\n']) {
                let first = all.chars().next().map_or(0, char::len_utf8);
                let end = text.rfind(' ').unwrap_or(text.len().max(first));
                (text, rest) = all.split_at(end);
                width = self.width(text);
            }
            left = Some(rest.strip_prefix([' ', '\n']).unwrap_or(rest));
            Some(Line { text, width, cut: false })
        })
    }
}
