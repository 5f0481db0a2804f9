//! Morula's kernel. `docs/kernel.md` is the tour, and `sys` the contract.
//!
//! Each trap takes the one lock, does a bounded piece of work on the core's own stack, and picks the
//! thread to return to. Nothing blocks in here: a thread that must wait is a record in a list.
//! All `unsafe` is in [`arch`].
#![no_std]
#![no_main]

extern crate alloc;

#[allow(unsafe_code)]
mod arch;
mod binder;
mod boot;
mod console;
mod counters;
mod devices;
mod fault;
mod kernel;
mod lifecycle;
mod log;
mod pressure;
mod process;
mod sched;
mod shared_memory;
mod syscall;
mod trace;
mod trap;
