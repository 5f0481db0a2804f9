//! A terminal's bytes as keys.

/// A key, or what the editor takes it for.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Char(char),
    Enter,
    Backspace,
    Delete,
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    KillToStart,
    KillToEnd,
    KillWord,
    Redraw,
    Interrupt,
    EndOfInput,
    Tab,
    BackTab,
    PageUp,
    PageDown,
    /// F1 to F4.
    Function(u8),
}

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Ground,
    /// A line feed here belongs to the same press of Enter.
    AfterReturn,
    Escape,
    /// Inside `ESC [` or `ESC O`, with the first byte of its parameters.
    Sequence(Option<u8>),
    Utf8([u8; 4], usize),
}

/// Turns bytes into keys.
#[derive(Debug, Default)]
pub struct Keys(State);

pub const fn control(letter: u8) -> u8 {
    letter & 0x1F
}

impl Keys {
    /// Whether the last byte was the Esc key, if no other follows it at once.
    pub fn is_after_escape(&self) -> bool {
        matches!(self.0, State::Escape)
    }

    /// Takes the next byte.
    pub fn push(&mut self, byte: u8) -> Option<Key> {
        let (state, key) = match (self.0, byte) {
            (State::AfterReturn, b'\n') => (State::Ground, None),
            (_, b'\r') => (State::AfterReturn, Some(Key::Enter)),
            (_, 0x1B) => (State::Escape, None),
            (_, ..b' ' | 0x7F) => (State::Ground, control_key(byte)),
            (State::Escape, b'[' | b'O') => (State::Sequence(None), None),
            (State::Sequence(first), ..b'@') => (State::Sequence(first.or(Some(byte))), None),
            (State::Sequence(first), _) => (State::Ground, sequence_key(first, byte)),
            (State::Utf8(mut bytes, len), 0x80..0xC0) => {
                bytes[len] = byte;
                match str::from_utf8(&bytes[..=len]) {
                    Err(error) if error.error_len().is_none() => {
                        (State::Utf8(bytes, len + 1), None)
                    }
                    text => {
                        let c = text.ok().and_then(|text| text.chars().next());
                        (State::Ground, c.filter(|c| !c.is_control()).map(Key::Char))
                    }
                }
            }
            (_, 0x80..) => (State::Utf8([byte, 0, 0, 0], 1), None),
            _ => (State::Ground, Some(Key::Char(byte.into()))),
        };
        self.0 = state;
        key
    }
}

fn control_key(byte: u8) -> Option<Key> {
    Some(match byte ^ 0x40 {
        b'A' => Key::Home,
        b'B' => Key::Left,
        b'C' => Key::Interrupt,
        b'D' => Key::EndOfInput,
        b'E' => Key::End,
        b'F' => Key::Right,
        b'H' | b'?' => Key::Backspace,
        b'I' => Key::Tab,
        b'J' => Key::Enter,
        b'K' => Key::KillToEnd,
        b'L' => Key::Redraw,
        b'N' => Key::Down,
        b'P' => Key::Up,
        b'U' => Key::KillToStart,
        b'W' => Key::KillWord,
        _ => return None,
    })
}

fn sequence_key(parameter: Option<u8>, last: u8) -> Option<Key> {
    Some(match (parameter, last) {
        (_, b'A') => Key::Up,
        (_, b'B') => Key::Down,
        (_, b'C') => Key::Right,
        (_, b'D') => Key::Left,
        (_, b'H') | (Some(b'1' | b'7'), b'~') => Key::Home,
        (_, b'F') | (Some(b'4' | b'8'), b'~') => Key::End,
        (Some(b'3'), b'~') => Key::Delete,
        (Some(b'5'), b'~') => Key::PageUp,
        (Some(b'6'), b'~') => Key::PageDown,
        (_, b'P'..=b'S') => Key::Function(last - b'O'),
        (_, b'Z') => Key::BackTab,
        _ => return None,
    })
}
