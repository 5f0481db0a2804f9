//! One stub for each system call. "Root only" and "system only" are about the caller's uid.

mod binder;
mod memory;
mod process;
mod system;
mod trace;

pub use self::{binder::*, memory::*, process::*, system::*, trace::*};

use crate::{Error, Result, Syscall};
use bytemuck::Contiguous;

/// Makes any system call, and returns `x0..x7`.
///
/// # Safety
/// Whatever the kernel is asked to write, unmap or run must be the caller's to give.
#[inline(always)]
pub unsafe fn raw(number: u64, mut x: [u64; 8]) -> [u64; 8] {
    // SAFETY: the kernel preserves all other registers, and the caller vouches for memory.
    unsafe {
        core::arch::asm!(
            "svc 0",
            in("x8") number,
            inout("x0") x[0], inout("x1") x[1], inout("x2") x[2], inout("x3") x[3],
            inout("x4") x[4], inout("x5") x[5], inout("x6") x[6], inout("x7") x[7],
            options(nostack),
        );
    }
    x
}

/// Makes a call as [`raw`] does, but the kernel's `nth` allocation along the way fails, counting from
/// one. It is how tests reach the paths that only a full machine would. Root only.
///
/// # Safety
/// As for [`raw`].
pub unsafe fn raw_failing(nth: u32, call: Syscall, mut x: [u64; 8]) -> [u64; 8] {
    // SAFETY: as in `raw`.
    unsafe {
        core::arch::asm!(
            "svc 0",
            in("x8") Syscall::FailAllocation as u64, in("x9") call as u64, in("x10") u64::from(nth),
            inout("x0") x[0], inout("x1") x[1], inout("x2") x[2], inout("x3") x[3],
            inout("x4") x[4], inout("x5") x[5], inout("x6") x[6], inout("x7") x[7],
            options(nostack),
        );
    }
    x
}

/// Makes a call of up to five arguments, and returns `x1..x4`.
///
/// # Safety
/// As for [`raw`].
#[inline(always)]
unsafe fn trap<const N: usize>(call: Syscall, arguments: [u64; N]) -> Result<[u64; 4]> {
    const { assert!(N <= 5) };
    let mut x = [0; 5];
    x[..N].copy_from_slice(&arguments);
    // SAFETY: as in `raw`.
    unsafe {
        core::arch::asm!(
            "svc 0",
            in("x8") call as u64,
            inout("x0") x[0], inout("x1") x[1], inout("x2") x[2], inout("x3") x[3],
            inout("x4") x[4],
            options(nostack),
        );
    }
    match Error::from_integer(x[0] as u8) {
        None => Ok([x[1], x[2], x[3], x[4]]),
        Some(error) => Err(error),
    }
}

/// Makes a call that at most reads the caller's memory.
#[inline(always)]
fn ask<const N: usize>(call: Syscall, arguments: [u64; N]) -> Result<[u64; 4]> {
    // SAFETY: this module passes only calls that write no memory, and the kernel checks reads.
    unsafe { trap(call, arguments) }
}

/// Makes a call whose second argument is a record that the kernel fills in.
fn fetch<T: bytemuck::Pod>(call: Syscall, which: u64) -> Result<T> {
    let mut record = T::zeroed();
    // SAFETY: each such call writes one `T`, for which any bytes are valid.
    unsafe { trap(call, [which, &raw mut record as u64]) }?;
    Ok(record)
}
