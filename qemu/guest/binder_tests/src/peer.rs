//! The other end of a test: a process that does as it is told.

use alloc::{string::String, string::ToString, vec, vec::Vec};
use binder::{Binder, Deserialize, Error, Object, Parcel, Reader, Result, Serialize};
use binder::{SharedMemory, WeakBinder};
use bytemuck::Contiguous;
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use core::time::Duration;
use rt::sync::{Condvar, Mutex};
use sys::binder::ProcessState;
use sys::{Access, Handle, Instant, Pid, Priority, Uid};

/// The first argument of a peer. The second is the size of its pool.
pub const ARGUMENT: &str = "--peer";
pub const APP: Uid = Uid(19_999);
pub const DESCRIPTOR: &str = "test.IPuppet";
/// For what must happen soon, on however loaded a machine.
pub const PATIENCE: Duration = Duration::from_secs(30);
const RECEPTION: &str = "binder_tests";

/// What a [`Puppet`] can be asked to do.
#[derive(Clone, Copy, Contiguous)]
#[repr(u32)]
pub enum Op {
    /// Answers with the request.
    Echo = 1,
    /// Answers with so many bytes.
    Inflate,
    /// Answers with a new puppet.
    Make,
    /// How many puppets the process has.
    Census,
    /// Holds an object, or with null none. Says whether it is the one that was held before.
    Hold,
    /// Turns that into a weak reference.
    Weaken,
    /// Whether the weak reference can be upgraded.
    Upgrade,
    /// Pid and uid: of the caller, while cleared, and afterwards.
    Identify,
    /// Given a puppet and a depth, has it call back; answers with the tid at each level.
    Bounce,
    /// Records a number, or `-1` if another is being recorded.
    Note,
    /// The numbers.
    Notes,
    /// Returns when the gate is open.
    Block,
    /// Opens the gate.
    Open,
    /// Has the process exit in the middle of the call.
    Exit,
    /// Drops to the lowest priority that apps have.
    Demote,
    /// Sends a puppet a oneway call of so many bytes.
    Relay,
    /// Answers with a memory's first byte, and whether the kernel let it write a 9 there.
    Scribble,
    /// Adds itself to servicemanager, and answers with the exception's code or zero.
    Register,
}

static CENSUS: AtomicU32 = AtomicU32::new(0);

/// How many puppets this process has.
pub fn census() -> u32 {
    CENSUS.load(SeqCst)
}

#[derive(Default)]
struct Memory {
    held: Option<Binder>,
    weak: Option<WeakBinder>,
    notes: Vec<i32>,
    open: bool,
}

#[derive(Default)]
pub struct Puppet {
    memory: Mutex<Memory>,
    opened: Condvar,
    noting: AtomicU32,
}

pub fn puppet() -> Binder {
    CENSUS.fetch_add(1, SeqCst);
    Binder::new(Puppet::default())
}

impl Drop for Puppet {
    fn drop(&mut self) {
        CENSUS.fetch_sub(1, SeqCst);
    }
}

impl Object for Puppet {
    fn descriptor(&self) -> &str {
        DESCRIPTOR
    }

    fn dump(&self, args: &[&str], out: &mut String) {
        out.push_str(&args.join("+"));
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        let memory = || self.memory.lock();
        match Op::from_integer(code).ok_or(Error::UnknownTransaction)? {
            Op::Echo => reply.append(data, data.remaining()),
            Op::Inflate => reply.write(&vec![0u8; data.read_u32()? as usize]),
            Op::Make => reply.write(&puppet()),
            Op::Census => reply.write(&census()),
            Op::Hold => {
                let object: Option<Binder> = data.read()?;
                let before = core::mem::replace(&mut memory().held, object.clone());
                reply.write(&(before == object))
            }
            Op::Weaken => {
                let mut memory = memory();
                memory.weak = memory.held.take().map(|held| held.downgrade());
                reply.write(&true)
            }
            Op::Upgrade => {
                reply.write(&memory().weak.as_ref().and_then(|it| it.upgrade()).is_some())
            }
            Op::Identify => {
                let who = || [binder::calling_pid(), binder::calling_uid()];
                let (before, cleared) = (who(), binder::clear_calling_identity());
                let during = who();
                drop(cleared);
                reply.write(&[before, during, who()])
            }
            Op::Bounce => {
                let mut tids = vec![sys::identity().tid.0];
                if let (other, depth @ 1..) = (data.read()?, data.read_u32()?) {
                    tids.extend(bounce(&other, depth - 1)?);
                }
                reply.write(&tids)
            }
            Op::Note => {
                let alone = self.noting.fetch_add(1, SeqCst) == 0;
                sys::yield_now();
                memory().notes.push(if alone { data.read()? } else { -1 });
                self.noting.fetch_sub(1, SeqCst);
                Ok(())
            }
            Op::Notes => reply.write(&memory().notes),
            Op::Block => {
                drop(self.opened.wait_while(memory(), Instant::NEVER, |it| !it.open));
                reply.write(&true)
            }
            Op::Open => {
                memory().open = true;
                self.opened.notify_all();
                reply.write(&true)
            }
            Op::Exit => sys::exit(0),
            Op::Demote => reply.write(&sys::set_priority(Priority::BACKGROUND).is_ok()),
            Op::Relay => {
                let (other, bytes): (Binder, u32) = (data.read()?, data.read()?);
                reply.write(&tell(&other, Op::Census, &vec![0u8; bytes as usize]).is_ok())
            }
            Op::Scribble => reply.write(&scribble(&data.read()?)?),
            Op::Register => {
                let refusal = servicemanager::add(&data.read_string()?, &puppet()).err();
                reply.write(&refusal.map_or(0, |it| it.exception().map_or(1, |it| it as i32)))
            }
        }
    }
}

fn scribble(memory: &SharedMemory) -> Result<[u32; 2]> {
    let mut first = [0];
    memory.map()?.read(0, &mut first)?;
    // This goes past the library, which would refuse by itself.
    let allowed = rt::memory::place_shared(1, |address| {
        sys::memory_map(Handle(memory.handle()), 0, address, sys::layout::PAGE, Access::Write)
    });
    if allowed.is_ok() {
        memory.map_mut()?.write(0, &[9])?;
    }
    Ok([first[0].into(), allowed.is_ok().into()])
}

pub fn bounce(other: &Binder, depth: u32) -> Result<Vec<u32>> {
    let mut data = Parcel::of(&puppet())?;
    data.write_u32(depth);
    other.transact(Op::Bounce as u32, &data)?.reader().read()
}

/// Calls a puppet.
pub fn try_ask<T: Deserialize>(puppet: &Binder, op: Op, with: &impl Serialize) -> Result<T> {
    puppet.transact(op as u32, &Parcel::of(with)?)?.reader().read()
}

/// The same, for a call that must succeed.
#[track_caller]
pub fn ask<T: Deserialize>(puppet: &Binder, op: Op, with: &impl Serialize) -> T {
    try_ask(puppet, op, with).unwrap()
}

/// Calls a puppet without waiting.
pub fn tell(puppet: &Binder, op: Op, with: &impl Serialize) -> Result<()> {
    puppet.transact_oneway(op as u32, &Parcel::of(with)?)
}

/// Serves this process's calls until `holds`.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = rt::time::after(PATIENCE);
    while !holds() {
        assert!(sys::now() < deadline, "it never happened");
        rt::ipc::serve_one(rt::time::after(Duration::from_millis(2)));
    }
}

/// Serves what is waiting, for a test that something does not happen.
pub fn settle() {
    while rt::ipc::serve_one(rt::time::after(Duration::from_millis(20))) {}
}

pub fn state(pid: Pid) -> ProcessState {
    sys::binder_info(pid, &mut []).unwrap().0
}

/// A running peer, which is ended when this is dropped. It stands for its first puppet.
pub struct Peer {
    pub pid: Pid,
    puppet: Binder,
}

impl Peer {
    /// One that runs as root, with a pool.
    pub fn new() -> Self {
        Self::start(Uid::ROOT, 4)
    }

    /// With a pool of zero, its main thread serves.
    pub fn start(uid: Uid, pool: u32) -> Self {
        let reception = puppet();
        servicemanager::add(RECEPTION, &reception).unwrap();
        let archive = rt::boot::Archive::open().unwrap();
        let program = archive.find("/system/bin/binder_tests").unwrap().memory().unwrap();
        let arguments = ["binder_tests", ARGUMENT, &pool.to_string()];
        let pid = rt::process::spawn(&program, uid, arguments).unwrap();
        let held = || reception.downcast_ref::<Puppet>().unwrap().memory.lock();
        eventually(|| held().held.is_some());
        Self { pid, puppet: held().held.take().unwrap() }
    }

    pub fn kill(&self) {
        let _ = sys::kill(self.pid);
        let _ = sys::wait(Some(self.pid), Instant::NEVER);
    }
}

impl core::ops::Deref for Peer {
    type Target = Binder;

    fn deref(&self) -> &Binder {
        &self.puppet
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A peer's main function.
pub fn serve() {
    let pool = rt::args().nth(2).and_then(|size| size.parse().ok()).unwrap();
    rt::ipc::start_pool(pool).unwrap();
    let reception = servicemanager::check(RECEPTION).unwrap().unwrap();
    ask::<bool>(&reception, Op::Hold, &puppet());
    drop(reception);
    if pool == 0 {
        rt::ipc::join_pool();
    }
    rt::thread::sleep(Duration::MAX);
}
