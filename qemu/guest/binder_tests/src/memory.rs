//! Shared memory, and the large parcels that travel in it.

use crate::peer::{self, Op, Peer, ask, eventually, puppet, state, tell, try_ask};
use alloc::{vec, vec::Vec};
use binder::{Binder, Error, MAX_PARCEL_BYTES, Parcel, SharedMemory};
use sys::limits::{MESSAGE_BYTES, MESSAGE_OBJECTS};

crate::cases![
    memory_travels_writable_or_read_only,
    sealed_memory_never_changes,
    parcels_of_every_size_arrive_whole,
    a_large_parcel_carries_objects,
    too_large_is_an_error_of_its_own,
];

fn memory_travels_writable_or_read_only() {
    let (peer, memory) = (Peer::start(peer::APP, 1), SharedMemory::new(5000).unwrap());
    let mut mapping = memory.map_mut().unwrap();
    mapping.write(0, &[7]).unwrap();
    assert_eq!(ask::<[u32; 2]>(&peer, Op::Scribble, &memory.read_only()), [7, 0]);
    assert_eq!(ask::<[u32; 2]>(&peer, Op::Scribble, &memory), [7, 1]);
    let mut first = [0];
    mapping.read(0, &mut first).unwrap();
    assert_eq!(first, [9]);
    assert_eq!(ask::<SharedMemory>(&peer, Op::Echo, &memory).size(), 5000);
}

fn sealed_memory_never_changes() {
    let (peer, mut memory) = (Peer::new(), SharedMemory::new(1).unwrap());
    let (writer, mut mapping) = (memory.clone(), memory.map_mut().unwrap());
    mapping.write(0, &[3]).unwrap();
    assert_eq!(memory.seal(), Err(Error::Busy));
    drop(mapping);
    memory.seal().unwrap();
    assert_eq!(writer.map_mut().err(), Some(Error::PermissionDenied));
    assert_eq!(ask::<[u32; 2]>(&peer, Op::Scribble, &memory), [3, 0]);
    assert_eq!(memory.map().unwrap().as_sealed(), Some(&[3][..]));
}

fn parcels_of_every_size_arrive_whole() {
    let peer = Peer::start(peer::APP, 1);
    let edge = MESSAGE_BYTES / 4;
    for words in [0, 1, 95, 96, 97, 1023, 1025, edge - 1, edge, edge + 1, MAX_PARCEL_BYTES / 4] {
        let mut data = Parcel::new();
        data.write_words(&(0..words as u32).collect::<Vec<_>>());
        let reply = peer.transact(Op::Echo as u32, &data).unwrap();
        assert!(reply.reader().rest().iter().copied().eq(0..words as u32), "{words} words");
    }
    let mut note = Parcel::of(&5).unwrap();
    note.write_bytes(&vec![0; 2 << 20]);
    peer.transact_oneway(Op::Note as u32, &note).unwrap();
    eventually(|| ask::<Vec<i32>>(&peer, Op::Notes, &0) == [5]);
    eventually(|| state(peer.pid).handles == 0);
}

fn a_large_parcel_carries_objects() {
    let (peer, ours, filler) = (Peer::new(), puppet(), vec![8u8; 1 << 20]);
    let mut data = Parcel::of(&ours).unwrap();
    data.write_bytes(&filler);
    data.write(&*peer).unwrap();
    let reply = peer.transact(Op::Echo as u32, &data).unwrap();
    let mut reader = reply.reader();
    assert_eq!(reader.read(), Ok(ours));
    assert!(reader.read_bytes().unwrap() == filler);
    assert_eq!(reader.read::<Binder>().unwrap(), *peer);
}

fn too_large_is_an_error_of_its_own() {
    let (peer, limit) = (Peer::new(), MAX_PARCEL_BYTES as u32);
    let too_large = Error::TooLarge { size: limit + 4, limit };
    assert_eq!(tell(&peer, Op::Census, &vec![0u8; MAX_PARCEL_BYTES]), Err(too_large));
    assert_eq!(try_ask::<u32>(&peer, Op::Inflate, &limit), Err(too_large));
    assert_eq!(try_ask::<u32>(&peer, Op::Inflate, &(limit - 4)), Ok(limit - 4));
    let objects = |count| try_ask::<u32>(&peer, Op::Census, &vec![puppet(); count]).err();
    assert_eq!(objects(MESSAGE_OBJECTS), None);
    assert_eq!(objects(MESSAGE_OBJECTS + 1), Some(Error::LimitReached));
}
