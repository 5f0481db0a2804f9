//! Instructions that QEMU forgives, or that lie on paths which no test takes.

use crate::harness::*;
use object::{Object, ObjectSection};
use std::path::Path;

/// `msr sctlr_el1, x0`.
const SET_SCTLR: u32 = 0xD518_1000;

fn instructions(elf: &Path) -> Vec<u32> {
    let bytes = std::fs::read(elf).unwrap();
    let text = object::File::parse(&*bytes).unwrap().section_by_name(".text").unwrap().data();
    text.unwrap().as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

fn kernel() -> Vec<u32> {
    instructions(&image().symbols.kernel(image().build_id))
}

fn is_exclusive(word: u32) -> bool {
    word & 0x3F80_0000 == 0x0800_0000
}

/// The atomics of ARMv8.1: `ldadd` and its kin, `cas`, and `casp`.
fn is_lse(word: u32) -> bool {
    [(0x3F20_0C00, 0x3820_0000), (0x3FA0_7C00, 0x08A0_7C00), (0xBFA0_7C00, 0x0820_7C00)]
        .iter()
        .any(|&(mask, pattern)| word & mask == pattern)
}

#[test]
fn no_code_has_the_atomics_that_a_pi_lacks() {
    let (ldadd, swpal, cas, casp) = (0xF820_0041, 0xB8E0_8041, 0xC8A0_7C41, 0x4820_7C82);
    assert!([ldadd, swpal, cas, casp].into_iter().all(is_lse));
    assert_eq!(kernel().into_iter().position(is_lse), None);
    for program in &image().programs {
        assert_eq!(
            instructions(&program.elf).into_iter().position(is_lse),
            None,
            "{}",
            program.name
        );
    }
}

#[test]
fn no_exclusive_runs_before_the_mmu_is_on() {
    let kernel = kernel();
    // The first write leaves the MMU off.
    let end = (0..kernel.len()).filter(|&at| kernel[at] == SET_SCTLR).nth(1).unwrap();
    for (at, &word) in kernel[..end].iter().enumerate() {
        assert!(!is_exclusive(word), "at {:#x}", 4 * at);
        let is_jump_or_call = word & 0x7C00_0000 == 0x1400_0000;
        let target = at as i32 + ((word << 6) as i32 >> 6);
        assert!(!is_jump_or_call || (0..end as i32).contains(&target), "{:#x} leaves", 4 * at);
    }
    assert!(kernel[end..].iter().copied().any(is_exclusive));
}
