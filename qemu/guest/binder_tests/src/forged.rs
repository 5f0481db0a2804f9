//! What only a careless or hostile process would send, past the library.

use crate::peer::{Op, Peer, eventually, puppet, state};
use alloc::{vec, vec::Vec};
use binder::{Parcel, SharedMemory};
use core::time::Duration;
use sys::binder::{Adjust, Buffer, Event, FlatObject, Outgoing, Subject};
use sys::{Error, ExitStatus, Handle, Instant, Priority, Syscall, layout, limits};

crate::cases![
    forged_handles_are_refused,
    bad_object_offsets_are_refused,
    wild_pointers_are_refused,
    a_reply_or_a_buffer_out_of_turn_is_refused,
    forged_large_parcels_are_refused,
];

/// Marks the envelope of a large parcel.
const ENVELOPE: u32 = 1 << 16;
const OBJECT: u32 = size_of::<FlatObject>() as u32;

fn handle(peer: &Peer) -> Handle {
    Handle(peer.handle().unwrap())
}

fn object(kind: u32, value: impl Into<u64>) -> [u32; 6] {
    bytemuck::cast(FlatObject { kind, flags: 0, value: value.into(), cookie: 0 })
}

fn send(to: Handle, flags: u32, data: &[u32], objects: &[u32]) -> Event {
    let parcel = Outgoing { code: Op::Census as u32, flags, data, objects };
    // SAFETY: no buffer is freed.
    unsafe { sys::call(to, parcel, None, Instant::NEVER) }.event()
}

#[track_caller]
fn refusal(event: Event) -> Error {
    let Event::Refused(failure) = event else { panic!("it was not refused: {event:?}") };
    failure.error
}

/// Runs `attempts`, which must leave the peer as it was.
fn harmless(attempts: impl FnOnce(&Peer)) {
    let peer = Peer::new();
    attempts(&peer);
    peer.ping().unwrap();
    eventually(|| state(peer.pid).handles == 0 && state(peer.pid).buffer_bytes <= 64);
}

fn forged_handles_are_refused() {
    harmless(|peer| {
        let memory = SharedMemory::new(1).unwrap();
        let gone = SharedMemory::new(1).unwrap().handle();
        for forged in [gone, 4321, limits::HANDLES as u32, u32::MAX].map(Handle) {
            assert_eq!(refusal(send(forged, 0, &[], &[])), Error::BadHandle);
            assert_eq!(sys::handle_adjust(forged, Adjust::AcquireStrong), Err(Error::BadHandle));
            assert_eq!(sys::link(Subject::Owner(forged), 1), Err(Error::BadHandle));
            for kind in [FlatObject::HANDLE, FlatObject::MEMORY, FlatObject::LOCAL] {
                refusal(send(handle(peer), 0, &object(kind, forged.0), &[0]));
            }
        }
        // A handle of one kind does not pass for the other.
        refusal(send(Handle(memory.handle()), 0, &[], &[]));
        refusal(send(handle(peer), 0, &object(FlatObject::HANDLE, memory.handle()), &[0]));
        refusal(send(handle(peer), 0, &object(FlatObject::MEMORY, handle(peer).0), &[0]));
        assert!(sys::memory_info(handle(peer)).is_err());
        assert!(sys::handle_adjust(handle(peer), Adjust::ReleaseWeak).is_err());
    });
}

fn bad_object_offsets_are_refused() {
    harmless(|peer| {
        let ours = Parcel::of(&puppet()).unwrap();
        let data = ours.as_words()[..6].repeat(2);
        let bad: [&[u32]; 9] = [
            &[2],
            &[4],
            &[OBJECT + 4],
            &[2 * OBJECT],
            &[u32::MAX - 3],
            &[0, 0],
            &[OBJECT, 0],
            &[0, OBJECT - 4],
            &[0, OBJECT, 2 * OBJECT],
        ];
        for offsets in bad {
            let error = refusal(send(handle(peer), 0, &data, offsets));
            assert_eq!(error, Error::BadObject, "{offsets:?}");
        }
        assert_eq!(refusal(send(handle(peer), 0, &object(7, 1u32), &[0])), Error::BadObject);
        // None of them was counted, so the node is owed no release.
        assert_eq!(sys::node_take_released(), None);
    });
}

fn wild_pointers_are_refused() {
    harmless(|peer| {
        let (target, fine) = (handle(peer).0.into(), [0u32; 8]);
        let call = |data: u64, words: u64, offsets: u64, objects: u64| {
            let arguments = [target, 1, data, words, offsets, objects, 0, Instant::NEVER.0];
            // SAFETY: a call only reads the caller's memory, and no buffer is freed.
            let [x0, x1, x2, x3, x4, x5, ..] = unsafe { sys::raw(Syscall::Call as u64, arguments) };
            refusal(Event::decode([x0, x1, x2, x3, x4, x5]))
        };
        let (end, app) = (layout::END as u64, layout::APP.start as u64);
        for wild in [0, app, end - 4, end, 0x4008_0000, 0xffff_ff80_0000_0000, u64::MAX - 3] {
            assert_eq!(call(wild, 8, 0, 0), Error::BadAddress, "{wild:#x}");
            assert_eq!(call(fine.as_ptr() as u64, 8, wild, 1), Error::BadAddress, "{wild:#x}");
        }
        for length in [1 << 20, 1 << 32, 1 << 62, u64::MAX] {
            call(fine.as_ptr() as u64, length, 0, 0);
            call(fine.as_ptr() as u64, 8, fine.as_ptr() as u64, length);
        }
    });
}

fn a_reply_or_a_buffer_out_of_turn_is_refused() {
    harmless(|peer| {
        let reply = Outgoing { code: 0, flags: 0, data: &[], objects: &[] };
        // SAFETY: no buffer is freed.
        refusal(unsafe { sys::receive(Some(reply), None, Instant::PAST) }.event());

        let Event::Reply { parcel, .. } = send(handle(peer), 0, &[], &[]) else { panic!() };
        // SAFETY: nothing reads the reply, and no other buffer starts at these addresses.
        let free =
            |address: usize| unsafe { sys::free_buffer(Buffer(address.try_into().unwrap())) };
        let buffer = parcel.buffer.0.get();
        for wrong in [1, buffer + 4, layout::RECEIVE_BUFFER.end, usize::MAX - 15] {
            assert!(free(wrong).is_err(), "{wrong:#x}");
        }
        assert!(free(buffer).is_ok() && free(buffer).is_err());
    });
}

fn forged_large_parcels_are_refused() {
    harmless(|peer| {
        let sealed = SharedMemory::sealed(&[0; 64]).unwrap();
        let (open, odd) = (SharedMemory::new(64).unwrap(), SharedMemory::sealed(&[0; 3]).unwrap());
        let accepted = |first: [u32; 6], offsets: &[u32]| {
            let objects = object(FlatObject::HANDLE, handle(peer).0).repeat(offsets.len());
            let listed: Vec<_> = (0..=offsets.len() as u32).map(|index| index * OBJECT).collect();
            is_served(peer, &[&first, &objects[..], offsets].concat(), &listed)
        };
        let memory = |memory: &SharedMemory| object(FlatObject::MEMORY, memory.handle());
        assert!(accepted(memory(&sealed), &[]) && accepted(memory(&sealed), &[0, 40]));
        assert!(!accepted(memory(&open), &[]) && !accepted(memory(&odd), &[]));
        assert!(!accepted(object(FlatObject::HANDLE, handle(peer).0), &[]));
        for offsets in [vec![2], vec![44], vec![u32::MAX - 3], vec![0, 20], vec![32, 0]] {
            assert!(!accepted(memory(&sealed), &offsets), "{offsets:?}");
        }
        assert!(!is_served(peer, &[], &[]) && !is_served(peer, &memory(&sealed), &[]));
    });
}

fn is_served(peer: &Peer, envelope: &[u32], listed: &[u32]) -> bool {
    let event = send(handle(peer), ENVELOPE, envelope, listed);
    let Event::Reply { parcel, .. } = event else { panic!("{event:?}") };
    // SAFETY: nothing reads the reply.
    unsafe { sys::free_buffer(parcel.buffer) }.unwrap();
    parcel.flags & binder::abi::FAILURE == 0
}

/// Forks a child that writes to its memory until it is killed, after a time that `round` sets.
pub fn fork_and_kill(round: u64) {
    let mut pages = vec![1u8; 64 * layout::PAGE];
    // SAFETY: the child takes no lock, and touches only `pages`.
    let Some(child) = unsafe { sys::fork(Priority::APP) }.unwrap() else {
        loop {
            pages.iter_mut().step_by(layout::PAGE).for_each(|byte| *byte = byte.wrapping_add(1));
            core::hint::black_box(&mut pages);
        }
    };
    rt::thread::sleep(Duration::from_micros(round * 100));
    sys::kill(child).unwrap();
    assert_eq!(sys::wait(Some(child), Instant::NEVER), Ok((child, ExitStatus::Killed)));
}
