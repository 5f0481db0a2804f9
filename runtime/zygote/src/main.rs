//! Holds the framework, and forks system_server and every app.
//!
//! It has one thread, so no lock is held when it forks. It ends when system_server does; init then
//! ends the apps and starts it again.
#![no_std]
#![no_main]

extern crate alloc;

use alloc::{string::ToString, sync::Arc};
use binder::{Exception, Status, Strong};
use core::convert::Infallible;
use rt::Termination;
use sys::{Instant, Pid, Priority, Uid};
use system_server::{IZygote, i_zygote};

rt::main!(main);

fn main() -> Result<Infallible, Status> {
    sys::mark(sys::trace::Phase::Zygote);
    let system_server = fork(Uid::SYSTEM, "system_server", Priority::SYSTEM, system_server::main)?;
    let zygote = Strong::<dyn IZygote>::new(Arc::new(Zygote { system_server }));
    servicemanager::add(i_zygote::SERVICE, zygote.as_binder())?;
    let _link = rt::process::link_to_death(system_server, || {
        log::error!(target: "zygote", "system_server has died");
        sys::exit(1)
    })?;
    rt::ipc::join_pool()
}

/// Starts a child that drops to `uid`, takes `name` and runs `main`.
#[allow(unsafe_code)]
fn fork(
    uid: Uid,
    name: &str,
    priority: Priority,
    main: impl FnOnce() -> Result<Infallible, Status> + Copy,
) -> Result<Pid, Status> {
    // The name may be in the receive buffer, which a child does not have.
    let name = &name[..name.floor_char_boundary(sys::limits::NAME_BYTES)];
    let name = heapless::String::<{ sys::limits::NAME_BYTES }>::try_from(name).unwrap_or_default();
    let child = || sys::specialize(uid, &name).map_err(refusal).and_then(|()| main()).exit_code();
    // SAFETY: this is the only thread, and the child is given only plain data.
    unsafe { rt::process::fork(priority, child) }.map_err(refusal)
}

#[cold]
fn refusal(error: sys::Error) -> Status {
    Status::new(Exception::IllegalState, error.to_string())
}

struct Zygote {
    system_server: Pid,
}

impl Zygote {
    fn check_caller(&self) -> Result<(), Status> {
        let caller = Pid(binder::calling_pid());
        if caller != self.system_server {
            log::warn!(target: "zygote", "Refused pid {caller}, which is not system_server");
            return Err(Status::new(Exception::Security, "zygote serves only system_server"));
        }
        Ok(())
    }
}

impl IZygote for Zygote {
    fn fork(&self, uid: i32, name: &[u8], start_sequence: i64) -> Result<i32, Status> {
        self.check_caller()?;
        let uid = Uid(uid as u32);
        if uid.is_system() {
            return Err(Status::new(
                Exception::Security,
                "an app cannot have a uid of the system's",
            ));
        }
        let name = str::from_utf8(name).map_err(|_| binder::Error::BadValue)?;
        let main = move || framework::main(start_sequence as u64);
        Ok(fork(uid, name, Priority::APP, main)?.0 as i32)
    }

    fn reap(&self, pid: i32) -> Result<i64, Status> {
        self.check_caller()?;
        let (_, status) = sys::wait(Some(Pid(pid as u32)), Instant::NEVER).map_err(refusal)?;
        Ok(status.encode() as i64)
    }
}
