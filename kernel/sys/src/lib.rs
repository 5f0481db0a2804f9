//! The kernel's interface.
#![no_std]
