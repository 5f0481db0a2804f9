//! The binder shell around the [`managers`], which make every decision. zygote forks it.
//!
//! Each service turns a call into an event, inside [`server::with`]. That then carries out the
//! effects: a fork, a kill, a oneway call to an app. Nothing here waits for an app.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod activity_service;
mod apps;
mod boot;
mod cold_starts;
mod components;
mod launches;
mod low_memory;
mod packages;
mod screen;
mod server;
mod shell;
mod stuck;
mod watchdog;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use generated::morula::internal::{IZygote, i_zygote};

use binder::{Binder, Status, Strong};
use core::convert::Infallible;
use morula_api::interfaces::app::{i_activity_manager, i_package_manager};
use sys::trace::Phase;

/// As on Android. Each starts when it is needed.
const BINDER_THREADS: u32 = 31;

/// The life of system_server. Returns only why it could not begin.
pub fn main() -> Result<Infallible, Status> {
    sys::mark(Phase::SystemServer);
    let zygote = Strong::from_binder(servicemanager::wait(i_zygote::SERVICE)?);
    server::init(server::State::new(zygote)?);

    rt::ipc::start_pool(BINDER_THREADS)?;
    servicemanager::add(
        i_activity_manager::SERVICE,
        &Binder::new(activity_service::ActivityService),
    )?;
    servicemanager::add(
        i_package_manager::SERVICE,
        &Binder::new(packages::service::PackageService),
    )?;
    screen::services::register()?;

    components::publish()?;

    sys::mark(Phase::Resolve);
    server::with(server::State::start_apps);
    for watcher in [watchdog::watch, low_memory::watch] {
        rt::thread::start(watcher).map_err(|_| binder::Error::NoMemory)?;
    }
    server::keep_time()
}
