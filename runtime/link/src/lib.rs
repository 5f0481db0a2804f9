//! The protocol on the serial line, for both of its ends. `docs/serial.md` describes it.
//!
//! The line carries plain text until the host sends [`Message::Hello`], and frames from then on.
//! A frame is marked by bytes that UTF-8 never uses and holds no line ending, so text that breaks
//! into one, as a kernel panic does, is recognised by the end of its first line.
#![no_std]
#![forbid(unsafe_code)]

mod frame;
mod log;
mod message;
mod window;

pub use frame::{Decoder, Encoder, Event, Frame, MAX_PAYLOAD, Sequence};
pub use log::{LogLines, Origin, Printable};
pub use message::{Channel, Farewell, Message, Platform, Stream};
pub use window::{WINDOW_BYTES, Window};

/// Changes when an end that knows only the old protocol would misread the new one.
pub const VERSION: u8 = 1;
/// Bytes in the commands that one [`Message::Run`] starts.
pub const MAX_SCRIPT: usize = 64 << 10;
/// The kernel argument that gives the shell a line to run after boot: all that follows it.
pub const RUN_ARGUMENT: &str = "shell.run=";
/// The command that ends when boot has, or fails after half a minute.
pub const AWAIT_BOOT: &str = "waitprop sys.boot_completed 1 30";
