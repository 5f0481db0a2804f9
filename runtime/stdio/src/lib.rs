//! The standard streams of a program that the shell runs, and of that program's children.
//!
//! They are calls to the shell, which alone writes to the console.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

use binder::ShellIo;
use core::fmt::Arguments;
use sys::log::Level;

/// The name under which the shell serves them.
pub const SERVICE: &str = "stdio";

/// Prints a line of results.
#[macro_export]
macro_rules! println {
    ($($format:tt)*) => { $crate::print_line(|io| &mut io.out, format_args!($($format)*)) };
}

/// Prints a line of complaints.
#[macro_export]
macro_rules! eprintln {
    ($($format:tt)*) => { $crate::print_line(|io| &mut io.err, format_args!($($format)*)) };
}

/// The streams, for input and for output that is not text. Nothing is kept between uses, so a
/// forked child may use them too.
pub fn open() -> ShellIo {
    ShellIo::on(servicemanager::check(SERVICE).ok().flatten())
}

/// What nobody is there to read goes to the log.
#[doc(hidden)]
pub fn print_line(stream: fn(&mut ShellIo) -> &mut alloc::string::String, line: Arguments) {
    let mut io = open();
    *stream(&mut io) = alloc::format!("{line}\n");
    if io.flush().is_err() || !stream(&mut io).is_empty() {
        rt::logger::write(Level::Info, SERVICE, line);
    }
}
