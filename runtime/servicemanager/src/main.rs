//! servicemanager: binder's handle zero. It has one thread, which never waits for a client.
#![no_std]
#![no_main]

extern crate alloc;

mod registry;

use alloc::sync::Arc;
use binder::Strong;
use core::convert::Infallible;
use servicemanager::IServiceManager;

rt::main!(main);

fn main() -> binder::Result<Infallible> {
    let manager = Strong::<dyn IServiceManager>::new(Arc::new(registry::Manager));
    rt::ipc::become_context_manager(manager.into())?;
    rt::ipc::join_pool()
}
