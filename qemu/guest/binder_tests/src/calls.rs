//! Threads, order, identity, priority and deadlines.

use crate::peer::{self, Op, Peer, ask, bounce, eventually, puppet, settle, state, tell, try_ask};
use alloc::{vec, vec::Vec};
use binder::{Binder, Error, Parcel};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::time::Duration;
use rt::thread::JoinHandle;
use sys::{Priority, Uid, binder::ProcessState, layout::RECEIVE_BUFFER};

crate::cases![
    nested_calls_come_back_on_the_waiting_thread,
    endless_nesting_is_refused,
    oneway_calls_run_in_order_one_at_a_time,
    one_sender_cannot_fill_a_buffer_against_the_others,
    the_pool_grows_on_demand_up_to_its_maximum,
    the_callee_inherits_the_callers_priority,
    the_caller_is_known_and_can_be_cleared,
    a_call_can_have_a_deadline,
    the_kernel_knows_who_waits_on_whom,
    forks_calls_and_kills_give_every_page_back,
];

fn block(puppet: &Binder) -> JoinHandle<binder::Result<bool>> {
    let puppet = puppet.clone();
    rt::thread::spawn(move || try_ask(&puppet, Op::Block, &0)).unwrap()
}

fn nested_calls_come_back_on_the_waiting_thread() {
    let peer = Peer::new();
    rt::ipc::start_pool(4).unwrap();
    let tids = bounce(&peer, 9).unwrap();
    assert_eq!(tids, [tids[0], sys::identity().tid.0].repeat(5));
}

fn endless_nesting_is_refused() {
    let peer = Peer::new();
    assert_eq!(bounce(&peer, u32::MAX), Err(Error::LimitReached));
    assert_eq!(bounce(&peer, 3).unwrap().len(), 4);
}

fn oneway_calls_run_in_order_one_at_a_time() {
    let peer = Peer::new();
    // A call that waits is served while the oneway calls are held up.
    tell(&peer, Op::Block, &0).unwrap();
    (0..500).for_each(|number| tell(&peer, Op::Note, &number).unwrap());
    assert_eq!(ask::<Vec<i32>>(&peer, Op::Notes, &0), []);
    ask::<bool>(&peer, Op::Open, &0);
    (500..1000).for_each(|number| tell(&peer, Op::Note, &number).unwrap());
    eventually(|| ask::<Vec<i32>>(&peer, Op::Notes, &0).len() == 1000);
    assert!(ask::<Vec<i32>>(&peer, Op::Notes, &0).into_iter().eq(0..1000));
}

fn one_sender_cannot_fill_a_buffer_against_the_others() {
    const BYTES: u32 = 4096;
    let (receiver, other) = (Peer::new(), Peer::start(peer::APP, 1));
    tell(&receiver, Op::Block, &0).unwrap();
    let payload = vec![0u8; BYTES as usize];
    let refusal = (0..1000).find_map(|_| tell(&receiver, Op::Census, &payload).err());
    let Some(Error::ReceiverFull { needed, available }) = refusal else { panic!("{refusal:?}") };
    assert!(needed > BYTES && available < needed);
    assert!(state(receiver.pid).buffer_bytes as usize <= RECEIVE_BUFFER.len() / 2);

    let mut relay = Parcel::of(&*receiver).unwrap();
    relay.write_u32(BYTES);
    assert_eq!(other.transact(Op::Relay as u32, &relay).unwrap().reader().read(), Ok(true));
    assert_eq!(ask::<Vec<u8>>(&receiver, Op::Echo, &payload), payload);

    ask::<bool>(&receiver, Op::Open, &0);
    eventually(|| tell(&receiver, Op::Census, &payload).is_ok());
}

fn the_pool_grows_on_demand_up_to_its_maximum() {
    let peer = Peer::start(Uid::ROOT, 3);
    (0..20).for_each(|_| peer.ping().unwrap());
    let ProcessState { pool_threads, buffers, .. } = state(peer.pid);
    assert_eq!(pool_threads, 1);
    let callers: Vec<_> = (0..5).map(|_| block(&peer)).collect();
    eventually(|| state(peer.pid).queued == 2 && state(peer.pid).buffers == buffers + 5);
    assert_eq!(state(peer.pid).pool_threads, 3);
    peer.kill();
    callers.into_iter().for_each(|caller| assert_eq!(caller.join(), Err(Error::DeadObject)));
}

fn the_callee_inherits_the_callers_priority() {
    static STOP: AtomicBool = AtomicBool::new(false);
    let peer = Peer::start(Uid::ROOT, 0);
    assert!(ask::<bool>(&peer, Op::Demote, &0));
    // These keep every core from the peer, unless it is lifted above them.
    let spin = || {
        sys::set_priority(Priority::APP).unwrap();
        while !STOP.load(SeqCst) {
            core::hint::spin_loop();
        }
    };
    let hogs = [(); sys::limits::CORES + 1].map(|()| rt::thread::spawn(spin).unwrap());
    rt::thread::sleep(Duration::from_millis(20));
    let answer = binder::with_timeout(peer::PATIENCE, || peer.ping());
    STOP.store(true, SeqCst);
    hogs.into_iter().for_each(JoinHandle::join);
    assert_eq!(answer, Ok(()));
}

fn the_caller_is_known_and_can_be_cleared() {
    let (peer, this) = (Peer::start(peer::APP, 1), sys::identity());
    let (caller, itself) = ([this.pid.0, this.uid.0], [peer.pid.0, peer::APP.0]);
    assert_eq!(ask::<[[u32; 2]; 3]>(&peer, Op::Identify, &0), [caller, itself, caller]);
    bounce(&peer, 1).unwrap();
    assert_eq!([binder::calling_pid(), binder::calling_uid()], caller);
}

fn a_call_can_have_a_deadline() {
    const SOON: Duration = Duration::from_millis(10);
    let peer = Peer::start(Uid::ROOT, 2);
    settle();
    let (start, census) = (rt::time::uptime(), peer::census());
    let answer = binder::with_timeout(SOON, || try_ask::<bool>(&peer, Op::Block, &puppet()));
    assert_eq!(answer, Err(Error::TimedOut));
    assert!(rt::time::uptime() - start >= SOON);
    // The late reply must not pass for that of a later call.
    ask::<bool>(&peer, Op::Open, &0);
    (0..20).for_each(|number| assert_eq!(ask::<i32>(&peer, Op::Echo, &number), number));
    eventually(|| peer::census() == census);
}

fn the_kernel_knows_who_waits_on_whom() {
    let (peer, this) = (Peer::new(), sys::identity().pid);
    let waiting = || {
        let mut calls = [bytemuck::Zeroable::zeroed(); 4];
        let calls = sys::binder_info(this, &mut calls).unwrap().1.iter();
        calls.map(|call| (call.callee, call.code)).collect::<Vec<_>>()
    };
    let caller = block(&peer);
    eventually(|| waiting() == [(peer.pid, Op::Block as u32)]);
    ask::<bool>(&peer, Op::Open, &0);
    assert_eq!((caller.join(), waiting()), (Ok(true), vec![]));
}

fn forks_calls_and_kills_give_every_page_back() {
    let storm = |rounds| {
        for round in 0..rounds {
            let (first, second) = (Peer::new(), Peer::new());
            let callers = [(&first, &second), (&second, &first)].map(|(to, about)| {
                let (to, about) = (Binder::clone(to), Binder::clone(about));
                rt::thread::spawn(move || while chatter(&to, &about).is_ok() {}).unwrap()
            });
            crate::forged::fork_and_kill(round);
            first.kill();
            rt::thread::sleep(Duration::from_micros(round * 50));
            second.kill();
            callers.into_iter().for_each(JoinHandle::join);
        }
        settle();
    };
    // The first run lets this process, servicemanager and the kernel's tables grow to their size.
    let own = || u64::from(sys::process_info(sys::identity().pid).unwrap().private_pages);
    let free = || sys::system_info().unwrap().free_pages + own();
    storm(10);
    let before = free();
    storm(20);
    eventually(|| free() >= before);
}

fn chatter(to: &Binder, about: &Binder) -> binder::Result<()> {
    try_ask::<bool>(to, Op::Hold, about)?;
    tell(to, Op::Census, &puppet())?;
    try_ask::<Vec<u8>>(to, Op::Echo, &vec![1u8; 140_000])?;
    bounce(to, 3).map(drop)
}
