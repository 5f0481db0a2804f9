//! What a process may take of the kernel. Past a limit, the request fails.

use crate::layout;

/// Cores that the kernel uses.
pub const CORES: usize = 4;
/// Processes in the system.
pub const PROCESSES: usize = 2048;
/// Threads in a process.
pub const THREADS: usize = (layout::STACKS.end - layout::STACKS.start) / layout::STACK_SLOT;
/// Pages that an app maps or has created as shared memory, with its page tables.
pub const APP_PAGES: usize = (256 << 20) / layout::PAGE;
/// Bytes of an address space that one trap changes. The stubs cut a longer range into pieces.
pub const RANGE_BYTES: usize = 8 << 20;
/// Segments that an ELF may have to load.
pub const SEGMENTS: usize = 8;
/// Handles that a process holds.
pub const HANDLES: usize = 65_536;
/// Objects that a process offers.
pub const NODES: usize = 65_536;
/// Deaths that a process asks to be told of.
pub const LINKS: usize = 16_384;
/// Bytes that the kernel copies for one message. The binder library moves more in shared memory.
pub const MESSAGE_BYTES: usize = 128 << 10;
/// Objects in one message.
pub const MESSAGE_OBJECTS: usize = 1024;
/// Calls of one app, and objects in them, that wait in one receiver. With little RAM it is fewer.
pub const WAITING_CALLS: usize = 4096;
/// Calls that one thread may be inside of, made and received.
pub const CALL_DEPTH: usize = 128;
/// Bytes in one shared memory.
pub const MEMORY_BYTES: usize = 256 << 20;
/// Bytes kept of a process's name.
pub const NAME_BYTES: usize = 128;
/// Bytes of arguments to a program.
pub const ARGUMENT_BYTES: usize = 1024;
/// Bytes kept of one log record.
pub const LOG_RECORD_BYTES: usize = 1024;
/// Bytes that an app's process may log in a second. The rest of that second's records are dropped.
pub const LOG_BYTES_PER_SECOND: usize = 64 << 10;
