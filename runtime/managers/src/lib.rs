//! What system_server decides, as plain state machines: an event goes in, effects come out, and
//! time is an argument. Nothing here knows binder or the kernel, so all of it runs on the host.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod activities;
mod by_uid;
pub mod components;
mod effects;
mod footprint;
pub mod intent_args;
mod managers;
pub mod packages;
pub mod processes;
mod system;
mod timers;

pub use effects::Effect;
pub use managers::Managers;
pub use system::Caller;
