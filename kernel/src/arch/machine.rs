//! Physical memory, caches and TLBs, as `vm` asks for them.
//!
//! Every frame that `vm` names is RAM in the linear map that no Rust reference points into: its
//! allocator has only what the kernel does not use, and the boot archive is never written.

use super::{heap, kernel_map};
use aarch64_cpu::asm::barrier::{self, ISH, ISHST, SY};
use core::arch::{asm, global_asm};
use sys::layout::PAGE;
use vm::{Asid, Entry, Frame, Machine, Physical};

pub use kernel_map::empty_space;

/// Of the A53's and A72's caches, and of the block that DC ZVA clears.
pub(super) const CACHE_LINE: usize = 64;

global_asm!(include_str!("copy.s"));

unsafe extern "C" {
    /// `memcpy`, under a name that the compiler assumes nothing about: another core may be changing a
    /// process's page, or the two ranges may overlap, and the worst that comes of it is garbled bytes.
    fn copy_bytes(to: *mut u8, from: *const u8, len: usize);
}

/// The real machine.
pub struct Hardware;

#[inline(always)]
fn pointer(address: Physical) -> *mut u8 {
    kernel_map::linear(address) as *mut u8
}

#[inline(always)]
fn entry(table: Frame, index: usize) -> *mut u64 {
    pointer(table.start()).cast::<u64>().wrapping_add(index % (PAGE / 8))
}

impl Hardware {
    /// Asks the MMU where a byte of RAM is that this core's thread could read without a fault.
    #[inline(always)]
    pub fn readable(&self, address: usize) -> Option<Physical> {
        const FAILED_OR_TYPE: u64 = 1 | 0xFF << 56;
        const CACHED_RAM: u64 = 0xFF << 56;
        let found: u64;
        // SAFETY: a translation touches nothing, and reports its faults in the register.
        unsafe {
            asm!("at s1e0r, {}", "isb", "mrs {}, par_el1", in(reg) address, lateout(reg) found,
                options(nostack, preserves_flags, readonly));
        }
        let frame = Frame::of(Physical(found as usize & 0xFFFF_FFFF_FFFF));
        (found & FAILED_OR_TYPE == CACHED_RAM).then(|| frame.at(address))
    }

    /// As [`Machine::copy`], for a few whole words. It calls nothing, so no registers are saved for it.
    #[inline(always)]
    pub fn copy_words(&mut self, from: Physical, to: Physical, len: usize) {
        // SAFETY: see the module's comment. RAM allows unaligned access.
        unsafe {
            asm!(
                "ands {left}, {len}, #~15",
                "b.eq 3f",
                "2: ldp {a}, {b}, [{from}], #16",
                "stp {a}, {b}, [{to}], #16",
                "subs {left}, {left}, #16",
                "b.ne 2b",
                "3: tbz {len}, #3, 4f",
                "ldr {a}, [{from}], #8",
                "str {a}, [{to}], #8",
                "4: tbz {len}, #2, 5f",
                "ldr {a:w}, [{from}]",
                "str {a:w}, [{to}]",
                "5:",
                from = inout(reg) pointer(from) => _,
                to = inout(reg) pointer(to) => _,
                len = in(reg) len,
                left = out(reg) _,
                a = out(reg) _,
                b = out(reg) _,
                options(nostack),
            );
        }
    }

    /// Reads the aligned word at `address`, all at once.
    #[inline(always)]
    pub fn word(&self, address: Physical) -> u32 {
        // SAFETY: see the module's comment.
        unsafe { pointer(Physical(address.0 & !3)).cast::<u32>().read_volatile() }
    }

    /// Writes aligned words, which must lie in one frame.
    #[inline(always)]
    pub fn set_words(&mut self, address: Physical, words: &[u32]) {
        let start = pointer(Physical(address.0 & !3)).cast::<u32>();
        for (index, &word) in words.iter().enumerate() {
            // SAFETY: see the module's comment.
            unsafe { start.add(index).write_volatile(word) }
        }
    }
}

impl Machine for Hardware {
    #[inline(always)]
    fn load(&self, table: Frame, index: usize) -> Entry {
        // SAFETY: see the module's comment. Only the holder of the kernel's lock writes tables.
        Entry(unsafe { entry(table, index).read() })
    }

    #[inline(always)]
    fn store(&mut self, table: Frame, index: usize, value: Entry) {
        // SAFETY: see the module's comment.
        unsafe { entry(table, index).write_volatile(value.0) }
    }

    #[inline]
    fn zero(&mut self, frame: Frame) {
        // SAFETY: see the module's comment. This writes the frame's 64 lines.
        unsafe {
            asm!(
                ".rept {lines}", "dc zva, {line}", "add {line}, {line}, #{size}", ".endr",
                line = inout(reg) pointer(frame.start()) => _,
                lines = const PAGE / CACHE_LINE,
                size = const CACHE_LINE,
                options(nostack, preserves_flags),
            );
        }
    }

    #[inline(always)]
    fn copy(&mut self, from: Physical, to: Physical, len: usize) {
        // SAFETY: see the module's comment.
        unsafe { copy_bytes(pointer(to), pointer(from), len) }
    }

    #[inline(always)]
    fn read(&self, from: Physical, bytes: &mut [u8]) {
        // SAFETY: see the module's comment.
        unsafe { copy_bytes(bytes.as_mut_ptr(), pointer(from), bytes.len()) }
    }

    #[inline(always)]
    fn write(&mut self, to: Physical, bytes: &[u8]) {
        // SAFETY: see the module's comment.
        unsafe { copy_bytes(pointer(to), bytes.as_ptr(), bytes.len()) }
    }

    /// The ISB that a new mapping needs is the return to EL0: the kernel uses none of them itself.
    #[inline(always)]
    fn publish(&mut self) {
        barrier::dsb(ISHST);
    }

    #[inline(always)]
    fn flush_page(&mut self, asid: Asid, address: usize) {
        let page = u64::from(asid.0) << 48 | (address / PAGE) as u64;
        // SAFETY: forgetting a translation is always safe.
        unsafe { asm!("dsb ishst", "tlbi vale1is, {}", "dsb ish", "isb", in(reg) page) };
    }

    #[inline(always)]
    fn flush_space(&mut self, asid: Asid) {
        let space = u64::from(asid.0) << 48;
        // SAFETY: as above.
        unsafe { asm!("dsb ishst", "tlbi aside1is, {}", "dsb ish", "isb", in(reg) space) };
    }

    fn prepare_code(&mut self, frames: impl Iterator<Item = Frame>) {
        for line in frames.flat_map(|it| (0..PAGE).step_by(CACHE_LINE).map(move |at| it.at(at))) {
            // SAFETY: cleaning a line that is mapped loses nothing.
            unsafe { asm!("dc cvau, {}", in(reg) pointer(line), options(nostack)) };
        }
        barrier::dsb(ISH);
        // All of it, because the A53's instruction cache aliases.
        // SAFETY: forgetting instructions is always safe.
        unsafe { asm!("ic ialluis", options(nostack)) };
        barrier::dsb(ISH);
        barrier::isb(SY);
    }

    #[inline(always)]
    fn refuses_allocation(&mut self) -> bool {
        heap::fuse_blows()
    }
}
