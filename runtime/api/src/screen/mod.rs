//! What passes between an activity's window and the window manager.

mod input;
mod rect;

pub use input::{Input, KeyCode, Touch};
pub use rect::{Damage, Point, Rect, Size};

use crate::wire::{parcelable, record};

/// An icon is this many rows of this many pixels, as a surface has them.
#[doc(hidden)]
pub const ICON_SIDE: u16 = 56;

/// The window that a visible activity has.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WindowSpec {
    /// The screen, less the system's bars.
    pub size: Size,
    /// Whether what lies behind it shows through.
    pub translucent: bool,
    /// Without a screen it takes input all the same, but needs no pixels.
    pub on_screen: bool,
}

record!(WindowSpec { size, translucent, on_screen });
parcelable!(WindowSpec);
