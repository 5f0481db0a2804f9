//! The input process. It builds for the host only so that the library's tests can.
#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
extern crate alloc;

#[cfg(target_os = "none")]
mod program;

#[cfg(target_os = "none")]
rt::main!(program::main);

#[cfg(not(target_os = "none"))]
fn main() -> Result<(), &'static str> {
    Err("inputd runs only on Morula")
}
