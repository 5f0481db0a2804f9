//! What init decides: Android's rc language, system properties, and when each service runs.
//!
//! [`Init`] acts only through a [`Machine`], so it runs the same under test as in process 1.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod actions;
mod loader;
mod machine;
pub mod properties;
pub mod rc;
mod services;
mod supervisor;

pub use machine::Machine;
pub use supervisor::{Error, Init};
