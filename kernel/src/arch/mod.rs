//! All that is aarch64, and all that needs `unsafe`.

pub mod arena;
pub mod context;
pub mod cpu;
mod entry;
pub mod heap;
mod kernel_map;
mod logger;
pub mod machine;
mod panic;
pub mod start;
