//! What every system program runs on: its entry point, heap, threads, locks and log, and binder's
//! transport over the system calls. Apps reach the same through the framework.
//!
//! ```ignore
//! #![no_std]
//! #![no_main]
//!
//! rt::main!(main);
//!
//! fn main() {
//!     log::info!(target: "echo", "{:?}", rt::args().nth(1));
//! }
//! ```
#![no_std]

extern crate alloc;

#[allow(unsafe_code)]
pub mod backtrace;
pub mod boot;
#[allow(unsafe_code)]
mod entry;
#[allow(unsafe_code)]
pub mod ipc;
pub mod logger;
#[allow(unsafe_code)]
pub mod memory;
#[allow(unsafe_code)]
pub mod process;
#[allow(unsafe_code)]
pub mod sync;
#[allow(unsafe_code)]
pub mod thread;
pub mod time;
pub mod trace;

pub use entry::{Termination, args, on_panic};
