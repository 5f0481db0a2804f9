//! Physical frames and the address spaces made of them.
//!
//! A [`Space`] is its two levels of page tables and nothing else: what a range is for is kept in the
//! entries' spare bits. Every change to a process's tables, and the barriers and TLB flushes around
//! it, is made here through the [`Machine`] trait, so the order of operations is tested on the host.
#![no_std]
#![forbid(unsafe_code)]

mod access;
pub mod elf;
mod entry;
mod fault;
mod frames;
mod machine;
mod mapping;
mod space;

pub use access::rest_of_page;
pub use entry::{Entry, Kind};
pub use fault::Touch;
pub use frames::{FrameInfo, Ram, Traffic};
pub use machine::{Asid, Frame, Machine, Physical};
pub use space::{Quota, Space, Usage};
