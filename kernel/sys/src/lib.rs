//! The kernel's interface: system call numbers, the records that cross it, and (on bare metal) a
//! stub for each call. It is internal and may change: apps reach it only through the framework.
//!
//! A call takes its number in `x8` and arguments in `x0..x7`. It returns zero or an [`Error`] in
//! `x0`, and values in `x1..x7`. All other registers are preserved.
#![no_std]

pub mod binder;
pub mod boot;
#[cfg(target_os = "none")]
#[allow(unsafe_code)]
mod calls;
mod error;
mod ids;
pub mod layout;
pub mod limits;
pub mod log;
mod number;
mod records;
pub mod trace;

#[cfg(target_os = "none")]
pub use calls::*;
pub use error::{Error, Result};
pub use ids::*;
pub use number::Syscall;
pub use records::*;
