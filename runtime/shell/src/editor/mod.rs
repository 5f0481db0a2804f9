//! Line editing and history, for a VT100 on which each character takes one column.

mod keys;

use alloc::{collections::VecDeque, format, string::String, vec::Vec};
use core::ops::Range;
pub use keys::{Key, Keys};

/// Comes before each line.
pub const PROMPT: &str = "morula:/ # ";
/// Characters in a line.
pub const MAX_LINE: usize = 4096;
/// Lines that the history keeps.
pub const HISTORY: usize = 100;
/// Ctrl-C.
pub const INTERRUPT: u8 = keys::control(b'C');

/// What a key has completed. The cursor is then at the start of a new row.
#[derive(Debug, PartialEq, Eq)]
pub enum Entry {
    /// Enter.
    Line(String),
    /// Enter, after characters that did not fit. What is left of the line must not be run.
    TooLong,
    /// Ctrl-C.
    Cancelled,
    /// Ctrl-D on an empty line.
    EndOfInput,
}

/// One terminal's line and history.
#[derive(Debug)]
pub struct Editor {
    keys: Keys,
    columns: usize,
    line: Vec<char>,
    cursor: usize,
    overflowed: bool,
    /// Newest first.
    history: VecDeque<Vec<char>>,
    /// While an old line is shown: its place in the history, and what had been typed before.
    recalled: Option<(usize, Vec<char>)>,
}

impl Editor {
    /// For a terminal that wide. With zero, lines are taken never to wrap.
    pub fn new(columns: u16) -> Self {
        Self {
            keys: Keys::default(),
            columns: if columns == 0 { usize::MAX } else { columns.into() },
            line: Vec::new(),
            cursor: 0,
            overflowed: false,
            history: VecDeque::new(),
            recalled: None,
        }
    }

    /// Takes a byte from the terminal, and adds to `echo` what should be sent back.
    pub fn push(&mut self, byte: u8, echo: &mut String) -> Option<Entry> {
        let (at, end) = (self.cursor, self.line.len());
        match self.keys.push(byte)? {
            Key::Enter => return Some(self.enter(echo)),
            Key::Interrupt => {
                self.take_line("^C\n", echo);
                return Some(Entry::Cancelled);
            }
            Key::EndOfInput if end == 0 => {
                self.take_line("\n", echo);
                return Some(Entry::EndOfInput);
            }
            Key::Char(_) | Key::Tab if end == MAX_LINE => self.overflowed = true,
            Key::Char(c) => self.replace(at..at, &[c], echo),
            Key::Tab => self.replace(at..at, &[' '], echo),
            Key::BackTab | Key::PageUp | Key::PageDown | Key::Function(_) => {}
            Key::Backspace => self.replace(at.saturating_sub(1)..at, &[], echo),
            Key::Delete | Key::EndOfInput => self.replace(at..end.min(at + 1), &[], echo),
            Key::KillToStart => self.replace(0..at, &[], echo),
            Key::KillToEnd => self.replace(at..end, &[], echo),
            Key::KillWord => {
                let before = self.line[..at].iter().rev().skip_while(|&&c| c == ' ');
                self.replace(before.skip_while(|&&c| c != ' ').count()..at, &[], echo);
            }
            Key::Left => self.move_to(at.saturating_sub(1), echo),
            Key::Right => self.move_to(end.min(at + 1), echo),
            Key::Home => self.move_to(0, echo),
            Key::End => self.move_to(end, echo),
            Key::Up => self.recall(Some(self.recalled.as_ref().map_or(0, |it| it.0 + 1)), echo),
            Key::Down => self.recall(self.recalled.as_ref()?.0.checked_sub(1), echo),
            Key::Redraw => {
                *echo += &format!("\x1b[H\x1b[2J{PROMPT}");
                self.cursor = 0;
                self.move_to(end, echo);
                self.move_to(at, echo);
            }
        }
        None
    }

    fn enter(&mut self, echo: &mut String) -> Entry {
        let overflowed = self.overflowed;
        let line = self.take_line("\n", echo);
        if overflowed {
            return Entry::TooLong;
        }
        let text = line.iter().collect();
        if line.iter().any(|&c| c != ' ') && self.history.front() != Some(&line) {
            self.history.truncate(HISTORY - 1);
            self.history.push_front(line);
        }
        Entry::Line(text)
    }

    fn take_line(&mut self, ending: &str, echo: &mut String) -> Vec<char> {
        self.move_to(self.line.len(), echo);
        echo.push_str(ending);
        (self.cursor, self.overflowed, self.recalled) = (0, false, None);
        core::mem::take(&mut self.line)
    }

    /// Shows a line of the history, or with `None` the one that was being typed.
    fn recall(&mut self, age: Option<usize>, echo: &mut String) {
        if age.is_some_and(|age| age >= self.history.len()) {
            return;
        }
        let draft = self.recalled.take().map_or_else(|| self.line.clone(), |(_, draft)| draft);
        let line = age.map_or(&draft, |age| &self.history[age]).clone();
        self.recalled = age.map(|age| (age, draft));
        self.replace(0..self.line.len(), &line, echo);
    }

    /// Leaves the cursor after the new text.
    fn replace(&mut self, range: Range<usize>, text: &[char], echo: &mut String) {
        self.move_to(range.start, echo);
        self.line.splice(range.clone(), text.iter().copied());
        self.overflowed &= !self.line.is_empty();
        self.move_to(self.line.len(), echo);
        if text.len() < range.len() {
            echo.push_str("\x1b[J");
        }
        self.move_to(range.start + text.len(), echo);
    }

    /// Moves forward by writing the line again, and back by cursor keys.
    fn move_to(&mut self, target: usize, echo: &mut String) {
        let place =
            |at: usize| ((PROMPT.len() + at) / self.columns, (PROMPT.len() + at) % self.columns);
        let ((from_row, from_column), (row, column)) = (place(self.cursor), place(target));
        if target > self.cursor {
            echo.extend(&self.line[self.cursor..target]);
            if column == 0 {
                // A terminal wraps only when the next character comes.
                echo.push(self.line.get(target).copied().unwrap_or(' '));
                echo.push('\r');
            }
        } else {
            let moves = [
                (from_row - row, 'A'),
                (column.saturating_sub(from_column), 'C'),
                (from_column.saturating_sub(column), 'D'),
            ];
            for (count, direction) in moves.into_iter().filter(|&(count, _)| count > 0) {
                *echo += &format!("\x1b[{count}{direction}");
            }
        }
        self.cursor = target;
    }
}
