//! The two hot operations: call, and reply-and-receive.

use crate::buffer::Purpose;
use crate::node::NodeRef;
use crate::parcel::{Parcel, Sending};
use crate::process::Process;
use crate::table::make_room;
use crate::thread::{Caller, Calling, Frame, Serving};
use crate::work::Message;
use crate::{Driver, Host, ProcessKey, ThreadKey};
use sys::binder::{Buffer, Event, Incoming, ONEWAY, Releases};
use sys::{Error, Handle, Instant, Pid, Uid, limits};

/// What becomes of the thread that entered the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It returns with this.
    Return(Event),
    /// It sleeps until [`Host::wake`], or until this deadline and [`Driver::time_out`].
    Wait(Instant),
}

/// Whom a call is from.
#[derive(Clone, Copy)]
struct Sender {
    process: ProcessKey,
    pid: Pid,
    uid: Uid,
}

impl Driver {
    /// Sends a call, and frees `free`.
    #[inline(always)]
    pub fn call(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        target: Handle,
        parcel: &Parcel,
        free: Option<Buffer>,
        deadline: Instant,
    ) -> Outcome {
        let process = self.threads[thread].process;
        let Process { pid, uid, .. } = self.processes[process];
        let sender = Sender { process, pid, uid };
        let sent = match self.held_node(process, target) {
            Ok(node) if self.processes[node.owner].pid != node.pid => Err(Error::DeadObject.into()),
            Ok(node) if parcel.flags & ONEWAY != 0 => self.send_oneway(host, sender, node, parcel),
            Ok(node) => self.send(host, thread, sender, node, parcel, deadline),
            Err(error) => Err(error.into()),
        };
        // Only now, because the parcel may lie in that room, or carry handles that it holds.
        if let Some(buffer) = free {
            let _ = self.free(host, process, buffer);
            self.dispatch(host, process);
        }
        match sent {
            Ok(()) if parcel.flags & ONEWAY != 0 => Outcome::Return(Event::Sent),
            Ok(()) => Outcome::Wait(deadline),
            Err(failure) => Outcome::Return(Event::Refused(failure)),
        }
    }

    #[inline(always)]
    fn send(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        sender: Sender,
        node: NodeRef,
        parcel: &Parcel,
        deadline: Instant,
    ) -> Sending<()> {
        let stack = &mut self.threads[thread].stack;
        let depth = stack.len();
        let pay = |bytes| host.charge(sender.process, bytes);
        make_room(stack, depth + 2, limits::CALL_DEPTH, pay)?;
        let nested = if depth > 0 { self.waiting_in_chain(thread, node.owner) } else { None };
        let server = nested.or_else(|| self.processes[node.owner].pool.idle.last().copied());
        let purpose = Purpose::Call(node.key);
        let (receiver, message) =
            self.post(host, sender, node, parcel, purpose, server.is_none())?;
        if nested.is_none() {
            receiver.pool.idle.pop();
        }

        self.calls += 1;
        let (serial, priority) = (self.calls, host.priority(thread));
        let caller = Caller { thread, depth: depth as u16, priority, serial };
        let (code, callee) = (parcel.code, node.pid);
        let this = &mut self.threads[thread];
        this.waiting = true;
        this.enter(Frame::Calling(Calling {
            serial,
            deadline,
            code,
            callee,
            server,
            ending: None,
        }));
        if let Some(server) = server {
            let floor = host.wake_to_serve(server, priority, message.event());
            let server = &mut self.threads[server];
            server.waiting = false;
            server.enter(Frame::Serving(Serving { caller, floor }));
        } else {
            self.enqueue(host, node.owner, Message { caller: Some(caller), ..message });
        }
        Ok(())
    }

    #[inline(always)]
    fn send_oneway(
        &mut self,
        host: &mut impl Host,
        sender: Sender,
        node: NodeRef,
        parcel: &Parcel,
    ) -> Sending<()> {
        let receiver = &self.processes[node.owner];
        let busy = receiver.nodes[node.key].busy;
        let queued = busy || receiver.pool.idle.is_empty();
        let purpose = Purpose::Oneway(node.key);
        let (receiver, message) = self.post(host, sender, node, parcel, purpose, queued)?;

        let target = &mut receiver.nodes[node.key];
        target.busy = true;
        if busy {
            let key = receiver.messages.insert(message);
            receiver.messages.enqueue(&mut target.parked, key);
        } else if let Some(server) = receiver.pool.idle.pop() {
            self.wake(host, server, message.event());
        } else {
            self.enqueue(host, node.owner, message);
        }
        self.calls += 1;
        Ok(())
    }

    /// Puts a call's parcel in the buffer of the node's owner. After this, the call cannot fail.
    #[inline(always)]
    fn post(
        &mut self,
        host: &mut impl Host,
        Sender { process, pid, uid }: Sender,
        node: NodeRef,
        parcel: &Parcel,
        purpose: Purpose,
        queued: bool,
    ) -> Sending<(&mut Process, Message)> {
        if queued {
            let receiver = &mut self.processes[node.owner];
            if !uid.is_system() {
                receiver.check_waiting(uid, parcel, host.waiting_limit())?;
            }
            receiver.messages.reserve(1, usize::MAX, |bytes| host.charge(node.owner, bytes))?;
        }
        let (receiver, parcel) =
            self.transfer(host, (process, pid), node.owner, parcel, purpose, queued)?;
        let target = &mut receiver.nodes[node.key];
        target.holders += 1;
        let cookie = target.cookie;
        Ok((receiver, Message { cookie, parcel, pid, uid, caller: None }))
    }

    /// The thread of `process` that waits, through any number of calls, on the one that `thread`
    /// serves. A call to that process goes to it, as a local call would.
    #[inline(never)]
    fn waiting_in_chain(&mut self, thread: ThreadKey, process: ProcessKey) -> Option<ThreadKey> {
        let mut frame = self.threads[thread].stack.last()?;
        // Serials fall along the chain, so it ends.
        while let Frame::Serving(Serving { caller, .. }) = *frame {
            let link = &mut self.threads[caller.thread];
            link.call_of(caller)?;
            if link.process == process {
                return link.waits_in(caller).then_some(caller.thread);
            }
            frame = &link.stack[usize::from(caller.depth).checked_sub(1)?];
        }
        None
    }

    /// Answers the call that `thread` serves, frees `free`, and finds what the thread does next.
    #[inline(always)]
    pub fn receive(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        reply: Option<&Parcel>,
        free: Option<Buffer>,
        deadline: Instant,
    ) -> Outcome {
        let this = &mut self.threads[thread];
        let process = this.process;
        let answer = match (this.stack.last(), reply) {
            (Some(&Frame::Serving(serving)), Some(parcel)) => {
                this.stack.truncate(this.stack.len() - 1);
                host.inherit(thread, serving.floor);
                self.send_reply(host, process, serving.caller, parcel)
            }
            (Some(Frame::Serving(_)), None) | (_, Some(_)) => Err(Error::InvalidArgument.into()),
            (_, None) => {
                self.processes[process].pool.starting.take_if(|starting| *starting == thread);
                Ok(None)
            }
        };
        // Before the caller wakes, so that it hears of the objects that this releases.
        if let Some(buffer) = free {
            let _ = self.free(host, process, buffer);
        }
        match answer {
            Ok(None) => {}
            Ok(Some((caller, parcel))) => self.wake_caller(host, caller, parcel),
            Err(failure) => return self.go_on(host, process, Event::Refused(failure)),
        }
        if reply.is_some() && deadline == Instant::PAST {
            return self.go_on(host, process, Event::Sent);
        }
        self.next(host, thread, process, deadline)
    }

    /// Returns the reply, if there is still someone to take it.
    #[inline(always)]
    fn send_reply(
        &mut self,
        host: &mut impl Host,
        sender: ProcessKey,
        caller: Caller,
        parcel: &Parcel,
    ) -> Sending<Option<(Caller, Incoming)>> {
        let thread = &mut self.threads[caller.thread];
        if thread.call_of(caller).is_none() {
            // The server must learn that objects did not leave, since no release will come for them.
            return if parcel.objects > 0 { Err(Error::DeadObject.into()) } else { Ok(None) };
        }
        // A reply was asked for, so it counts against nobody's share.
        let (from, receiver) = ((sender, Pid(0)), thread.process);
        match self.transfer(host, from, receiver, parcel, Purpose::Reply, false) {
            Ok((_, parcel)) => Ok(Some((caller, parcel))),
            Err(failure) => {
                self.fail(host, caller, failure);
                Err(failure)
            }
        }
    }

    /// Ends a call that is still wanted.
    #[inline(always)]
    fn wake_caller(&mut self, host: &mut impl Host, caller: Caller, parcel: Incoming) {
        let thread = &mut self.threads[caller.thread];
        if !thread.waits_in(caller) {
            return self.answer(host, caller, Event::Reply { parcel, releases: Releases::Waiting });
        }
        thread.end_call(caller);
        let process = &mut self.processes[thread.process];
        if process.releases.is_empty() {
            host.wake(caller.thread, Event::Reply { parcel, releases: Releases::None });
        } else {
            host.wake(
                caller.thread,
                Event::Reply { parcel, releases: process.take_only_release() },
            );
        }
    }

    /// Lets a thread return with `event`, and leaves its process's work to the others.
    #[inline(always)]
    fn go_on(&mut self, host: &mut impl Host, process: ProcessKey, event: Event) -> Outcome {
        self.dispatch(host, process);
        Outcome::Return(event)
    }

    /// Goes back to the call that `thread` is inside of, or on to its process's work.
    #[inline(always)]
    fn next(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        process: ProcessKey,
        deadline: Instant,
    ) -> Outcome {
        if !self.threads[thread].stack.is_empty() {
            let outcome = self.threads[thread].back_to_call();
            self.dispatch(host, process);
            return outcome;
        }
        if self.processes[process].has_work()
            && let Some(event) = self.take_work(host, process, thread)
        {
            return self.go_on(host, process, event);
        }
        self.processes[process].pool.rest(thread);
        self.threads[thread].waiting = true;
        Outcome::Wait(deadline)
    }

    #[inline(always)]
    pub(crate) fn wake(&mut self, host: &mut impl Host, thread: ThreadKey, event: Event) {
        self.threads[thread].waiting = false;
        host.wake(thread, event);
    }
}
