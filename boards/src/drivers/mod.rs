//! Device drivers, written against [`crate::io`].

mod bcm2836;
pub mod framebuffer;
mod gic;
pub mod gpio;
pub mod interrupts;
pub mod mailbox;
pub mod pl011;
pub mod power;
pub mod sd;
