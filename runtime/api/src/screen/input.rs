//! What the user does.

use binder::{Error, Parcel, Reader, Result};

use super::Point;
use crate::wire::{Field, parcelable};

/// A key that types no character, by Android's number for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyCode(pub u32);

macro_rules! keys {
    ($($name:ident = $code:literal),* $(,)?) => {
        impl KeyCode {
            $(#[doc = concat!("Android's `KEYCODE_", stringify!($name), "`.")]
            pub const $name: Self = Self($code);)*

            /// The key that has this name, such as `BACK`.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

keys! {
    HOME = 3, BACK = 4, DPAD_UP = 19, DPAD_DOWN = 20, DPAD_LEFT = 21, DPAD_RIGHT = 22,
    DPAD_CENTER = 23, POWER = 26, TAB = 61, ENTER = 66, DEL = 67, MENU = 82, PAGE_UP = 92,
    PAGE_DOWN = 93, ESCAPE = 111, FORWARD_DEL = 112, MOVE_HOME = 122, MOVE_END = 123,
    APP_SWITCH = 187, SLEEP = 223, WAKEUP = 224, NAVIGATE_PREVIOUS = 260,
}

/// A step of a touch, or of a drag with the mouse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Touch {
    /// It begins.
    Down,
    /// It has moved.
    Move,
    /// It has lasted half a second.
    Hold,
    /// It ends.
    Up,
}

/// One thing that the user has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Pressed a key.
    Key(KeyCode),
    /// Typed a character.
    Char(char),
    /// Touched the window, or went on to.
    Touch(Touch, Point),
    /// Turned the wheel by this many notches, positive for further down.
    Scroll(i32, Point),
}

impl Field for Input {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        let (kind, value, at) = match *self {
            Self::Key(key) => (0, key.0, Point::default()),
            Self::Char(character) => (1, character.into(), Point::default()),
            Self::Touch(step, at) => (2, step as u32, at),
            Self::Scroll(notches, at) => (3, notches as u32, at),
        };
        parcel.write_sized(|parcel| {
            [kind, value, at.x as u32, at.y as u32].iter().try_for_each(|word| word.write(parcel))
        })
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            let (kind, value) = (reader.read_u32()?, reader.read_u32()?);
            let at = Point { x: reader.read_i32()?, y: reader.read_i32()? };
            let steps = [Touch::Down, Touch::Move, Touch::Hold, Touch::Up];
            let input = match kind {
                0 => Some(Self::Key(KeyCode(value))),
                1 => char::from_u32(value).map(Self::Char),
                2 => steps.get(value as usize).map(|&step| Self::Touch(step, at)),
                3 => Some(Self::Scroll(value as i32, at)),
                _ => None,
            };
            input.ok_or(Error::BadValue)
        })
    }
}

parcelable!(Input);
