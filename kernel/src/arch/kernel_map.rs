//! The kernel's half of the address space. It is made at boot, by one core, and never changes after.
//!
//! The last GiB holds the kernel, W^X. All below is the linear map: RAM and the kernel's devices, at
//! their physical addresses plus a constant. The kernel's own pages are not in it.

use aarch64_cpu::asm::barrier;
use boards::Region;
use core::arch::asm;
use core::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use sys::layout::PAGE;
use vm::Physical;

const LINEAR: usize = 0xFFFF_FF80_0000_0000;
/// Where `linker/kernel.ld` puts the kernel.
const IMAGE: usize = 0xFFFF_FFFF_C000_0000;
/// Where the device tree is read, before it is known what is RAM.
pub const TREE_WINDOW: usize = IMAGE + (4 << 20);
/// The first physical address that the linear map cannot hold.
pub const PHYSICAL_LIMIT: u64 = (IMAGE - LINEAR) as u64;

const BLOCK: u64 = 0b01;
const TABLE_OR_PAGE: u64 = 0b11;
const ADDRESS: u64 = 0xFFFF_FFFF_F000;
/// Accessed, inner shareable, and never run.
const DATA: u64 = 0b111 << 8 | 0b11 << 53;

/// `head.s` makes the root and two tables for the kernel, then three for the identity mapping.
const KERNEL_PAGES: usize = 2;
/// The root of a space with nothing in it.
const EMPTY: usize = 6;

#[repr(C, align(4096))]
pub struct Table([AtomicU64; 512]);

pub static TABLES: [Table; 32] = [const { Table([const { AtomicU64::new(0) }; _]) }; _];
static TABLES_USED: AtomicUsize = AtomicUsize::new(EMPTY + 1);
static LOAD_ADDRESS: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy)]
pub enum Use {
    Ram = 0,
    ReadOnly = 1 << 7,
    Device = 1 << 2,
}

#[inline(always)]
pub fn linear(address: Physical) -> usize {
    LINEAR.wrapping_add(address.0)
}

pub fn set_load_address(address: Physical) {
    LOAD_ADDRESS.store(address.0, Relaxed);
}

/// Where a part of the kernel is.
pub fn physical<T>(in_image: *const T) -> Physical {
    Physical(in_image as usize - IMAGE + LOAD_ADDRESS.load(Relaxed))
}

/// The value of TTBR0_EL1 for a core that runs no process. Its ASID, zero, is no process's.
#[inline]
pub fn empty_space() -> u64 {
    physical(&TABLES[EMPTY]).0 as u64
}

/// Adds the pages of `region` to the linear map.
pub fn map_linear(region: Region, purpose: Use) {
    map(linear(Physical(region.pages().start as usize)), region, purpose);
}

/// Maps the pages of `region` from `address` on, in the largest blocks that fit.
pub fn map(mut address: usize, region: Region, purpose: Use) {
    let Region { mut start, end } = region.pages();
    while start < end {
        let mut table = &TABLES[0];
        for shift in [30, 21, 12] {
            let (entry, size) = (&table.0[address >> shift & 511], 1 << shift);
            let fits = (address as u64 | start).is_multiple_of(size) && end - start >= size;
            if shift == 12 || fits && entry.load(Relaxed) == 0 {
                let kind = if shift == 12 { TABLE_OR_PAGE } else { BLOCK };
                entry.store(start | DATA | purpose as u64 | kind, Relaxed);
                (address, start) = (address + size as usize, start + size);
                break;
            }
            table = table_under(entry);
        }
    }
    barrier::dsb(barrier::ISHST);
    barrier::isb(barrier::SY);
}

fn table_under(entry: &AtomicU64) -> &'static Table {
    if entry.load(Relaxed) == 0 {
        let table = TABLES.get(TABLES_USED.fetch_add(1, Relaxed));
        let table = table.expect("memory is in too many pieces to map");
        entry.store(physical(table).0 as u64 | TABLE_OR_PAGE, Relaxed);
    }
    assert!(entry.load(Relaxed) & 0b11 == TABLE_OR_PAGE, "RAM overlaps a device");
    &TABLES[((entry.load(Relaxed) & ADDRESS) as usize - physical(&TABLES).0) / PAGE]
}

/// Takes a page of the kernel out of the map, as a guard.
///
/// # Safety
/// Nothing uses the page.
pub unsafe fn unmap_guard(address: usize) {
    TABLES[KERNEL_PAGES].0[(address - IMAGE) / PAGE].store(0, Relaxed);
    flush();
}

/// Empties the 4 MiB at [`TREE_WINDOW`].
///
/// # Safety
/// Nothing refers to them.
pub unsafe fn close_tree_window() {
    let first = (TREE_WINDOW - IMAGE) >> 21;
    TABLES[KERNEL_PAGES - 1].0[first..first + 2].iter().for_each(|entry| entry.store(0, Relaxed));
    flush();
}

fn flush() {
    // SAFETY: forgetting translations is always safe.
    unsafe { asm!("dsb ishst", "tlbi vmalle1is", "dsb ish", "isb") };
}
