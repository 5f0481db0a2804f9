//! Binder's kernel side: who holds which object, who waits on whom, and where parcels go.
//!
//! The [`Driver`] never blocks and touches no hardware. What it needs of a kernel is the [`Host`]
//! trait, so it also runs in tests on the host. `sys` documents each operation on its stub.
//!
//! Every operation does its fallible work first and then commits, so none has anything to undo. Each
//! record lives in a table of the process that pays for it, and giving one up never fails.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod buffer;
mod call;
mod death;
mod fast;
mod handle;
mod handle_index;
mod host;
mod node;
mod parcel;
mod process;
pub mod table;
mod thread;
mod waiting;
mod work;

pub use call::Outcome;
pub use fast::SHORT_BYTES;
pub use handle::MemoryGrant;
pub use host::{Host, MemoryKey, ProcessKey, ThreadKey};
pub use parcel::Parcel;

use node::NodeRef;
use process::Process;
use table::Mirror;
use thread::Thread;

/// All of binder's state.
#[derive(Default)]
pub struct Driver {
    processes: Mirror<ProcessKey, Process>,
    threads: Mirror<ThreadKey, Thread>,
    /// What handle 0 names.
    context_manager: Option<NodeRef>,
    calls: u64,
}

impl Driver {
    /// A driver with no processes.
    pub const fn new() -> Self {
        Self { processes: Mirror::new(), threads: Mirror::new(), context_manager: None, calls: 0 }
    }

    /// How many calls have been made, oneway ones included.
    pub fn calls(&self) -> u64 {
        self.calls
    }
}
