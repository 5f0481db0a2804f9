//! The commonest call, reply and oneway delivery, each in a straight line.
//!
//! They check all that they rely on before they change anything, and otherwise return `None` and
//! leave the work to [`crate::call`], which would have had the same result.

use crate::buffer::Purpose;
use crate::parcel::Parcel;
use crate::thread::{Caller, Calling, Frame, Serving};
use crate::{Driver, Host, ThreadKey};
use sys::binder::{Buffer, Event, Incoming, ONEWAY, Releases};
use sys::{Handle, Instant, Priority};

/// The longest parcel that is tried here.
pub const SHORT_BYTES: usize = 512;
/// The floor of a thread that is in no call.
const NOTHING_LENT: Priority = Priority(0);

impl Parcel {
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.objects == 0 && self.words <= SHORT_BYTES / 4
    }

    #[inline(always)]
    fn arriving_in(&self, buffer: Buffer) -> Incoming {
        let (code, flags, words) = (self.code, self.flags, self.words as u32);
        Incoming { code, flags, buffer, words, objects: 0 }
    }
}

impl Driver {
    /// [`Self::call`], from a thread in no other call to a process with an idle thread. The caller
    /// is then to wait without a deadline.
    #[inline(always)]
    pub fn try_call(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        target: Handle,
        parcel: &Parcel,
        free: Option<Buffer>,
    ) -> Option<()> {
        require(parcel.is_plain() && parcel.flags & ONEWAY == 0)?;
        let process = self.threads[thread].process;
        let node = self.held_node(process, target).ok()?;
        let [sender, receiver] = self.processes.pair(process, node.owner)?;
        let &server = receiver.pool.idle.last()?;
        let [caller, callee] = self.threads.pair(thread, server)?;
        require(receiver.pid == node.pid && caller.is_at_rest() && callee.is_at_rest())?;
        if let Some(buffer) = free {
            require(sender.rooms.plain_last(buffer)? == Purpose::Reply)?;
        }
        let target = receiver.nodes.get_mut(node.key)?;
        let vacancy = receiver.rooms.on_top(parcel.words as u32, Purpose::Call(node.key))?;
        let (offset, buffer) = (vacancy.room.offset, vacancy.room.address());
        let len = 4 * parcel.words as u32;
        require(len == 0 || host.try_copy(process, parcel.data, node.owner, offset, len))?;

        receiver.rooms.take(vacancy);
        receiver.pool.idle.pop();
        target.holders += 1;
        if free.is_some() {
            sender.rooms.free_plain_last();
        }
        self.calls += 1;
        let (serial, priority) = (self.calls, host.priority(thread));
        caller.waiting = true;
        caller.enter_first(Frame::Calling(Calling {
            serial,
            deadline: Instant::NEVER,
            code: parcel.code,
            callee: node.pid,
            server: Some(server),
            ending: None,
        }));
        callee.waiting = false;
        let caller = Caller { thread, depth: 0, priority, serial };
        callee.enter_first(Frame::Serving(Serving { caller, floor: NOTHING_LENT }));
        let (cookie, parcel) = (target.cookie, parcel.arriving_in(buffer));
        let call = Event::Call { cookie, parcel, pid: sender.pid, uid: sender.uid };
        host.wake_to_serve(server, priority, call);
        Some(())
    }

    /// [`Self::receive`], with the reply to a call that is not nested, when there is no more work.
    /// The thread is then to wait without a deadline.
    #[inline(always)]
    pub fn try_reply(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        parcel: &Parcel,
        free: Buffer,
    ) -> Option<()> {
        require(parcel.is_plain())?;
        let [Frame::Serving(Serving { caller, floor })] = self.threads[thread].stack[..] else {
            return None;
        };
        let [server, client] = self.threads.pair(thread, caller.thread)?;
        require(client.waits_in(caller) && client.call_of(caller).is_some())?;
        let [sender, receiver] = self.processes.pair(server.process, client.process)?;
        require(!sender.has_work() && receiver.releases.is_empty())?;
        let Purpose::Call(node) = sender.rooms.plain_last(free)? else { return None };
        let called = sender.nodes.get_mut(node).filter(|node| node.holders > 1)?;
        let vacancy = receiver.rooms.on_top(parcel.words as u32, Purpose::Reply)?;
        let (offset, buffer) = (vacancy.room.offset, vacancy.room.address());
        let len = 4 * parcel.words as u32;
        require(host.try_copy(server.process, parcel.data, client.process, offset, len))?;

        receiver.rooms.take(vacancy);
        sender.rooms.free_plain_last();
        called.holders -= 1;
        client.end_call(caller);
        server.stack.clear();
        server.waiting = true;
        sender.pool.rest(thread);
        let reply = Event::Reply { parcel: parcel.arriving_in(buffer), releases: Releases::None };
        host.wake(caller.thread, reply);
        host.inherit(thread, floor);
        Some(())
    }

    /// [`Self::receive`], at the end of a oneway call when the only work is the next to its node.
    #[inline(always)]
    pub fn try_next_oneway(&mut self, thread: ThreadKey, free: Buffer) -> Option<Event> {
        let this = &self.threads[thread];
        let process = &mut self.processes[this.process];
        require(this.stack.is_empty() && process.pool.starting.is_none() && !process.has_work())?;
        let Purpose::Oneway(node) = process.rooms.plain_first(free)? else { return None };
        let node = &mut process.nodes[node];
        let next = process.messages.dequeue(&mut node.parked)?;

        // The next call holds the node too, so this is not its release.
        node.holders -= 1;
        process.rooms.free_first_oneway();
        let message = process.messages.remove(next);
        process.rooms.hand_over(message.parcel.buffer);
        Some(message.event())
    }
}

#[inline(always)]
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
