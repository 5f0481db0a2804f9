//! A thread's stack of calls, made and received.

use crate::table::{Key, make_room, push_reserved};
use crate::{Driver, Host, Outcome, ProcessKey, ThreadKey};
use alloc::vec::Vec;
use core::mem;
use sys::binder::{Event, Failure, PendingCall};
use sys::{Error, Instant, Pid, Priority, Result, Tid, limits};

/// Its size is a power of two, for the sake of indexing.
#[repr(align(64))]
pub struct Thread {
    pub process: ProcessKey,
    pub tid: Tid,
    /// Innermost last. While the thread waits there is room for one more.
    pub stack: Vec<Frame>,
    /// It is asleep, in the innermost call of its stack or else for work.
    pub waiting: bool,
    /// The driver started it.
    pub pooled: bool,
}

impl Default for Thread {
    fn default() -> Self {
        let process = ProcessKey::at(0);
        Self { process, tid: Tid(0), stack: Vec::new(), waiting: false, pooled: false }
    }
}

pub enum Frame {
    Calling(Calling),
    Serving(Serving),
}

pub struct Calling {
    pub serial: u64,
    pub deadline: Instant,
    pub code: u32,
    pub callee: Pid,
    pub server: Option<ThreadKey>,
    /// How the call ended, if it did while the thread was serving a nested one.
    pub ending: Option<Event>,
}

#[derive(Clone, Copy)]
pub struct Serving {
    pub caller: Caller,
    /// The server's inherited priority before this call.
    pub floor: Priority,
}

/// Where a reply goes. Nobody tells the server when its caller dies or gives up: the frame that this
/// points to is gone, or has another serial.
#[derive(Clone, Copy)]
pub struct Caller {
    pub thread: ThreadKey,
    pub depth: u16,
    pub priority: Priority,
    pub serial: u64,
}

impl Thread {
    /// The call that `caller` names, if this thread still wants its answer.
    #[inline(always)]
    pub fn call_of(&mut self, caller: Caller) -> Option<&mut Calling> {
        match self.stack.get_mut(usize::from(caller.depth))? {
            Frame::Calling(call) if call.serial == caller.serial => Some(call),
            _ => None,
        }
    }

    /// Whether this thread is asleep in the call of its own that `caller` names.
    #[inline(always)]
    pub fn waits_in(&self, caller: Caller) -> bool {
        self.waiting && self.stack.len() == usize::from(caller.depth) + 1
    }

    /// Begins a call, for which there must be room.
    #[inline(always)]
    pub fn enter(&mut self, frame: Frame) {
        push_reserved(&mut self.stack, frame);
    }

    /// Whether it is in no call, and has room for one and for another that is nested in that.
    #[inline(always)]
    pub fn is_at_rest(&self) -> bool {
        self.stack.is_empty() && self.stack.capacity() >= 2
    }

    /// Begins a call of a thread that [is at rest](Self::is_at_rest).
    #[inline(always)]
    pub fn enter_first(&mut self, frame: Frame) {
        self.stack.clear();
        self.enter(frame);
    }

    /// Goes on with the call that a nested one has interrupted.
    #[inline(never)]
    pub fn back_to_call(&mut self) -> Outcome {
        let Some(&Frame::Calling(Calling { ending, deadline, .. })) = self.stack.last() else {
            unreachable!("a call is served only by a thread that waits for work or in a call");
        };
        match ending {
            Some(_) => _ = self.stack.pop(),
            None => self.waiting = true,
        }
        ending.map_or(Outcome::Wait(deadline), Outcome::Return)
    }

    /// Leaves the call that this thread [waits in](Self::waits_in).
    #[inline(always)]
    pub fn end_call(&mut self, caller: Caller) {
        self.stack.truncate(caller.depth.into());
        self.waiting = false;
    }
}

impl Driver {
    /// Takes note of the host's next thread, which `start` makes.
    pub fn add_thread<H: Host>(
        &mut self,
        host: &mut H,
        process: ProcessKey,
        start: impl FnOnce(&mut H) -> Result<Tid>,
    ) -> Result<ThreadKey> {
        let key = host.next_thread();
        self.threads.cover(key)?;
        let pool = &mut self.processes[process].pool;
        make_room(&mut pool.idle, pool.threads as usize + 1, limits::THREADS, |_| Ok(()))?;
        // The host's charge for a thread covers this much of a stack.
        let mut stack = Vec::new();
        make_room(&mut stack, 1, limits::CALL_DEPTH, |_| Ok(()))?;
        let tid = start(host)?;
        pool.threads += 1;
        self.threads[key] = Thread { process, tid, stack, waiting: false, pooled: false };
        Ok(key)
    }

    /// Forgets a thread. The calls that it serves fail, and those that it made go unanswered.
    pub fn remove_thread(&mut self, host: &mut impl Host, key: ThreadKey) {
        let thread = mem::take(&mut self.threads[key]);
        self.processes[thread.process].pool.remove(key, thread.pooled);
        for frame in thread.stack.into_iter().rev() {
            match frame {
                Frame::Serving(it) => self.fail(host, it.caller, Error::DeadObject.into()),
                Frame::Calling(Calling { ending: Some(Event::Reply { parcel, .. }), .. }) => {
                    // Another thread may have guessed the address and freed it.
                    let _ = self.free(host, thread.process, parcel.buffer);
                }
                Frame::Calling(call) => self.abandon(host, &call),
            }
        }
        self.dispatch(host, thread.process);
    }

    /// Ends a wait whose deadline has come, and returns what the thread is to hear.
    pub fn time_out(&mut self, host: &mut impl Host, key: ThreadKey) -> Event {
        let thread = &mut self.threads[key];
        thread.waiting = false;
        match thread.stack.pop() {
            Some(Frame::Calling(call)) => self.abandon(host, &call),
            _ => self.processes[thread.process].pool.idle.retain(|&idle| idle != key),
        }
        Event::Failed(Error::TimedOut.into())
    }

    /// Takes back the priority that was lent for a call which nobody waits on any more.
    fn abandon(&mut self, host: &mut impl Host, call: &Calling) {
        if let Some(server) = call.server
            && let Some(Frame::Serving(serving)) = self.threads[server].stack.last()
            && serving.caller.serial == call.serial
        {
            host.inherit(server, serving.floor);
        }
    }

    /// Ends a call with `event`, now or when its thread is back from a nested one.
    #[inline(never)]
    pub(crate) fn answer(&mut self, host: &mut impl Host, caller: Caller, event: Event) {
        let thread = &mut self.threads[caller.thread];
        let asleep = thread.waits_in(caller);
        match thread.call_of(caller) {
            Some(_) if asleep => {
                thread.end_call(caller);
                host.wake(caller.thread, event);
            }
            Some(call) => call.ending = Some(event),
            None => {}
        }
    }

    #[cold]
    pub(crate) fn fail(&mut self, host: &mut impl Host, caller: Caller, failure: Failure) {
        self.answer(host, caller, Event::Failed(failure));
    }

    /// The calls that a thread waits on, outermost first.
    pub fn pending_calls(&self, key: ThreadKey) -> impl Iterator<Item = PendingCall> {
        let thread = &self.threads[key];
        thread.stack.iter().filter_map(|frame| match frame {
            Frame::Calling(call) if call.ending.is_none() => Some(PendingCall {
                caller: thread.tid,
                callee: call.callee,
                server: call.server.map_or(Tid(0), |server| self.threads[server].tid),
                code: call.code,
            }),
            _ => None,
        })
    }
}
