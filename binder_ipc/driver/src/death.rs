//! Telling one process of another's death.

use crate::handle::{HandleKey, Target};
use crate::process::Process;
use crate::table::{Key, key, make_room, shrink_if_sparse};
use crate::{Driver, Host, ProcessKey};
use core::num::NonZeroU32;
use sys::{Error, Handle, LinkId, Result, limits};

key!(pub LinkKey);

pub struct Link {
    cookie: u64,
    generation: NonZeroU32,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It is at `place` among the subject's watchers.
    Armed { subject: ProcessKey, place: u32 },
    /// Its notice is queued.
    Fired,
    /// Withdrawn while it was queued. It goes when its turn comes.
    Withdrawn,
}

impl Process {
    /// The cookie of the next link whose subject has died.
    pub fn take_death(&mut self) -> Option<u64> {
        loop {
            let key = self.links.dequeue(&mut self.deaths)?;
            let link = self.links.remove(key);
            if link.state == State::Fired {
                return Some(link.cookie);
            }
        }
    }
}

impl Driver {
    /// The live process that owns the object behind a handle, strong or weak.
    pub fn owner(&self, holder: ProcessKey, handle: Handle) -> Result<ProcessKey> {
        let node = match self.processes[holder].handles.get(HandleKey::of(handle)) {
            Some(reference) => match reference.target {
                Target::Node(node) => node,
                Target::Memory(_) => return Err(Error::BadHandle),
            },
            None => self.held_node(holder, handle)?,
        };
        if self.processes[node.owner].pid == node.pid {
            Ok(node.owner)
        } else {
            Err(Error::DeadObject)
        }
    }

    /// Asks for a notice with `cookie` when `subject` dies.
    pub fn link(
        &mut self,
        host: &mut impl Host,
        watcher: ProcessKey,
        subject: ProcessKey,
        cookie: u64,
    ) -> Result<LinkId> {
        let pay = |bytes| host.charge(watcher, bytes);
        self.processes[watcher].links.reserve(1, limits::LINKS, pay)?;
        // Not charged to the subject, who has no say. It is less than the watchers have paid, and goes
        // with their links.
        let watchers = &mut self.processes[subject].watchers;
        let place = watchers.len();
        make_room(watchers, place + 1, usize::MAX, |_| Ok(()))?;

        let process = &mut self.processes[watcher];
        let generation = process.next_generation();
        let state = State::Armed { subject, place: place as u32 };
        let key = process.links.insert(Link { cookie, generation, state });
        self.processes[subject].watchers.push((watcher, key));
        Ok(LinkId(u64::from(generation.get()) << 32 | key.index() as u64))
    }

    /// Withdraws a link whose notice no thread has been given.
    pub fn unlink(&mut self, watcher: ProcessKey, id: LinkId) -> Result<()> {
        let key = LinkKey::at(id.0 as u32);
        let links = &mut self.processes[watcher].links;
        let link = links.get_mut(key).filter(|it| u64::from(it.generation.get()) == id.0 >> 32);
        let link = link.ok_or(Error::NotFound)?;
        match link.state {
            State::Armed { subject, place } => {
                links.remove(key);
                self.forget_watcher(subject, place);
            }
            State::Fired => link.state = State::Withdrawn,
            State::Withdrawn => return Err(Error::NotFound),
        }
        Ok(())
    }

    fn forget_watcher(&mut self, subject: ProcessKey, place: u32) {
        let watchers = &mut self.processes[subject].watchers;
        watchers.swap_remove(place as usize);
        shrink_if_sparse(watchers);
        if let Some(&(watcher, moved)) = watchers.get(place as usize) {
            self.processes[watcher].links[moved].state = State::Armed { subject, place };
        }
    }

    /// Takes a dying process's links out of their subjects.
    pub(crate) fn withdraw_links(&mut self, watcher: ProcessKey) {
        for key in self.processes[watcher].links.keys() {
            if let Some(&Link { state: State::Armed { subject, place }, .. }) =
                self.processes[watcher].links.get(key)
            {
                self.forget_watcher(subject, place);
            }
        }
    }

    pub(crate) fn fire_link(&mut self, host: &mut impl Host, watcher: ProcessKey, key: LinkKey) {
        let process = &mut self.processes[watcher];
        process.links[key].state = State::Fired;
        process.links.enqueue(&mut process.deaths, key);
        self.dispatch(host, watcher);
    }
}
