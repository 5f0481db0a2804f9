//! A process's address space: 1 GiB, which takes two levels of page tables.
//!
//! `fork` gives the child the private half, copy-on-write, and nothing of the shared half.

use core::ops::Range;

const MIB: usize = 1 << 20;

/// The unit of mapping.
pub const PAGE: usize = 4096;

/// The half that `fork` copies. The first 2 MiB stay unmapped to catch null pointers.
pub const PRIVATE: Range<usize> = 2 * MIB..512 * MIB;
/// A system program's code, data and heap.
pub const PROGRAM: Range<usize> = PRIVATE.start..APP.start;
/// An app's ELF. Packages link here, so this never moves.
pub const APP: Range<usize> = 320 * MIB..STACKS.start;
/// One [`STACK_SLOT`] a thread. The kernel maps the pages as they are touched.
pub const STACKS: Range<usize> = 384 * MIB..PRIVATE.end;
/// A thread's stack, with its guard.
pub const STACK_SLOT: usize = MIB / 2;
/// The bottom of each slot, where an access is a stack overflow.
pub const STACK_GUARD: usize = 64 << 10;

/// Where binder puts the parcels that a process receives. It is read-only.
pub const RECEIVE_BUFFER: Range<usize> = PRIVATE.end..PRIVATE.end + MIB - 2 * PAGE;
/// Where shared memory and devices may be mapped. The process chooses the addresses.
pub const SHARED: Range<usize> = PRIVATE.end + MIB..END;
/// The first address that no process has.
pub const END: usize = 1024 * MIB;
