//! A process's queued work, and the pool of threads that takes it.

use crate::node::NodeKey;
use crate::process::Process;
use crate::table::{key, push_reserved};
use crate::thread::{Caller, Frame, Serving};
use crate::{Driver, Host, ProcessKey, ThreadKey};
use alloc::vec::Vec;
use sys::binder::{Event, Incoming};
use sys::{Pid, Uid};

key!(pub MessageKey);

/// A call whose parcel is in the buffer.
pub struct Message {
    pub cookie: u64,
    pub parcel: Incoming,
    pub pid: Pid,
    pub uid: Uid,
    /// Nobody, if it is oneway.
    pub caller: Option<Caller>,
}

impl Message {
    #[inline(always)]
    pub fn event(&self) -> Event {
        let Self { cookie, parcel, pid, uid, .. } = *self;
        Event::Call { cookie, parcel, pid, uid }
    }
}

#[derive(Default)]
pub struct Pool {
    /// The threads that wait for work. The last is taken first, as its stack is still in the cache.
    /// There is room for all of `threads`.
    pub idle: Vec<ThreadKey>,
    /// All of the process's threads.
    pub threads: u32,
    /// Those that the driver started.
    pub started: u32,
    pub max: u32,
    /// Has not asked for work yet. Until it has, no other is started.
    pub starting: Option<ThreadKey>,
}

impl Pool {
    #[inline(always)]
    pub fn rest(&mut self, thread: ThreadKey) {
        push_reserved(&mut self.idle, thread);
    }

    pub fn remove(&mut self, thread: ThreadKey, pooled: bool) {
        self.idle.retain(|&idle| idle != thread);
        self.starting.take_if(|starting| *starting == thread);
        self.threads -= 1;
        self.started -= u32::from(pooled);
    }
}

impl Process {
    #[inline(always)]
    pub fn has_work(&self) -> bool {
        !(self.calls.is_empty() && self.releases.is_empty() && self.deaths.is_empty())
    }

    #[inline(never)]
    fn take_notice(&mut self) -> Option<Event> {
        let death = self.take_death().map(|cookie| Event::Died { cookie });
        death.or_else(|| self.take_release().map(Event::Released))
    }

    /// Lets the next oneway call to a node go, now that the last one's parcel is freed.
    #[inline(always)]
    pub fn unpark(&mut self, node: NodeKey) {
        let node = &mut self.nodes[node];
        match self.messages.dequeue(&mut node.parked) {
            Some(next) => self.messages.enqueue(&mut self.calls, next),
            None => node.busy = false,
        }
    }
}

impl Driver {
    /// Sets how many threads the driver may start for a process.
    pub fn configure_pool(&mut self, host: &mut impl Host, process: ProcessKey, max: u32) {
        self.processes[process].pool.max = max;
        self.dispatch(host, process);
    }

    /// Queues a call, for which there must be room.
    #[inline(never)]
    pub(crate) fn enqueue(&mut self, host: &mut impl Host, receiver: ProcessKey, message: Message) {
        let process = &mut self.processes[receiver];
        let key = process.messages.insert(message);
        process.messages.enqueue(&mut process.calls, key);
        self.dispatch(host, receiver);
    }

    /// Hands a process's work to its idle threads, and starts one more if that is not enough.
    #[inline(always)]
    pub(crate) fn dispatch(&mut self, host: &mut impl Host, process: ProcessKey) {
        if self.processes[process].has_work() {
            self.dispatch_work(host, process);
        }
    }

    #[inline(never)]
    pub(crate) fn dispatch_work(&mut self, host: &mut impl Host, process: ProcessKey) {
        while let Some(&thread) = self.processes[process].pool.idle.last() {
            let Some(event) = self.take_work(host, process, thread) else { return };
            self.processes[process].pool.idle.pop();
            self.wake(host, thread, event);
        }
        let this @ Process { pool, .. } = &self.processes[process];
        if pool.started < pool.max && pool.starting.is_none() && this.has_work() {
            self.grow_pool(host, process);
        }
    }

    /// Starts a thread for a process whose work still waits for one.
    pub fn retry_pool(&mut self, host: &mut impl Host, process: ProcessKey) {
        self.dispatch(host, process);
    }

    #[cold]
    fn grow_pool(&mut self, host: &mut impl Host, process: ProcessKey) {
        match self.add_thread(host, process, |host| host.start_pool_thread(process)) {
            Ok(thread) => {
                self.threads[thread].pooled = true;
                let pool = &mut self.processes[process].pool;
                pool.started += 1;
                pool.starting = Some(thread);
            }
            Err(cause) => host.retry_pool_later(process, cause),
        }
    }

    /// Calls come last, so that a flood of them cannot hide a death.
    #[inline(always)]
    pub(crate) fn take_work(
        &mut self,
        host: &mut impl Host,
        owner: ProcessKey,
        thread: ThreadKey,
    ) -> Option<Event> {
        let process = &mut self.processes[owner];
        if !(process.deaths.is_empty() && process.releases.is_empty())
            && let Some(notice) = process.take_notice()
        {
            return Some(notice);
        }
        let key = process.messages.dequeue(&mut process.calls)?;
        let message = process.messages.remove(key);
        process.rooms.hand_over(message.parcel.buffer);
        if let Some(caller) = message.caller {
            let floor = host.inherit(thread, caller.priority);
            self.threads[thread].enter(Frame::Serving(Serving { caller, floor }));
            if let Some(call) = self.threads[caller.thread].call_of(caller) {
                call.server = Some(thread);
            }
        }
        Some(message.event())
    }
}
