//! The types and interfaces that apps and the system share.
//!
//! Apps use `morula-sdk`, and only the items that it re-exports keep their Rust names. The encoding
//! of everything here is part of the package format and of the system's interfaces: it may grow, and
//! may not change.

#![no_std]

extern crate alloc;

#[doc(hidden)]
pub mod abi;
mod activity;
mod broadcast;
mod bundle;
mod component_name;
mod content;
mod error;
mod filter;
mod ids;
mod info;
mod intent;
mod memory_usage;
pub mod permission;
mod process;
mod screen;
mod service;
#[doc(hidden)]
pub mod storage;
mod trim;
mod uri;
mod wire;

pub use activity::*;
pub use broadcast::{BroadcastOptions, BroadcastResult, Delivery, Senders};
pub use bundle::{Bundle, Value};
pub use component_name::{ComponentName, InvalidComponentName};
pub use content::*;
pub use error::{ComponentError, ErrorKind};
pub use filter::{IntentFilter, Match, NoMatch, PatternKind, PatternMatcher, UriMatcher};
pub use ids::{Pid, Uid};
pub use info::*;
pub use intent::{Intent, IntentFlags, action, category, extra};
pub use memory_usage::{MemoryUsage, ProcessUsage};
pub use process::{Attachment, Binding, Stamp};
pub use screen::*;
pub use service::*;
pub use storage::StorageError;
pub use trim::TrimLevel;
pub use uri::Uri;
pub use wire::{MAX_LIST_ITEMS, MAX_NAME_BYTES};

/// Counts the releases that added to the C table, the interfaces or the manifest. A package runs on
/// a system of its own level or higher.
pub const API_LEVEL: u32 = 1;

/// The system's interfaces, generated from `aidl/`. A method keeps its code for good.
pub mod interfaces {
    pub use generated::morula::*;

    mod generated {
        include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
    }
}
