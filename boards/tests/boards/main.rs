//! What QEMU cannot show: the boards' real device trees, and the drivers against fake registers.
#![allow(clippy::unwrap_used)]

mod fake;
mod firmware;
mod interrupts;
mod regions;
mod sd;
mod trees;
mod uart;
