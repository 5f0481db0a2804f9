//! Nodes, handles, their counts, and deaths.

use crate::peer::{self, Op, Peer, ask, eventually, puppet, settle, state, try_ask};
use alloc::{sync::Arc, vec::Vec};
use binder::{Binder, DeathLink, Error};
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};

crate::cases![
    an_object_sent_home_arrives_as_itself,
    an_object_sent_twice_is_one_handle,
    an_object_lives_while_any_process_holds_it,
    a_holders_death_releases_what_it_held,
    a_weak_handle_keeps_the_identity_but_not_the_object,
    objects_that_come_and_go_leave_nothing,
    only_those_still_linked_hear_of_a_death,
    a_death_in_mid_call_wakes_the_caller,
    every_object_answers_ping_and_dump,
];

const NOTHING: Option<Binder> = None;

fn an_object_sent_home_arrives_as_itself() {
    let (peer, ours) = (Peer::new(), puppet());
    let back: Binder = ask(&peer, Op::Echo, &ours);
    assert!(back == ours && back.downcast_ref::<peer::Puppet>().is_some());
    assert_eq!(ask::<Binder>(&peer, Op::Echo, &*peer), *peer);
}

fn an_object_sent_twice_is_one_handle() {
    let (first, second, ours) = (Peer::new(), Peer::new(), puppet());
    assert!(!ask::<bool>(&first, Op::Hold, &ours));
    assert!(ask::<bool>(&first, Op::Hold, &ours));
    assert!(!ask::<bool>(&first, Op::Hold, &puppet()));
    // A third process's object is the same by whichever way it comes.
    assert_eq!(ask::<Binder>(&first, Op::Echo, &*second), *second);
    assert_ne!(*first, *second);
}

fn an_object_lives_while_any_process_holds_it() {
    let (owner, holder) = (Peer::new(), Peer::new());
    let census = || ask::<u32>(&owner, Op::Census, &0);
    let made: Binder = ask(&owner, Op::Make, &0);
    ask::<bool>(&holder, Op::Hold, &made);
    drop(made);
    settle();
    assert_eq!(census(), 2);
    ask::<bool>(&holder, Op::Hold, &NOTHING);
    eventually(|| census() == 1);
}

fn a_holders_death_releases_what_it_held() {
    let holder = Peer::new();
    ask::<bool>(&holder, Op::Hold, &puppet());
    settle();
    let before = peer::census();
    holder.kill();
    eventually(|| peer::census() == before - 1);
}

fn a_weak_handle_keeps_the_identity_but_not_the_object() {
    let (owner, watcher) = (Peer::new(), Peer::new());
    let made: Binder = ask(&owner, Op::Make, &0);
    ask::<bool>(&watcher, Op::Hold, &made);
    ask::<bool>(&watcher, Op::Weaken, &0);
    assert!(ask::<bool>(&watcher, Op::Upgrade, &0));

    let weak = made.downgrade();
    assert!(weak == made && weak.upgrade().as_ref() == Some(&made));
    drop(made);
    eventually(|| ask::<u32>(&owner, Op::Census, &0) == 1);
    assert!(weak.upgrade().is_none() && !ask::<bool>(&watcher, Op::Upgrade, &0));
    assert!(weak != ask::<Binder>(&owner, Op::Make, &0));
}

fn objects_that_come_and_go_leave_nothing() {
    let (peer, this) = (Peer::new(), sys::identity().pid);
    let counts = || {
        let [ours, theirs] = [this, peer.pid].map(state);
        [peer::census(), ours.nodes, ours.handles, theirs.nodes, theirs.handles]
    };
    settle();
    let before = counts();
    for round in 0..50 {
        let mut objects: Vec<Binder> = (0..round).map(|_| puppet()).collect();
        objects.push(ask(&peer, Op::Make, &0));
        assert_eq!(ask::<Vec<Binder>>(&peer, Op::Echo, &objects), objects);
    }
    eventually(|| counts() == before);
}

fn only_those_still_linked_hear_of_a_death() {
    let (peer, heard) = (Peer::new(), Arc::new(AtomicU32::new(0)));
    let add = |amount| {
        let heard = heard.clone();
        move || _ = heard.fetch_add(amount, SeqCst)
    };
    let _kept = peer.link_to_death(add(1)).unwrap();
    drop(peer.link_to_death(add(10)).unwrap());
    peer.link_to_death(add(100)).map(DeathLink::detach).unwrap();
    let _by_pid = rt::process::link_to_death(peer.pid, add(1000)).unwrap();
    settle();
    assert_eq!(heard.load(SeqCst), 0);

    peer.kill();
    eventually(|| Arc::strong_count(&heard) == 1);
    assert_eq!(heard.load(SeqCst), 1101);
    assert_eq!(peer.link_to_death(add(1)).err(), Some(Error::DeadObject));
    assert_eq!(state(sys::identity().pid).links, 0);
}

fn a_death_in_mid_call_wakes_the_caller() {
    let peer = Peer::new();
    assert_eq!(try_ask::<bool>(&peer, Op::Exit, &puppet()), Err(Error::DeadObject));
    assert_eq!(peer.ping(), Err(Error::DeadObject));
    assert_eq!(peer::tell(&peer, Op::Note, &1), Err(Error::DeadObject));
}

fn every_object_answers_ping_and_dump() {
    let peer = Peer::new();
    assert_eq!(peer.ping(), Ok(()));
    assert_eq!(peer.descriptor().unwrap(), peer::DESCRIPTOR);
    assert_eq!(peer.dump(&["a", "b"]).unwrap(), "a+b");
    assert_eq!(peer.transact(999, &binder::Parcel::new()).err(), Some(Error::UnknownTransaction));
}
