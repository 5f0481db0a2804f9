//! The text field: how it looks, and what keys do in it.

use alloc::string::String;
use morula_api::abi::Typeface;
use morula_api::{Input, KeyCode, Rect};

use crate::layout::{Layout, Slot};
use crate::scene::Paint;
use crate::text::Pen;
use crate::view::Style;
use crate::{Color, Font};

const CURSOR_WIDTH: i32 = 2;

/// A field as it was last shown. A cursor is a number of bytes before the end of the value, so it
/// stays at the end when the app replaces that.
pub(crate) struct Field {
    pub value: String,
    /// Where the value starts, which may be out of sight.
    pub left: i32,
    pub font: Font,
}

pub(crate) enum Edit {
    Moved,
    Changed(String),
}

fn split(value: &str, cursor: usize) -> (&str, &str) {
    value.split_at(value.floor_char_boundary(value.len().saturating_sub(cursor)))
}

impl Field {
    /// The cursor for a tap at `x`.
    pub fn cursor_at(&self, x: i32, typeface: Typeface) -> usize {
        let pen = Pen(typeface, self.font);
        let reach = x.saturating_sub(self.left).saturating_add(pen.width("n") / 2).max(0);
        self.value.len() - pen.fit(&self.value, reach).0.len()
    }

    /// `None` if the input is not a field's, or would take the cursor out of it.
    pub fn edit(&self, input: Input, cursor: &mut usize) -> Option<Edit> {
        let (before, after) = split(&self.value, *cursor);
        let last = before.chars().next_back().map(char::len_utf8);
        let next = after.chars().next().map(char::len_utf8);
        let changed = |parts: [&str; 3]| (parts[2].len(), Edit::Changed(parts.concat()));
        let edit;
        (*cursor, edit) = match input {
            Input::Char(typed) => changed([before, typed.encode_utf8(&mut [0; 4]), after]),
            Input::Key(KeyCode::DEL) => changed([&before[..before.len() - last?], "", after]),
            Input::Key(KeyCode::FORWARD_DEL) => changed([before, "", &after[next?..]]),
            Input::Key(KeyCode::DPAD_LEFT) => (after.len() + last?, Edit::Moved),
            Input::Key(KeyCode::DPAD_RIGHT) => (after.len() - next?, Edit::Moved),
            Input::Key(KeyCode::MOVE_HOME) => (self.value.len(), Edit::Moved),
            Input::Key(KeyCode::MOVE_END) => (0, Edit::Moved),
            _ => return None,
        };
        Some(edit)
    }
}

impl<'a, S, C> Layout<'a, '_, S, C> {
    /// Returns where the value starts.
    pub fn place_field(
        &mut self,
        value: &'a str,
        hint: &'a str,
        style: &Style,
        slot: Slot,
        focused: bool,
    ) -> i32 {
        let (font, pen) = (style.font, Pen(self.typeface, style.font));
        let (room, height) = (slot.bounds.width(), font.line_height());
        let top = slot.bounds.top + (slot.bounds.height() - height) / 2;
        let cursor = if focused { pen.width(split(value, self.state.focus.cursor).0) } else { 0 };
        // It scrolls by half its width at a time, so that most keys leave the rest where it is.
        let step = (room / 2).max(1);
        let left = slot.bounds.left - (cursor + CURSOR_WIDTH - room + step).max(0) / step * step;

        let (shown, color) =
            if value.is_empty() { (hint, Color::MUTED) } else { (value, style.color) };
        // The hint stays clear of the cursor.
        let mut x = if value.is_empty() { left + CURSOR_WIDTH } else { left };
        // Word by word, so that a key repaints only its own.
        for word in shown.split_inclusive([' ', '\n']) {
            let (text, room) = (word.trim_end_matches('\n').into(), pen.width(word));
            let paint = Paint::Text { text, font, color, center: false, room, lines: 1 };
            self.scene.add(Rect::new(x, top, room, height), slot.seen(), paint);
            x += room;
        }
        if focused {
            let bar = Rect::new(left + cursor, top + 1, CURSOR_WIDTH, height - 2);
            self.scene.add(bar, slot.seen(), Paint::Fill { color: Color::ACCENT, radius: 0 });
        }
        left
    }
}
