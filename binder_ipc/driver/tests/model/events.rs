//! What a thread wakes up with, checked against what was sent.

use crate::actions::OBJECT_WORDS;
use crate::world::{Frame, Held, Letter, Thing, World, uid_of};
use binder_driver::{ProcessKey, ThreadKey};
use sys::binder::{Adjust, Event, FlatObject, Incoming, ONEWAY, Release, Releases};
use sys::{Error, Handle};

impl World {
    pub fn hear(&mut self, thread: ThreadKey, event: Event) {
        let key = self.kernel.threads[thread].process;
        let (own, innermost) = (self.process(key).pid, self.stack(thread).last().copied());
        match event {
            Event::Call { cookie, parcel, pid, uid } => {
                let letter = self.read(key, parcel);
                assert_eq!((pid, uid), (letter.from, uid_of(letter.from)));
                assert_eq!(letter.to, Some(Thing::Node { owner: own, cookie }));
                if parcel.flags == ONEWAY {
                    let node = self.process(key).nodes.get_mut(&cookie).unwrap();
                    let (last, unfreed) = node.last_oneway;
                    assert!(last < parcel.code && unfreed.is_none(), "a oneway call out of turn");
                    node.last_oneway = (parcel.code, Some(parcel.buffer));
                    assert_eq!(innermost, None);
                    return self.note("oneway");
                }
                self.stack(thread).push(Frame::Serving(parcel.code));
                self.note(if innermost.is_some() { "nested call" } else { "call" });
            }
            Event::Reply { parcel, releases } => {
                assert_eq!(self.stack(thread).pop(), Some(Frame::Calling(parcel.code)));
                assert_eq!(self.read(key, parcel).to, None);
                self.note("reply");
                if let Releases::One(release) = releases {
                    self.note("release on a reply");
                    self.hear(thread, Event::Released(release));
                }
            }
            Event::Failed(failure) => {
                let ended = self.stack(thread).pop();
                assert!(!matches!(ended, Some(Frame::Serving(_))));
                self.note(match (ended, failure.error) {
                    (None, Error::TimedOut) => "no work",
                    (None, error) => panic!("{error}, with no call made"),
                    (_, Error::TimedOut) => "call timed out",
                    (_, Error::DeadObject) => "callee died",
                    _ => "reply refused",
                });
            }
            Event::Released(Release { cookie, count }) => {
                let node = self.process(key).nodes.get_mut(&cookie).unwrap();
                node.owed = node.owed.checked_sub(count).expect("more releases than sends");
                if let (0, id) = (node.owed, node.id) {
                    assert!(!self.is_held_strongly(Thing::Node { owner: own, cookie }));
                    self.driver.destroy_node(key, id).unwrap();
                    self.process(key).nodes.remove(&cookie);
                    self.note("release");
                }
            }
            Event::Died { cookie } => {
                let (_, subject) = self.process(key).links.remove(&cookie).expect("a link");
                assert!(!self.is_alive(subject));
                self.note("death notice");
            }
            Event::Sent => {}
            Event::Refused(failure) => panic!("woken with a refusal: {failure:?}"),
        }
    }

    fn read(&mut self, key: ProcessKey, parcel: Incoming) -> Letter {
        let letter = self.letters.remove(&parcel.code).expect("it arrives once");
        let (data, offsets) = self.kernel.open(key, parcel);
        assert!(data.starts_with(&letter.filler) && offsets.len() == letter.things.len());
        let object = |&offset: &u32| -> FlatObject {
            let words = &data[offset as usize / 4..][..OBJECT_WORDS];
            *bytemuck::from_bytes(bytemuck::cast_slice(words))
        };
        let objects: Vec<_> = offsets.iter().map(object).collect();
        for (object, &thing) in objects.into_iter().zip(&letter.things) {
            self.take(key, object, thing);
        }
        assert!(!self.process(key).buffers.contains(&parcel.buffer));
        self.process(key).buffers.push(parcel.buffer);
        letter
    }

    fn take(&mut self, key: ProcessKey, object: FlatObject, thing: Thing) {
        let handle = Handle(object.value as u32);
        match thing {
            Thing::Node { owner, cookie } if owner == self.process(key).pid => {
                assert_eq!((object.kind, { object.cookie }), (FlatObject::LOCAL, cookie));
                return self.note("object came home");
            }
            Thing::Node { .. } if handle == Handle::CONTEXT_MANAGER => return,
            Thing::Node { .. } => {
                assert_eq!(object.kind, FlatObject::HANDLE);
                let handles = &self.process(key).handles;
                if let Some((&known, _)) = handles.iter().find(|(_, held)| held.thing == thing) {
                    assert_eq!(handle, known);
                    self.note("object came again");
                }
            }
            Thing::Memory(memory) => {
                assert_eq!(object.kind, FlatObject::MEMORY);
                let grant = self.driver.memory(key, handle).unwrap();
                assert_eq!((grant.memory, grant.writable), (memory, false));
                self.note("memory");
            }
        }
        if self.kernel.rng.bool() {
            self.driver.adjust(&mut self.kernel, key, handle, Adjust::AcquireStrong).unwrap();
            let fresh = Held { thing, strong: 0, weak: 0 };
            let held = self.process(key).handles.entry(handle).or_insert(fresh);
            assert_eq!(held.thing, thing);
            held.strong += 1;
        }
    }
}
