//! [`Init`] on the real machine: the main thread runs its scripts, a second reaps its children, and
//! binder's pool serves properties.

mod machine;
mod persistent;
mod property_service;
mod ram_disk;

use alloc::{boxed::Box, string::ToString, sync::Arc};
use binder::{Binder, Exception, Status, Strong};
use core::{convert::Infallible, time::Duration};
use init::{Init, properties::Properties};
use machine::Kernel;
use morula_api::interfaces::os::{IRamDisk, i_properties, i_ram_disk};
use property_service::PropertyService;
use ram_disk::RamDisk;
use rt::sync::{Condvar, Mutex};
use sys::{Instant, SystemInfo, Uid};

/// Each `waitprop` takes one for as long as it waits.
const BINDER_THREADS: u32 = 31;
/// Between looks at a servicemanager that has been started and is not yet up.
const RETRY: Duration = Duration::from_millis(1);
/// Between looks for a child, while there is none.
const CHILDLESS: Duration = Duration::from_secs(1);
const READY: &str = "servicemanager.ready";

struct Shared {
    init: Mutex<Init<Kernel>>,
    /// A property may have changed, or a command may be due.
    changed: &'static Condvar,
}

pub fn main() -> Result<Infallible, Status> {
    sys::mark(sys::trace::Phase::Init);
    let refusal = |error: sys::Error| Status::new(Exception::IllegalState, error.to_string());
    let info = sys::system_info().map_err(refusal)?;
    let command_line = info.arguments.split(|&byte| byte == 0).next().unwrap_or_default();
    let command_line = command_line.utf8_chunks().next().map_or("", |chunk| chunk.valid());

    let changed = Box::leak(Box::new(Condvar::new()));
    let init = Init::new(Kernel::new(changed)?, built_in_properties(&info), command_line);
    let shared: &Shared = Box::leak(Box::new(Shared { init: Mutex::new(init), changed }));
    let ram_disk = Strong::<dyn IRamDisk>::new(Arc::new(RamDisk::new(info.total_pages)));
    let services = [
        (i_properties::SERVICE, Binder::new(PropertyService(shared))),
        (i_ram_disk::SERVICE, ram_disk.into()),
    ];
    rt::ipc::start_pool(BINDER_THREADS)?;

    let mut init = shared.init.lock();
    init.run();
    rt::thread::start(|| reap(shared)).map_err(refusal)?;
    let mut has_loaded = false;
    loop {
        let retry = (!register(&mut init, &services)).then(|| rt::time::uptime() + RETRY);
        let due = init.run().into_iter().chain(retry).min();
        if !has_loaded && init.properties().get(READY) == "true" {
            rt::thread::start(|| persistent::load(shared)).map_err(refusal)?;
            has_loaded = true;
        }
        // Running may have restarted servicemanager.
        if retry.is_some() || !is_unregistered(&init) {
            init = shared.changed.wait(init, due.map_or(Instant::NEVER, rt::time::at));
        }
    }
}

fn built_in_properties(info: &SystemInfo) -> Properties {
    let mut properties = Properties::default();
    for (name, value) in [
        ("ro.build.version.release", env!("CARGO_PKG_VERSION")),
        ("ro.debuggable", "1"),
        ("ro.kernel.qemu", if info.emulated != 0 { "1" } else { "0" }),
        ("ro.product.cpu.abi", "arm64-v8a"),
        ("ro.product.model", info.model.as_str()),
        ("ro.product.name", "morula"),
    ] {
        properties.set(name, value).expect("these names are valid, and a model's name is short");
    }
    properties
}

fn is_unregistered(init: &Init<Kernel>) -> bool {
    let properties = init.properties();
    properties.get("init.svc.servicemanager") == "running" && properties.get(READY) != "true"
}

/// Gives a new servicemanager init's services. Returns false if that has to be tried again.
fn register(init: &mut Init<Kernel>, services: &[(&str, Binder)]) -> bool {
    let add = || services.iter().try_for_each(|(name, it)| servicemanager::add(name, it));
    !is_unregistered(init)
        || (binder::with_timeout(Duration::from_secs(1), add).is_ok()
            && init.request(Uid::ROOT, READY, "true").is_ok())
}

fn reap(shared: &Shared) {
    loop {
        match sys::wait(None, Instant::NEVER) {
            Ok((pid, status)) => {
                shared.init.lock().reaped(pid, status);
                shared.changed.notify_all();
            }
            Err(_) => drop(shared.changed.wait(shared.init.lock(), rt::time::after(CHILDLESS))),
        }
    }
}
