//! The shell's logic, which needs no machine: the console's protocol, line editing, the command
//! language, and the shapes of the reports. The program around it is in `program`.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod console;
pub mod editor;
pub mod eval;
pub mod logcat;
pub mod report;
pub mod script;

/// Exit statuses, as every Unix shell has them.
pub mod status {
    /// The command did its work.
    pub const SUCCESS: u8 = 0;
    /// It did not.
    pub const FAILURE: u8 = 1;
    /// The line could not be understood.
    pub const SYNTAX: u8 = 2;
    /// The program could not be started.
    pub const CANNOT_RUN: u8 = 126;
    /// There is no such command.
    pub const NOT_FOUND: u8 = 127;
    /// Ctrl-C, as by SIGINT.
    pub const INTERRUPTED: u8 = 130;
    /// As by SIGKILL.
    pub const KILLED: u8 = 137;
    /// As by SIGSEGV.
    pub const FAULTED: u8 = 139;
}
