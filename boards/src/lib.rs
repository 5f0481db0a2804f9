//! All that differs between machines: QEMU's virt, and the Raspberry Pi 3B, 3B+, Zero 2 W and 4B.
//!
//! A [`Board`] is plain data, read from the device tree. A [`Platform`] is the drivers that the
//! kernel needs for that board. The kernel starts like this:
//!
//! 1. Until it knows better, it reports failures on the UART of [`Soc::guess`].
//! 2. [`Board::from_tree`], or [`Board::pi3_fallback`] if the loader gave no tree.
//! 3. It maps [`Board::kernel_windows`] and calls `Platform::new`, then [`Platform::bring_up`].
//! 4. Only now is [`Board::memory`] final.
//!
//! Drivers reach the hardware through the traits in [`io`] alone, so they also run against fakes.

#![no_std]

mod board;
pub mod drivers;
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
pub mod hardware;
pub mod io;
mod platform;
mod region;
mod soc;
mod tree;

pub use board::{
    Board, Conduit, Controller, Core, Device, DeviceKind, Dma, Line, MAX_CORES, PiDevices, Start,
};
pub use drivers::framebuffer::Framebuffer;
pub use drivers::interrupts::{Claim, Interrupt};
pub use platform::{BringUpError, Platform};
pub use region::{PAGE_SIZE, Region, Regions, TooManyRegions};
pub use soc::Soc;
pub use tree::{TREE_HEADER_SIZE, TreeError, tree_size};
