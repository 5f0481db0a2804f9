//! What a sound program would not do. Each is sound here, since it touches only memory that no Rust
//! object lives in, or else ends the process.

use core::arch::asm;
use sys::{Access, Pid, Priority, Result, Syscall};

pub fn fork(child: impl FnOnce() -> u8) -> Result<Pid> {
    // SAFETY: no case forks while another thread holds a lock, or lets a child use a parent's binder.
    unsafe { rt::process::fork(Priority::APP, child) }
}

pub fn peek(address: usize) -> u64 {
    let word;
    // SAFETY: see the module's comment.
    unsafe { asm!("ldr {}, [{}]", out(reg) word, in(reg) address) };
    word
}

pub fn poke(address: usize, word: u64) {
    // SAFETY: see the module's comment.
    unsafe { asm!("str {}, [{}]", in(reg) word, in(reg) address) };
}

pub fn jump(address: usize) {
    // SAFETY: see the module's comment.
    unsafe { asm!("blr {}", in(reg) address, clobber_abi("C")) };
}

pub fn mask_interrupts() {
    // SAFETY: see the module's comment.
    unsafe { asm!("msr daifset, #2") };
}

pub fn stop_the_counters() {
    // SAFETY: see the module's comment.
    unsafe { asm!("msr pmcr_el0, xzr") };
}

pub fn protect(address: usize, len: usize, access: Access) -> Result<()> {
    // SAFETY: see the module's comment.
    unsafe { sys::protect(address, len, access) }
}

pub fn unmap(address: usize, len: usize) -> Result<()> {
    // SAFETY: see the module's comment.
    unsafe { sys::unmap(address, len) }
}

/// Makes a system call in which the kernel's `nth` allocation fails, or none for zero.
pub fn failing(nth: u32, call: Syscall, arguments: &[u64]) -> [u64; 8] {
    let mut x = [0; 8];
    x[..arguments.len()].copy_from_slice(arguments);
    // SAFETY: see the module's comment.
    unsafe { sys::raw_failing(nth, call, x) }
}

/// Fills the vector registers with `value` and sets a rounding mode from it, gives up the core, and
/// returns whether all is as it was.
pub fn vectors_survive_a_yield(value: u64) -> bool {
    let (mode, changed): (u64, u64);
    // SAFETY: the registers are declared, and the rounding mode is put back.
    unsafe {
        asm!(
            "msr fpcr, x22",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
            r"dup v\n\().2d, x20",
            ".endr",
            "svc 0",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
            r"mov x0, v\n\().d[0]; mov x1, v\n\().d[1]",
            "eor x0, x0, x20; eor x1, x1, x20; orr x21, x21, x0; orr x21, x21, x1",
            ".endr",
            "mrs x22, fpcr",
            "msr fpcr, xzr",
            in("x8") Syscall::Yield as u64,
            in("x20") value,
            inout("x21") 0_u64 => changed,
            inout("x22") (value & 3) << 22 => mode,
            clobber_abi("C"),
        );
    }
    changed == 0 && mode >> 22 == value & 3
}
