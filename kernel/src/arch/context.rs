//! A thread's registers while it is not using them.

use alloc::alloc::{Layout, alloc, dealloc};
use core::arch::asm;
use core::ptr::NonNull;
use sys::{Error, Result};

/// What every trap saves. `vectors.s` knows this layout.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Registers {
    pub x: [u64; 31],
    pub sp: u64,
    pub pc: u64,
    /// Private, since it says which exception level the thread returns to.
    state: u64,
}

impl Registers {
    /// `x0` and those after it, where a system call has its arguments and results.
    #[inline(always)]
    pub fn first<const N: usize>(&mut self) -> &mut [u64; N] {
        self.x.first_chunk_mut().expect("there are that many")
    }
}

/// What the kernel never touches, and so saves only when a core changes threads.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Extras {
    vectors: [u128; 32],
    control: u64,
    status: u64,
    thread_pointer: u64,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Saved {
    registers: Registers,
    extras: Extras,
}

/// A thread's saved state.
///
/// A trap writes to it before taking the kernel's lock, so it is behind a pointer and not part of what
/// the lock lends out. The scheduler sees to it that no core touches or drops the context of a thread
/// that is running on another.
pub struct Context(NonNull<Saved>);

// SAFETY: it owns what it points to.
unsafe impl Send for Context {}

/// The way back to a thread, which outlasts the kernel's lock.
#[derive(Clone, Copy)]
pub struct Resumption(NonNull<Saved>);

impl Context {
    /// All zeros: at EL0, with no exception masked.
    pub fn new() -> Result<Self> {
        let saved = allocate()?;
        // SAFETY: the memory is ours, and zeros are valid for every field.
        unsafe { saved.write_bytes(0, 1) };
        Ok(Self(saved))
    }

    /// A copy of the context of the thread that this core runs.
    pub fn fork(&self) -> Result<Self> {
        let saved = allocate()?;
        // SAFETY: both are valid and start with their registers, and the extras are written next.
        unsafe { saved.cast::<Registers>().copy_from_nonoverlapping(self.0.cast(), 1) };
        let mut copy = Self(saved);
        copy.save_extras();
        Ok(copy)
    }

    #[inline(always)]
    pub fn registers(&mut self) -> &mut Registers {
        // SAFETY: see the type's comment.
        unsafe { &mut (*self.0.as_ptr()).registers }
    }

    #[inline(always)]
    pub fn resumption(&self) -> Resumption {
        Resumption(self.0)
    }

    /// Takes this core's floating-point registers and thread pointer.
    #[inline(always)]
    pub fn save_extras(&mut self) {
        // SAFETY: writes `Extras`, field by field.
        unsafe {
            asm!(
                ".arch_extension simd",
                "st1 {{v0.2d-v3.2d}}, [{to}], #64",
                "st1 {{v4.2d-v7.2d}}, [{to}], #64",
                "st1 {{v8.2d-v11.2d}}, [{to}], #64",
                "st1 {{v12.2d-v15.2d}}, [{to}], #64",
                "st1 {{v16.2d-v19.2d}}, [{to}], #64",
                "st1 {{v20.2d-v23.2d}}, [{to}], #64",
                "st1 {{v24.2d-v27.2d}}, [{to}], #64",
                "st1 {{v28.2d-v31.2d}}, [{to}], #64",
                "mrs {a}, S3_3_C4_C4_0", // FPCR
                "mrs {b}, S3_3_C4_C4_1", // FPSR
                "stp {a}, {b}, [{to}]",
                "mrs {a}, tpidr_el0",
                "str {a}, [{to}, #16]",
                to = inout(reg) &raw mut (*self.0.as_ptr()).extras => _,
                a = out(reg) _,
                b = out(reg) _,
                options(nostack, preserves_flags),
            );
        }
    }

    /// The inverse of [`Self::save_extras`].
    #[inline(always)]
    pub fn load_extras(&self) {
        // SAFETY: reads `Extras`, into registers that soft-float code does not use.
        unsafe {
            asm!(
                ".arch_extension simd",
                "ld1 {{v0.2d-v3.2d}}, [{from}], #64",
                "ld1 {{v4.2d-v7.2d}}, [{from}], #64",
                "ld1 {{v8.2d-v11.2d}}, [{from}], #64",
                "ld1 {{v12.2d-v15.2d}}, [{from}], #64",
                "ld1 {{v16.2d-v19.2d}}, [{from}], #64",
                "ld1 {{v20.2d-v23.2d}}, [{from}], #64",
                "ld1 {{v24.2d-v27.2d}}, [{from}], #64",
                "ld1 {{v28.2d-v31.2d}}, [{from}], #64",
                "ldp {a}, {b}, [{from}]",
                "msr S3_3_C4_C4_0, {a}",
                "msr S3_3_C4_C4_1, {b}",
                "ldr {a}, [{from}, #16]",
                "msr tpidr_el0, {a}",
                from = inout(reg) &raw const (*self.0.as_ptr()).extras => _,
                a = out(reg) _,
                b = out(reg) _,
                options(nostack, preserves_flags, readonly),
            );
        }
    }
}

fn allocate() -> Result<NonNull<Saved>> {
    // SAFETY: the layout is not empty.
    NonNull::new(unsafe { alloc(Layout::new::<Saved>()) }.cast()).ok_or(Error::OutOfMemory)
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: `allocate` got it with this layout.
        unsafe { dealloc(self.0.as_ptr().cast(), Layout::new::<Saved>()) }
    }
}

impl Resumption {
    /// Returns to EL0, and leaves SP_EL1 at the registers for the next trap.
    ///
    /// # Safety
    /// The thread is this core's current one, which keeps its context alive until that trap.
    #[inline(always)]
    pub(super) unsafe fn resume(self) -> ! {
        // SAFETY: the caller's; and nothing on the kernel's stack is needed again.
        unsafe {
            asm!(
                "mov sp, {registers}",
                "ldp x9, x10, [sp, #256]",
                "msr elr_el1, x9",
                "msr spsr_el1, x10",
                "ldp x30, x9, [sp, #240]",
                "msr sp_el0, x9",
                "ldp x0, x1, [sp, #0]",
                "ldp x2, x3, [sp, #16]",
                "ldp x4, x5, [sp, #32]",
                "ldp x6, x7, [sp, #48]",
                "ldp x8, x9, [sp, #64]",
                "ldp x10, x11, [sp, #80]",
                "ldp x12, x13, [sp, #96]",
                "ldp x14, x15, [sp, #112]",
                "ldp x16, x17, [sp, #128]",
                "ldp x18, x19, [sp, #144]",
                "ldp x20, x21, [sp, #160]",
                "ldp x22, x23, [sp, #176]",
                "ldp x24, x25, [sp, #192]",
                "ldp x26, x27, [sp, #208]",
                "ldp x28, x29, [sp, #224]",
                "eret",
                registers = in(reg) self.0.as_ptr(),
                options(noreturn),
            )
        }
    }
}
