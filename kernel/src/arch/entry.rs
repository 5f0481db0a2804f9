//! Where the exception vectors lead.

use crate::trap;
use aarch64_cpu::registers::{ELR_EL1, ESR_EL1, FAR_EL1, Readable};

core::arch::global_asm!(
    include_str!("vectors.s"),
    synchronous = sym synchronous,
    interrupt = sym interrupt,
    fatal = sym fatal,
);

extern "C" fn synchronous() -> ! {
    // SAFETY: the scheduler has just made that thread this core's.
    unsafe { trap::synchronous().resume() }
}

extern "C" fn interrupt() -> ! {
    // SAFETY: as above.
    unsafe { trap::interrupt().resume() }
}

extern "C" fn fatal(kind: usize, link: usize) -> ! {
    let kind = ["exception", "interrupt", "fast interrupt", "system error"][kind];
    let (pc, address, syndrome) = (ELR_EL1.get(), FAR_EL1.get(), ESR_EL1.get());
    panic!("{kind} at pc {pc:#x}, lr {link:#x}: address {address:#x}, syndrome {syndrome:#x}");
}
