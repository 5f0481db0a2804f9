//! The display's logic, which needs no machine: composing layers, and saving the result.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod compose;
mod png;

pub use compose::{Frame, Pixels};
