//! From the events of a keyboard and a tablet, which are Linux's, to what the user has done.
#![no_std]
#![forbid(unsafe_code)]

use morula_api::{Input, KeyCode, Point, Touch};

// Kinds of event.
const REPORT_ENDS: u16 = 0;
const KEY: u16 = 1;
const RELATIVE: u16 = 2;
const ABSOLUTE: u16 = 3;

const X: u16 = 0;
const Y: u16 = 1;
const WHEEL: u16 = 8;

const SHIFT: [u16; 2] = [42, 54];
/// The two each of Ctrl, Alt and Meta.
const COMMAND: [u16; 6] = [29, 97, 56, 100, 125, 126];
const CAPS_LOCK: u16 = 58;
const LEFT_BUTTON: u16 = 0x110;
const RIGHT_BUTTON: u16 = 0x111;

/// Runs of keys on a US keyboard: the first one's code, what they type, and what with Shift.
const TYPING: [(u16, &[u8], &[u8]); 8] = [
    (2, b"1234567890-=", b"!@#$%^&*()_+"),
    (16, b"qwertyuiop[]", b"QWERTYUIOP{}"),
    (30, b"asdfghjkl;'`", b"ASDFGHJKL:\"~"),
    (43, b"\\zxcvbnm,./", b"|ZXCVBNM<>?"),
    (55, b"*", b"*"),
    (57, b" ", b" "),
    (71, b"789-456+1230.", b"789-456+1230."),
    (98, b"/", b"/"),
];

/// The state of one device.
#[derive(Default)]
pub struct Decoder {
    /// A bit for each key of `SHIFT`, and of `COMMAND`, that is down.
    shift: u8,
    command: u8,
    caps_lock: bool,
    /// Where the pointer is and whether its button is down: now, and at the end of the last report.
    pointer: (Point, bool),
    reported: (Point, bool),
}

impl Decoder {
    /// Takes the next event. Places are in the device's own units.
    pub fn push(&mut self, kind: u16, code: u16, value: i32) -> Option<Input> {
        match (kind, code) {
            (ABSOLUTE, X) => self.pointer.0.x = value,
            (ABSOLUTE, Y) => self.pointer.0.y = value,
            (KEY, LEFT_BUTTON) => self.pointer.1 = value != 0,
            (KEY, _) => return self.key(code, value != 0),
            (RELATIVE, WHEEL) => {
                return Some(Input::Scroll(value.saturating_neg(), self.pointer.0));
            }
            (REPORT_ENDS, _) => return self.touch(),
            _ => {}
        }
        None
    }

    fn touch(&mut self) -> Option<Input> {
        let ((at, down), (from, was_down)) = (self.pointer, self.reported);
        self.reported = self.pointer;
        let step = match (was_down, down) {
            (false, true) => Touch::Down,
            (true, true) if at != from => Touch::Move,
            (true, false) => Touch::Up,
            _ => return None,
        };
        Some(Input::Touch(step, at))
    }

    fn key(&mut self, code: u16, down: bool) -> Option<Input> {
        for (held, keys) in [(&mut self.shift, &SHIFT[..]), (&mut self.command, &COMMAND)] {
            if let Some(bit) = keys.iter().position(|&key| key == code) {
                *held = *held & !(1 << bit) | u8::from(down) << bit;
            }
        }
        if !down || self.command != 0 {
            return None;
        }
        self.caps_lock ^= code == CAPS_LOCK;
        named_key(code, self.shift != 0)
            .map(Input::Key)
            .or_else(|| self.typed(code).map(Input::Char))
    }

    fn typed(&self, code: u16) -> Option<char> {
        TYPING.iter().find_map(|&(first, plain, shifted)| {
            let index = usize::from(code.checked_sub(first)?);
            let capital = self.caps_lock && plain.get(index)?.is_ascii_lowercase();
            let row = if (self.shift != 0) != capital { shifted } else { plain };
            row.get(index).map(|&byte| byte.into())
        })
    }
}

fn named_key(code: u16, shift: bool) -> Option<KeyCode> {
    Some(match code {
        1 | 158 | RIGHT_BUTTON => KeyCode::BACK, // Esc, Back
        60 | 172 => KeyCode::HOME,               // F2, Homepage
        61 => KeyCode::APP_SWITCH,               // F3
        62 | 127 | 139 => KeyCode::MENU,         // F4, Compose, Menu
        14 => KeyCode::DEL,
        15 if shift => KeyCode::NAVIGATE_PREVIOUS,
        15 => KeyCode::TAB,
        28 | 96 => KeyCode::ENTER,
        102 => KeyCode::MOVE_HOME,
        103 => KeyCode::DPAD_UP,
        104 => KeyCode::PAGE_UP,
        105 => KeyCode::DPAD_LEFT,
        106 => KeyCode::DPAD_RIGHT,
        107 => KeyCode::MOVE_END,
        108 => KeyCode::DPAD_DOWN,
        109 => KeyCode::PAGE_DOWN,
        111 => KeyCode::FORWARD_DEL,
        116 => KeyCode::POWER,
        _ => return None,
    })
}
