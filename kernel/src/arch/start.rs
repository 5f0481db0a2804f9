//! From `head.s` to a machine that safe code can use: the board found, its RAM mapped, a heap.

use super::kernel_map::{self, PHYSICAL_LIMIT, TREE_WINDOW, Use, linear, map_linear};
use super::machine::CACHE_LINE;
use super::{cpu, heap};
use crate::{boot, trap};
use aarch64_cpu::asm::{barrier, sev};
use aarch64_cpu::registers::{MIDR_EL1, MPIDR_EL1, Readable};
use boards::drivers::pl011::Pl011;
use boards::hardware::{CachedBuffer, Counter, Mmio, Platform};
use boards::io::Registers;
use boards::{Board, Core, Region, Soc, Start, TREE_HEADER_SIZE};
use core::arch::{asm, global_asm};
use core::cell::UnsafeCell;
use core::slice;
use core::sync::atomic::AtomicUsize;
use spin::Once;
use sys::layout::PAGE;
use sys::limits::CORES;
use vm::{FrameInfo, Physical};

/// With its guard page.
const STACK_SIZE: usize = 48 << 10;
const MAX_HEAP: u64 = 64 << 20;
const AFFINITY: u64 = 0xFF_00FF_FFFF;

/// Memory that only the hardware, or code that it is handed to, touches.
#[repr(C, align(4096))]
struct Raw<const SIZE: usize>(UnsafeCell<[u8; SIZE]>);

// SAFETY: no reference to the bytes is ever made.
unsafe impl<const SIZE: usize> Sync for Raw<SIZE> {}

static STACKS: Raw<{ CORES * STACK_SIZE }> = Raw(UnsafeCell::new([0; _]));
static STACKS_TAKEN: AtomicUsize = AtomicUsize::new(0);
static MAILBOX_BUFFER: Raw<PAGE> = Raw(UnsafeCell::new([0; _]));
static MACHINE: Once<(Board, Platform)> = Once::new();

global_asm!(
    include_str!("head.s"),
    tables = sym kernel_map::TABLES,
    stacks = sym STACKS,
    stacks_taken = sym STACKS_TAKEN,
    stack_size = const STACK_SIZE,
    primary = sym primary,
    secondary = sym secondary,
);

unsafe extern "C" {
    /// The Image header, in words.
    safe static _start: [u64; 8];
    safe static __end: [u8; 0];
    safe static secondary_entry: [u8; 0];
}

/// The memory that the kernel has to manage.
pub struct Memory {
    /// Whole pages, all mapped, that nothing uses.
    pub free: boards::Regions,
    /// One for each frame from `first` to the last of `free`.
    pub frame_info: &'static mut [FrameInfo],
    pub first: Physical,
    /// The boot archive, mapped read-only.
    pub archive: Region,
}

pub fn board() -> &'static Board {
    &MACHINE.get().expect("the board is known").0
}

#[inline]
pub fn platform() -> &'static Platform {
    &MACHINE.get().expect("the board is known").1
}

extern "C" fn primary(tree: u64, load_address: usize) -> ! {
    kernel_map::set_load_address(Physical(load_address));
    map_linear(guess_soc().early_window(), Use::Device);
    for stack in 0..CORES {
        // SAFETY: it is the far end of a stack.
        unsafe { kernel_map::unmap_guard(STACKS.0.get() as usize + stack * STACK_SIZE) };
    }
    let memory = find_machine(tree, Region::new(load_address as u64, _start[2]));
    prepare_core();
    boot::start(memory);
    // SAFETY: the scheduler has just made that thread this core's.
    unsafe { trap::join().resume() }
}

extern "C" fn secondary() -> ! {
    prepare_core();
    // SAFETY: as above.
    unsafe { trap::join().resume() }
}

fn prepare_core() {
    let index = board().cores.iter().position(is_this_core);
    let index = index.expect("the device tree does not list the core that was started");
    cpu::prepare(index);
    platform().interrupts.init_core(index);
}

fn is_this_core(core: &Core) -> bool {
    core.mpidr == MPIDR_EL1.get() & AFFINITY
}

#[inline(never)]
fn find_machine(tree: u64, image: Region) -> Memory {
    let mut board = read_tree(tree);
    board.kernel_windows().iter().for_each(|&window| map_linear(window, Use::Device));
    // SAFETY: the board is this machine, and its windows have just been mapped for good.
    let platform = unsafe { Platform::new(&board, |address| linear(Physical(address as usize))) };
    let buffer = MAILBOX_BUFFER.0.get();
    let region = Region::new(kernel_map::physical(buffer).0 as u64, PAGE as u64);
    // SAFETY: nothing else uses that page.
    let mut buffer = unsafe { CachedBuffer::new(buffer as usize, region) };
    if let Err(error) = platform.bring_up(&mut board, &mut buffer) {
        defmt::warn!("{}", defmt::Display2Format(&error));
    }
    let (board, _) = MACHINE.call_once(|| (board, platform));
    claim_memory(board.memory.clone(), image)
}

fn read_tree(address: u64) -> Board {
    let view = |len: usize| {
        kernel_map::map(TREE_WINDOW, Region::new(address, len as u64), Use::ReadOnly);
        // SAFETY: it has just been mapped, and the loader gives an address in RAM, if only zero.
        unsafe { slice::from_raw_parts((TREE_WINDOW + address as usize % PAGE) as *const u8, len) }
    };
    let board = match boards::tree_size(view(TREE_HEADER_SIZE)) {
        Some(size) => Board::from_tree(view(size)).unwrap_or_else(|error| panic!("{error}")),
        None if guess_soc() == Soc::Bcm2837 => Board::pi3_fallback(),
        None => panic!("the loader gave no device tree, and this is not a Pi 3"),
    };
    // SAFETY: a board borrows nothing from its tree.
    unsafe { kernel_map::close_tree_window() };
    board
}

/// Maps all RAM, and takes from it the heap and the frame allocator's records.
fn claim_memory(mut free: boards::Regions, image: Region) -> Memory {
    let unreachable = Region { start: PHYSICAL_LIMIT, end: u64::MAX };
    free.subtract(image).and(free.subtract(unreachable)).unwrap_or_else(|error| panic!("{error}"));
    free.iter().for_each(|&region| map_linear(region, Use::Ram));
    let archive = Region { start: kernel_map::physical(&__end).0 as u64, end: image.end };
    map_linear(archive, Use::ReadOnly);

    let (Some(&Region { start: first, .. }), Some(last)) = (free.first(), free.last()) else {
        panic!("there is no RAM beside the kernel");
    };
    let frames = (last.end - first) as usize / PAGE;
    let heap_size = (free.size() / 16).min(MAX_HEAP) as usize;
    let mut take = |size: usize| {
        let size = size.next_multiple_of(PAGE) as u64;
        let region = free.iter().rfind(|it| it.size() >= size).expect("there is too little RAM");
        let taken = Region::new(region.end - size, size);
        free.subtract(taken).expect("it is the end of a region");
        linear(Physical(taken.start as usize))
    };
    let frame_info = take(frames * size_of::<FrameInfo>()) as *mut FrameInfo;
    // SAFETY: both ranges are mapped, and no longer in `free`. Zeros are a valid `FrameInfo`.
    let frame_info = unsafe {
        heap::init(take(heap_size), heap_size);
        frame_info.write_bytes(0, frames);
        slice::from_raw_parts_mut(frame_info, frames)
    };
    Memory { free, frame_info, first: Physical(first as usize), archive }
}

/// Reads a register of one of the board's devices. For the time before the other cores have started.
pub fn probe(device: &boards::Device, offset: usize) -> u32 {
    assert!(board().devices.contains(device) && offset + 4 <= device.registers.size() as usize);
    map_linear(device.registers, Use::Device);
    // SAFETY: it has just been mapped, for good.
    unsafe { Mmio::new(linear(Physical(device.registers.start as usize))) }.read(offset)
}

/// Starts the other cores, and calls `failed` for each that the firmware refuses. They join in their
/// own time, and one that never does is not missed.
pub fn start_other_cores(mut failed: impl FnMut(&Core, &dyn core::fmt::Display)) {
    let entry = kernel_map::physical(&secondary_entry).0 as u64;
    let others = || board().cores.iter().filter(|core| !is_this_core(core));
    // The map is not to change once another core uses it.
    for core in others() {
        if let Some(Start::SpinTable(word)) = core.start {
            map_linear(Region::new(word, 8), Use::Ram);
        }
    }
    for core in others() {
        match core.start {
            Some(Start::Psci(conduit)) => {
                let _ = conduit.start_core(core.mpidr, entry, 0).inspect_err(|it| failed(core, it));
            }
            Some(Start::SpinTable(word)) => release_spin_table(Physical(word as usize), entry),
            None => failed(core, &"the device tree names no way to start it"),
        }
    }
}

fn release_spin_table(word: Physical, entry: u64) {
    let word = linear(word);
    // SAFETY: the word is mapped, and reserved for this. The core reads it with its caches off.
    unsafe {
        (word as *mut u64).write_volatile(entry);
        asm!("dc civac, {}", in(reg) word & !(CACHE_LINE - 1), options(nostack));
    }
    barrier::dsb(barrier::SY);
    sev();
}

fn guess_soc() -> Soc {
    Soc::guess(kernel_map::physical(&_start).0 as u64, MIDR_EL1.get())
}

/// The console, even if nothing has set it up yet.
pub(super) fn emergency_uart() -> Pl011<Mmio> {
    // SAFETY: `primary` maps the early window first of all, and `find_machine` the board's UART.
    let open = |address: u64| unsafe { Mmio::new(linear(Physical(address as usize))) };
    match MACHINE.get() {
        Some((board, _)) => Pl011::new(open(board.uart)),
        None => guess_soc().early_uart(open, &Counter),
    }
}
