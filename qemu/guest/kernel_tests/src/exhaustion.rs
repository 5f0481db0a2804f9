//! Limits, failed allocations, and getting everything back.

use crate::raw::{self, poke};
use crate::support::{AN_APP, FINE, SCRATCH, as_app, eventually, finish, leaks_nothing};
use crate::support::{nap, scratch, start, stop};
use alloc::{format, vec, vec::Vec};
use binder::{Binder, Object, Parcel, Reader, SharedMemory};
use core::time::Duration;
use rt::sync::Mutex;
use sys::binder::{Event, FlatObject};
use sys::layout::{PAGE, SHARED};
use sys::{Access, Error, ExitStatus, Fault, Pid, Priority, Syscall, limits};

crate::cases![
    each_allocation_of_a_fork_may_fail,
    each_allocation_of_a_thread_may_fail,
    each_allocation_of_a_memory_may_fail,
    each_allocation_of_a_call_may_fail,
    an_app_that_eats_memory_is_killed,
    an_app_that_eats_memory_gets_what_a_dead_one_left,
    the_system_takes_no_parcel_that_is_large_for_the_machine,
    long_work_is_done_in_pieces,
    an_app_gets_only_so_many_threads_nodes_and_handles,
    forks_calls_and_kills_give_every_page_back,
];

/// More than any one system call makes.
const ALLOCATIONS: u32 = 20;
const NAME: &str = "kernel_tests";

/// Runs `attempt` with each `nth` in turn, which returns whether the kernel refused.
fn fail_each(mut attempt: impl FnMut(u32) -> bool) {
    leaks_nothing(|| {
        let refused: Vec<_> = (1..=ALLOCATIONS).map(&mut attempt).collect();
        assert!(refused[0] && !refused[refused.len() - 1], "{refused:?}");
    });
}

/// Runs `attempt` in a new process, whose tables have yet to be allocated.
fn afresh(attempt: impl FnOnce() -> bool) -> bool {
    match finish(raw::fork(|| attempt().into()).unwrap()) {
        ExitStatus::Exited(refused @ (0 | 1)) => refused == 1,
        status => panic!("the child {status}"),
    }
}

fn is_refusal(x: [u64; 8]) -> bool {
    assert!(x[0] == 0 || x[0] == Error::OutOfMemory as u64, "error {}", x[0]);
    x[0] != 0
}

fn each_allocation_of_a_fork_may_fail() {
    fail_each(|nth| {
        afresh(|| match raw::failing(nth, Syscall::Fork, &[Priority::APP.0.into()]) {
            [0, 0, ..] => sys::exit(0),
            [0, child, ..] => finish(Pid(child as u32)) != FINE,
            x => is_refusal(x) && sys::wait(None, sys::Instant::NEVER) == Err(Error::NoSuchProcess),
        })
    });
}

fn each_allocation_of_a_thread_may_fail() {
    extern "C" fn sleeper() {
        rt::thread::sleep(Duration::MAX);
    }
    let entry = sleeper as extern "C" fn() as usize as u64;
    // As many as make the process's tables grow.
    let five = |nth| {
        (0..5).filter(move |_| is_refusal(raw::failing(nth, Syscall::ThreadCreate, &[entry])))
    };
    fail_each(|nth| {
        afresh(|| {
            let refused = five(nth).count() as u32;
            assert_eq!(sys::process_info(sys::identity().pid).unwrap().threads, 6 - refused);
            refused > 0
        })
    });
}

fn each_allocation_of_a_memory_may_fail() {
    let create = |nth| raw::failing(nth, Syscall::MemoryCreate, &[5 * PAGE as u64]);
    fail_each(|nth| afresh(|| is_refusal(create(nth))));
}

/// Answers with what it is sent.
struct Echo;

impl Object for Echo {
    fn descriptor(&self) -> &str {
        "test.IEcho"
    }

    fn on_transact(&self, _: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        reply.append(data, data.remaining())
    }
}

/// A process that serves an [`Echo`] under `name`, on a pool that has no thread yet.
fn start_server(name: &str) -> Pid {
    start(|| {
        rt::ipc::start_pool(4).unwrap();
        servicemanager::add(name, &Binder::new(Echo)).unwrap();
        rt::thread::sleep(Duration::MAX);
    })
}

fn find(name: &str) -> Option<Binder> {
    servicemanager::check(name).unwrap()
}

fn each_allocation_of_a_call_may_fail() {
    let client = |nth| {
        eventually(|| find(NAME).is_some());
        let server = find(NAME).unwrap();
        let shell = find(stdio::SERVICE).unwrap();
        let value = shell.handle().unwrap().into();
        let object = FlatObject { kind: FlatObject::HANDLE, flags: 0, value, cookie: 0 };
        let mut data = vec![0_u32; 3 * PAGE / 4];
        data[..6].copy_from_slice(&bytemuck::cast::<_, [u32; 6]>(object));
        let (words, offsets) = (data.len() as u64, data.last_chunk::<1>().unwrap().as_ptr() as u64);
        // If the pool's thread cannot start, the kernel must try again by itself.
        let deadline = rt::time::after(Duration::from_secs(30)).0;
        let to = server.handle().unwrap().into();
        let arguments = [to, 1, data.as_ptr() as u64, words, offsets, 1, 0, deadline];
        let [x0, x1, x2, x3, x4, x5, ..] = raw::failing(nth, Syscall::Call, &arguments);
        server.ping().unwrap();
        match Event::decode([x0, x1, x2, x3, x4, x5]) {
            Event::Refused(failure) if failure.error == Error::OutOfMemory => true,
            Event::Reply { .. } => false,
            event => panic!("{event:?}"),
        }
    };
    fail_each(|nth| {
        let server = start_server(NAME);
        let refused = afresh(|| client(nth));
        stop(server);
        eventually(|| find(NAME).is_none());
        refused
    });
}

fn eat() {
    sys::map(SHARED.end - (400 << 20), 400 << 20).unwrap();
    (SHARED.end - (400 << 20)..).step_by(PAGE).for_each(|page| poke(page, 1));
}

fn an_app_that_eats_memory_is_killed() {
    assert_eq!(as_app(eat), ExitStatus::Faulted(Fault::OutOfMemory));
    let ask = || {
        let refusal =
            core::iter::repeat_with(|| sys::memory_create(64 << 20)).find_map(Result::err);
        assert!(matches!(refusal, Some(Error::LimitReached | Error::OutOfMemory)));
    };
    assert_eq!(as_app(ask), FINE);
}

fn ram_bytes() -> usize {
    sys::system_info().unwrap().total_pages as usize * PAGE
}

fn an_app_that_eats_memory_gets_what_a_dead_one_left() {
    static KEPT: Mutex<Option<SharedMemory>> = Mutex::new(None);
    struct Keeper;
    impl Object for Keeper {
        fn on_transact(&self, _: u32, data: &mut Reader, _: &mut Parcel) -> binder::Result<()> {
            data.read().map(|memory| *KEPT.lock() = Some(memory))
        }
    }

    servicemanager::add(NAME, &Binder::new(Keeper)).unwrap();
    let half = ram_bytes() / 2;
    let leave = || {
        let data = Parcel::of(&SharedMemory::new(half).unwrap()).unwrap();
        find(NAME).unwrap().transact_oneway(1, &data).unwrap();
    };
    assert_eq!(as_app(leave), FINE);
    assert!(rt::ipc::serve_one(sys::Instant::PAST));
    let kept = KEPT.lock().take().unwrap();
    assert!(kept.map().is_ok());
    assert_eq!(as_app(eat), ExitStatus::Faulted(Fault::OutOfMemory));
    assert_eq!(kept.map().err(), Some(binder::Error::DeadObject));
    assert!(sys::system_info().unwrap().free_pages as usize * PAGE > half);
}

fn the_system_takes_no_parcel_that_is_large_for_the_machine() {
    let (server, limit) = (start_server(NAME), (ram_bytes() / 6).min(binder::MAX_PARCEL_BYTES));
    let send = || {
        eventually(|| find(NAME).is_some());
        let data = Parcel::from_bytes(&vec![0; limit + 4]);
        let too_large = binder::Error::TooLarge { size: data.size() as u32, limit: limit as u32 };
        assert_eq!(find(NAME).unwrap().transact(1, &data).err(), Some(too_large));
    };
    assert_eq!(as_app(send), FINE);
    stop(server);
}

fn long_work_is_done_in_pieces() {
    const LEN: usize = limits::RANGE_BYTES + 2 * PAGE;
    const START: usize = SHARED.end - LEN - PAGE;
    const LAST: usize = START + LEN - PAGE;
    let at_once = raw::failing(0, Syscall::Map, &[START as u64, LEN as u64]);
    assert_eq!(at_once[0], Error::LimitReached as u64);

    let body = || {
        let memory = sys::memory_create(LEN).unwrap();
        let map = |offset, at, len| sys::memory_map(memory, offset, at, len, Access::Write);
        // A failure in the last piece undoes the first.
        map(LEN - PAGE, LAST, PAGE).unwrap();
        poke(LAST, 7);
        assert_eq!([map(0, START, LEN), sys::map(START, LEN)], [Err(Error::AddressInUse); 2]);
        assert_eq!(sys::memory_seal(memory), Err(Error::Busy));
        raw::unmap(LAST, PAGE).unwrap();
        map(0, START, LEN).unwrap();
        assert_eq!((raw::peek(START), raw::peek(LAST)), (0, 7));
        raw::unmap(START, LEN).unwrap();
        sys::memory_seal(memory).unwrap();
        let loads = [(); 2].map(|()| sys::load_elf(memory, 0));
        assert_eq!(loads, [Err(Error::BadElf), Err(Error::LimitReached)]);
    };
    assert_eq!(as_app(body), FINE);
}

fn an_app_gets_only_so_many_threads_nodes_and_handles() {
    type Take = fn() -> sys::Result<()>;
    let kinds: [(Take, usize); 3] = [
        (|| rt::thread::start(|| rt::thread::sleep(Duration::MAX)), limits::THREADS),
        (|| sys::node_create(0).map(drop), limits::NODES),
        (|| sys::memory_create(1).map(drop), limits::HANDLES),
    ];
    for (take, limit) in kinds {
        let greedy = || {
            let (taken, refusal) = (0..).find_map(|taken| Some((taken, take().err()?))).unwrap();
            assert!((200..=limit).contains(&taken), "{taken}");
            assert!(matches!(refusal, Error::LimitReached | Error::OutOfMemory));
        };
        assert_eq!(as_app(greedy), FINE);
    }
}

/// Calls every server with objects and memory, from two threads, and writes to inherited pages.
fn call_for_ever(names: Vec<alloc::string::String>) {
    sys::specialize(AN_APP, "caller").unwrap();
    let call = move || {
        for (name, page) in names.iter().cycle().zip((0..16).cycle()) {
            poke(SCRATCH + page * PAGE, 2);
            let mut data = Parcel::of(&Binder::new(Echo)).unwrap();
            data.write(&SharedMemory::new(PAGE).unwrap()).unwrap();
            let Some(server) = find(name) else { continue };
            // The server may die at any moment.
            let _ = (server.transact(1, &data), server.transact_oneway(1, &data));
        }
    };
    rt::thread::start(call.clone()).unwrap();
    call();
}

fn forks_calls_and_kills_give_every_page_back() {
    scratch(16);
    let names: Vec<_> = (0..3).map(|index| format!("kernel_tests.{index}")).collect();
    let start_one = |slot: usize| match names.get(slot) {
        Some(name) => start_server(name),
        None => start(|| call_for_ever(names.clone())),
    };
    let calls_before = sys::counters().unwrap().binder_calls;
    leaks_nothing(|| {
        let mut children: [Pid; 7] = core::array::from_fn(start_one);
        for slot in (0..60).map(|turn| turn * 5 % 7) {
            poke(SCRATCH + slot * PAGE, 1);
            nap();
            stop(children[slot]);
            children[slot] = start_one(slot);
        }
        children.into_iter().for_each(stop);
        eventually(|| names.iter().all(|name| find(name).is_none()));
    });
    assert!(sys::counters().unwrap().binder_calls > calls_before + 60);
}
