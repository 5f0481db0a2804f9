//! What a thread may do next.

use crate::world::{Frame, Held, Letter, PROCESSES, Thing, World};
use binder_driver::table::Key;
use binder_driver::{Driver, MemoryGrant, Outcome, Parcel, ProcessKey, ThreadKey};
use sys::binder::{Adjust, Buffer, Event, FlatObject, ONEWAY};
use sys::{Error, Handle, Instant};

pub const OBJECT_WORDS: usize = size_of::<FlatObject>() / 4;

/// A parcel that is ready to send.
struct Draft {
    parcel: Parcel,
    letter: Letter,
    /// One of its objects is made up.
    forged: bool,
}

impl World {
    /// One step of one thread, or one death.
    pub fn step(&mut self) {
        let threads = self.threads();
        let thread = self.kernel.rng.choice(threads).unwrap();
        let (process, dice) = (self.kernel.threads[thread].process, self.kernel.rng.u32(0..200));
        if dice == 0 {
            let victim = ProcessKey::at(self.kernel.rng.u32(0..PROCESSES));
            return self.replace(victim);
        }
        if self.kernel.threads[thread].asleep {
            if dice < 30 {
                let event = self.driver.time_out(&mut self.kernel, thread);
                binder_driver::Host::wake(&mut self.kernel, thread, event);
            }
            return;
        }
        if let Some(event) = self.kernel.threads[thread].event.take() {
            return self.hear(thread, event);
        }
        match dice {
            _ if std::mem::take(&mut self.kernel.threads[thread].starting) => {
                self.receive(thread, true)
            }
            1 if self.threads_of(process).len() > 1 => self.end_thread(thread),
            ..50 if self.stack(thread).len() < 12 => self.call(thread, 0),
            ..75 => self.call(thread, ONEWAY),
            75..140 => self.receive(thread, true),
            140..160 => _ = self.free_one(process),
            160..180 => self.adjust(process),
            180..190 => self.link_or_unlink(process),
            190..195 => self.create_memory(process),
            _ => {
                if let Some(release) = self.driver.take_release(process) {
                    self.hear(thread, Event::Released(release));
                }
            }
        }
    }

    /// Does what a thread must do before the end, and returns whether there was anything.
    pub fn finish_work(&mut self, thread: ThreadKey) -> bool {
        let asleep = self.kernel.threads[thread].asleep;
        match self.kernel.threads[thread].event.take() {
            Some(event) => self.hear(thread, event),
            None if !asleep => self.receive(thread, false),
            None => {}
        }
        !asleep
    }

    /// Frees a process's buffers and drops its handles. Returns whether it had any.
    pub fn let_go(&mut self, key: ProcessKey) -> bool {
        let handles = std::mem::take(&mut self.process(key).handles);
        let mut any = !handles.is_empty();
        for (handle, Held { strong, weak, .. }) in handles {
            for (count, change) in [(strong, Adjust::ReleaseStrong), (weak, Adjust::ReleaseWeak)] {
                for _ in 0..count {
                    self.driver.adjust(&mut self.kernel, key, handle, change).unwrap();
                }
            }
        }
        while self.free_one(key) {
            any = true;
        }
        any
    }

    fn pick_handle(&mut self, key: ProcessKey, fit: fn(&Held) -> bool) -> Option<(Handle, Thing)> {
        let handles = self.process(key).handles.iter().filter(|(_, held)| fit(held));
        let handles: Vec<_> = handles.map(|(&handle, held)| (handle, held.thing)).collect();
        self.kernel.rng.choice(handles)
    }

    fn pick_buffer(&mut self, key: ProcessKey) -> Option<Buffer> {
        let count = self.process(key).buffers.len();
        let place = self.kernel.rng.choice(0..count)?;
        let process = self.process(key);
        let buffer = process.buffers.swap_remove(place);
        for node in process.nodes.values_mut() {
            node.last_oneway.1.take_if(|&mut it| it == buffer);
        }
        Some(buffer)
    }

    fn free_one(&mut self, key: ProcessKey) -> bool {
        let buffer = self.pick_buffer(key);
        buffer.map(|it| self.driver.free_buffer(&mut self.kernel, key, it).unwrap()).is_some()
    }

    /// One of the process's own objects, or one that it holds.
    fn pick_object(&mut self, key: ProcessKey) -> Option<(u32, u64, Thing)> {
        if self.kernel.rng.bool() {
            let (handle, thing) = self.pick_handle(key, |held| held.strong > 0)?;
            let is_memory = matches!(thing, Thing::Memory(_));
            let kind = if is_memory { FlatObject::MEMORY } else { FlatObject::HANDLE };
            return Some((kind, handle.0.into(), thing));
        }
        let cookies: Vec<_> = self.process(key).nodes.keys().copied().collect();
        let old = self.kernel.rng.choice(cookies).filter(|_| self.kernel.rng.bool());
        let cookie = old.or_else(|| self.offer(key))?;
        let process = self.process(key);
        let thing = Thing::Node { owner: process.pid, cookie };
        Some((FlatObject::LOCAL, process.nodes[&cookie].id.0, thing))
    }

    fn draft(&mut self, key: ProcessKey, code: u32, flags: u32, rich: bool) -> Draft {
        let rng = &mut self.kernel.rng;
        let is_large = rng.u8(..) < self.large_in_256;
        let words = if is_large { rng.usize(..30_000) } else { rng.usize(..40) };
        let filler: Vec<u32> = (code..).take(words).collect();
        let count = if rich { rng.usize(..4) } else { 0 };
        let mut objects: Vec<_> = (0..count).filter_map(|_| self.pick_object(key)).collect();
        let forged = !objects.is_empty() && self.kernel.rng.u8(..) < 8;
        if let Some((_, value, _)) = objects.last_mut().filter(|_| forged) {
            *value = 0xBAD_BAD;
        }

        let (mut data, mut offsets) = (filler.clone(), Vec::new());
        for &(kind, value, _) in &objects {
            offsets.push(4 * data.len() as u32);
            let object = FlatObject { kind, flags: 0, value, cookie: 0 };
            data.extend(bytemuck::cast::<_, [u32; OBJECT_WORDS]>(object));
        }
        let things = objects.into_iter().map(|(.., thing)| thing).collect();
        let letter = Letter { from: self.process(key).pid, to: None, filler, things };
        Draft { parcel: self.kernel.stage(code, flags, &data, &offsets), letter, forged }
    }

    fn took_short_way(&mut self, what: &'static str) -> Outcome {
        self.note(what);
        Outcome::Wait(Instant::NEVER)
    }

    /// Takes note of what became of a parcel, and returns whether it left.
    fn post(&mut self, key: ProcessKey, draft: Draft, outcome: Outcome) -> bool {
        if let Outcome::Return(Event::Refused(failure)) = outcome {
            self.note(match failure.error {
                Error::DeadObject => "refused: dead",
                Error::OutOfMemory => "refused: no memory",
                Error::ReceiverFull => "refused: full",
                Error::BadHandle | Error::BadObject if draft.forged => "refused: forged",
                error => panic!("a good parcel was refused: {error}"),
            });
            return false;
        }
        assert!(!draft.forged);
        let process = self.process(key);
        for &thing in &draft.letter.things {
            if let Thing::Node { owner, cookie } = thing
                && owner == process.pid
            {
                process.nodes.get_mut(&cookie).unwrap().owed += 1;
            }
        }
        self.letters.insert(draft.parcel.code, draft.letter);
        true
    }

    fn obey(&mut self, thread: ThreadKey, outcome: Outcome) {
        match outcome {
            Outcome::Return(Event::Refused(_)) => {}
            Outcome::Return(event) => self.kernel.threads[thread].event = Some(event),
            Outcome::Wait(_) => self.kernel.threads[thread].asleep = true,
        }
    }

    fn call(&mut self, thread: ThreadKey, flags: u32) {
        let (key, code) = (self.kernel.threads[thread].process, self.number());
        let callable = |it: &Held| it.strong > 0 && matches!(it.thing, Thing::Node { .. });
        let held = self.pick_handle(key, callable).filter(|_| self.kernel.rng.u8(..) > 50);
        let (target, thing) = held.unwrap_or((Handle::CONTEXT_MANAGER, self.manager));
        let Thing::Node { owner, .. } = thing else { unreachable!() };
        let mut draft = self.draft(key, code, flags, true);
        draft.letter.to = Some(thing);

        // A buffer that is freed can let a parked call through, but only to another thread.
        let free = self.pick_buffer(key);
        let (driver, kernel) = (&mut self.driver, &mut self.kernel);
        let outcome = match driver.try_call(kernel, thread, target, &draft.parcel, free) {
            Some(()) => self.took_short_way("call, the short way"),
            None => driver.call(kernel, thread, target, &draft.parcel, free, Instant::NEVER),
        };
        let dead = outcome == Outcome::Return(Event::Refused(Error::DeadObject.into()));
        assert_eq!(dead, !self.is_alive(owner));
        if self.post(key, draft, outcome) && flags != ONEWAY {
            self.stack(thread).push(Frame::Calling(code));
        }
        self.obey(thread, outcome);
    }

    /// Answers the call that the thread serves, if any, and waits.
    fn receive(&mut self, thread: ThreadKey, rich: bool) {
        let key = self.kernel.threads[thread].process;
        let serving = self.stack(thread).pop_if(|frame| matches!(frame, Frame::Serving(_)));
        let draft = serving
            .map(|(Frame::Serving(code) | Frame::Calling(code))| self.draft(key, code, 0, rich));
        // A thread that is inside a call of its own goes back to waiting for it.
        let may_leave = rich && self.stack(thread).is_empty() && self.kernel.rng.bool();
        let deadline = if may_leave && draft.is_some() { Instant::PAST } else { Instant::NEVER };
        let (reply, free) = (draft.as_ref().map(|it| &it.parcel), self.pick_buffer(key));
        let (driver, kernel) = (&mut self.driver, &mut self.kernel);
        let served = free.filter(|_| reply.is_none());
        let next_oneway = |driver: &mut Driver| driver.try_next_oneway(thread, served?);
        let plain = reply.zip(free).filter(|_| deadline == Instant::NEVER);
        let outcome = match plain.and_then(|it| driver.try_reply(kernel, thread, it.0, it.1)) {
            Some(()) => self.took_short_way("reply, the short way"),
            None => match next_oneway(driver) {
                Some(call) => {
                    self.note("oneway, the short way");
                    Outcome::Return(call)
                }
                None => driver.receive(kernel, thread, reply, free, deadline),
            },
        };
        match draft {
            Some(draft) => _ = self.post(key, draft, outcome),
            None => assert!(!matches!(outcome, Outcome::Return(Event::Refused(_)))),
        }
        if matches!(outcome, Outcome::Return(Event::Refused(_))) && !self.stack(thread).is_empty() {
            return self.receive(thread, rich);
        }
        self.obey(thread, outcome);
    }

    fn adjust(&mut self, key: ProcessKey) {
        let Some((handle, thing)) = self.pick_handle(key, |_| true) else { return };
        let (dice, held_elsewhere) = (self.kernel.rng.u8(..6), self.is_held_strongly(thing));
        let &Held { strong, weak, .. } = &self.process(key).handles[&handle];
        let (change, strong, weak) = match (dice, thing) {
            (0, Thing::Node { .. }) => (Adjust::AcquireWeak, strong, weak + 1),
            (1, _) => (Adjust::AcquireStrong, strong + 1, weak),
            (2.., _) if strong > 0 => (Adjust::ReleaseStrong, strong - 1, weak),
            _ if weak > 0 => (Adjust::ReleaseWeak, strong, weak - 1),
            _ => return,
        };
        if let Err(error) = self.driver.adjust(&mut self.kernel, key, handle, change) {
            let Thing::Node { owner, .. } = thing else { panic!("{change:?}: {error}") };
            assert_eq!((change, strong, error), (Adjust::AcquireStrong, 1, Error::DeadObject));
            assert!(!(held_elsewhere && self.is_alive(owner)));
            return self.note("upgrade refused");
        }
        self.process(key).handles.insert(handle, Held { thing, strong, weak });
        self.process(key).handles.retain(|_, held| held.strong + held.weak > 0);
    }

    fn link_or_unlink(&mut self, key: ProcessKey) {
        if self.kernel.rng.u8(..4) == 0
            && let Some((&cookie, &(link, subject))) = self.process(key).links.first_key_value()
        {
            match self.driver.unlink(key, link) {
                Ok(()) => _ = self.process(key).links.remove(&cookie),
                Err(_) => assert!(!self.is_alive(subject)),
            }
        } else if let Some((handle, Thing::Node { owner, .. })) = self.pick_handle(key, |_| true) {
            let (subject, cookie) = (self.driver.owner(key, handle), self.number().into());
            assert_eq!(subject.is_ok(), self.is_alive(owner));
            if let Ok(link) =
                subject.and_then(|subject| self.driver.link(&mut self.kernel, key, subject, cookie))
            {
                self.process(key).links.insert(cookie, (link, owner));
            }
        }
    }

    fn create_memory(&mut self, key: ProcessKey) {
        let handle = self.driver.grant_memory(&mut self.kernel, key, |kernel| {
            Ok(MemoryGrant { memory: kernel.create_memory()?, writable: true })
        });
        if let Ok(handle) = handle {
            let thing = Thing::Memory(self.driver.memory(key, handle).unwrap().memory);
            let held = Held { thing, strong: 1, weak: 0 };
            assert!(self.process(key).handles.insert(handle, held).is_none());
        }
    }
}
