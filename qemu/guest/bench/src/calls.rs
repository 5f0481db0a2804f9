//! Binder, through the library that programs use.

use crate::{process, sampler::Sampler};
use alloc::{vec, vec::Vec};
use binder::{Binder, Error, Object, Parcel, Reader, Result};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use rt::sync::Mutex;
use sys::{Instant, Pid, Priority};

const NAME: &str = "bench";
const BURST: u32 = 100;

/// Answers with one word.
const PING: u32 = 1;
/// Oneway. After each [`BURST`] of them, the object that was kept last is called.
const NOTE: u32 = 2;
/// Keeps an object, and answers with a new one.
const SWAP: u32 = 3;

/// Serves the calls, and never reads a payload.
#[derive(Default)]
struct Server {
    notes: AtomicU32,
    kept: Mutex<Vec<Binder>>,
}

impl Object for Server {
    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        match code {
            PING => reply.write_i32(0),
            NOTE if (self.notes.fetch_add(1, Relaxed) + 1).is_multiple_of(BURST) => self.tell()?,
            NOTE => {}
            SWAP => self.swap(data, reply)?,
            _ => return Err(Error::UnknownTransaction),
        }
        Ok(())
    }
}

impl Server {
    #[inline(never)]
    fn tell(&self) -> Result<()> {
        self.kept.lock().last().ok_or(Error::UnexpectedNull)?.transact_oneway(PING, &Parcel::new())
    }

    #[inline(never)]
    fn swap(&self, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        self.kept.lock().push(data.read()?);
        reply.write(&Binder::new(Self::default()))
    }
}

/// A process that is ended when this is dropped.
struct Child(Pid);

impl Drop for Child {
    fn drop(&mut self) {
        sys::kill(self.0).and_then(|()| sys::wait(Some(self.0), Instant::NEVER)).expect("a child");
    }
}

fn start_server() -> (Child, Binder) {
    // The last metric's server has been reaped, and servicemanager hears of that before this call.
    let process = Child(process::start(|| {
        servicemanager::add(NAME, &Binder::new(Server::default())).expect("adding the server");
        rt::ipc::join_pool()
    }));
    (process, find_server())
}

fn find_server() -> Binder {
    servicemanager::get(NAME).ok().flatten().expect("the server has started")
}

fn swap(server: &Binder) -> Binder {
    let swapped = Parcel::of(&Binder::new(()))
        .and_then(|ours| server.transact(SWAP, &ours))
        .and_then(|reply| reply.reader().read());
    swapped.expect("swapping objects")
}

#[inline(always)]
fn ping(server: &Binder, data: &Parcel) {
    let reply = server.transact(PING, data).expect("a call");
    assert!(reply.reader().remaining() == 4);
}

#[inline(never)]
fn measure_calls(sampler: &mut Sampler, server: &Binder, bytes: usize) {
    let data = Parcel::from_bytes(&vec![0; bytes]);
    sampler.repeat(1, |_| ping(server, &data));
}

pub fn call(sampler: &mut Sampler, bytes: usize) {
    let (_process, server) = start_server();
    measure_calls(sampler, &server, bytes);
}

/// The server does not keep the object, so its node and handle are made and destroyed each time.
pub fn call_with_object(sampler: &mut Sampler) {
    let (_process, server) = start_server();
    sampler.repeat(1, |_| {
        let mut data = Parcel::new();
        data.write(&Binder::new(())).expect("an object");
        ping(&server, &data);
    });
}

/// The sender outranks the server, so a burst costs two context switches, not two a message.
pub fn oneway(sampler: &mut Sampler, bytes: usize) {
    let (_process, server) = start_server();
    let data = Parcel::from_bytes(&vec![0; bytes]);
    let _theirs = swap(&server);
    sys::set_priority(Priority::MAX).expect("the highest priority");
    sampler.repeat(BURST.into(), |_| {
        (0..BURST).for_each(|_| server.transact_oneway(NOTE, &data).expect("a oneway call"));
        rt::ipc::serve_one(Instant::NEVER);
    });
}

/// Each side holds `count` of the other's objects, and the newest is the one that is called.
pub fn call_among_handles(sampler: &mut Sampler, count: usize) {
    let (_process, server) = start_server();
    let handles: Vec<_> = (0..count).map(|_| swap(&server)).collect();
    measure_calls(sampler, &handles[count - 1], 0);
}

/// `count` more processes have each swapped objects with the server, and wait for calls.
pub fn call_among_processes(sampler: &mut Sampler, count: usize) {
    let (_process, server) = start_server();
    let idle = || {
        let _theirs = swap(&find_server());
        rt::ipc::join_pool()
    };
    let crowd: Vec<_> = (0..count).map(|_| Child(process::start(idle))).collect();
    for process in &crowd {
        while sys::binder_info(process.0, &mut []).expect("its state").0.nodes == 0 {
            sys::yield_now();
        }
    }
    measure_calls(sampler, &server, 0);
}
