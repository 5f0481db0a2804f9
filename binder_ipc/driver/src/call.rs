//! The two hot operations: call, and reply-and-receive.

use crate::buffer::Purpose;
use crate::node::NodeRef;
use crate::parcel::{Parcel, Sending};
use crate::table::make_room;
use crate::thread::{Caller, Calling, Frame, Serving};
use crate::work::Message;
use crate::{Driver, Host, ProcessKey, ThreadKey};
use sys::binder::{Buffer, Event, Incoming, ONEWAY};
use sys::{Error, Handle, Instant, limits};

/// What becomes of the thread that entered the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It returns with this.
    Return(Event),
    /// It sleeps until [`Host::wake`], or until this deadline and [`Driver::time_out`].
    Wait(Instant),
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
        let sent = self.send(host, thread, target, parcel, deadline);
        // Only now, because the parcel may lie in that room, or carry handles that it holds.
        if let Some(buffer) = free {
            let _ = self.free(host, process, buffer);
            self.dispatch(host, process);
        }
        sent.unwrap_or_else(|failure| Outcome::Return(Event::Refused(failure)))
    }

    #[inline(always)]
    fn send(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        target: Handle,
        parcel: &Parcel,
        deadline: Instant,
    ) -> Sending<Outcome> {
        let sender = self.threads[thread].process;
        let node = self.held_node(sender, target)?;
        if self.processes[node.owner].pid != node.pid {
            return Err(Error::DeadObject.into());
        }
        if parcel.flags & ONEWAY != 0 {
            self.send_oneway(host, sender, node, parcel)?;
            return Ok(Outcome::Return(Event::Sent));
        }

        let stack = &mut self.threads[thread].stack;
        let depth = stack.len();
        make_room(stack, depth + 2, limits::CALL_DEPTH, |bytes| host.charge(sender, bytes))?;
        let nested = if depth > 0 { self.waiting_in_chain(thread, node.owner) } else { None };
        let server = nested.or_else(|| self.processes[node.owner].pool.idle.last().copied());
        let purpose = Purpose::Call(node.key);
        let mut message = self.post(host, sender, node, parcel, purpose, server.is_none())?;

        let (serial, priority) = (self.calls, host.priority(thread));
        let caller = Caller { thread, depth: depth as u16, priority, serial };
        let (code, callee) = (parcel.code, node.pid);
        let this = &mut self.threads[thread];
        this.stack.push(Frame::Calling(Calling {
            serial,
            deadline,
            code,
            callee,
            server,
            ending: None,
        }));
        this.waiting = true;
        if let Some(server) = server {
            if nested.is_none() {
                self.processes[node.owner].pool.idle.pop();
            }
            self.begin_serving(host, server, caller);
            self.wake(host, server, message.event());
        } else {
            message.caller = Some(caller);
            self.enqueue(host, node.owner, message);
        }
        Ok(Outcome::Wait(deadline))
    }

    #[inline(always)]
    fn send_oneway(
        &mut self,
        host: &mut impl Host,
        sender: ProcessKey,
        node: NodeRef,
        parcel: &Parcel,
    ) -> Sending<()> {
        let receiver = &self.processes[node.owner];
        let busy = receiver.nodes[node.key].busy;
        let queued = busy || receiver.pool.idle.is_empty();
        let message = self.post(host, sender, node, parcel, Purpose::Oneway(node.key), queued)?;

        let receiver = &mut self.processes[node.owner];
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
        Ok(())
    }

    /// Puts a call's parcel in the buffer of the node's owner. After this, the call cannot fail.
    #[inline(always)]
    fn post(
        &mut self,
        host: &mut impl Host,
        sender: ProcessKey,
        node: NodeRef,
        parcel: &Parcel,
        purpose: Purpose,
        queued: bool,
    ) -> Sending<Message> {
        if queued {
            let pay = |bytes| host.charge(node.owner, bytes);
            self.processes[node.owner].messages.reserve(1, usize::MAX, pay)?;
        }
        let parcel = self.transfer(host, (sender, node.owner), parcel, purpose, queued)?;
        self.calls += 1;
        let (pid, uid) = (self.processes[sender].pid, self.processes[sender].uid);
        let target = &mut self.processes[node.owner].nodes[node.key];
        target.holders += 1;
        Ok(Message { cookie: target.cookie, parcel, pid, uid, caller: None })
    }

    /// The thread of `process` that waits, through any number of calls, on the one that `thread`
    /// serves. A call to that process goes to it, as a local call would.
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
            (_, None) => Ok(None),
        };
        // Before the caller wakes, so that it hears of the objects that this releases.
        if let Some(buffer) = free {
            let _ = self.free(host, process, buffer);
        }
        let outcome = match answer {
            Ok(answer) => {
                if let Some((caller, receiver, parcel)) = answer {
                    let releases = !self.processes[receiver].releases.is_empty();
                    self.answer(host, caller, Event::Reply { parcel, releases });
                }
                self.next(host, thread, reply.is_some(), deadline)
            }
            Err(failure) => Outcome::Return(Event::Refused(failure)),
        };
        self.dispatch(host, process);
        outcome
    }

    #[inline(always)]
    fn send_reply(
        &mut self,
        host: &mut impl Host,
        sender: ProcessKey,
        caller: Caller,
        parcel: &Parcel,
    ) -> Sending<Option<(Caller, ProcessKey, Incoming)>> {
        let thread = &mut self.threads[caller.thread];
        if thread.call_of(caller).is_none() {
            // The server must learn that objects did not leave, since no release will come for them.
            return if parcel.objects > 0 { Err(Error::DeadObject.into()) } else { Ok(None) };
        }
        let receiver = thread.process;
        match self.transfer(host, (sender, receiver), parcel, Purpose::Reply, false) {
            Ok(parcel) => Ok(Some((caller, receiver, parcel))),
            Err(failure) => {
                self.fail(host, caller, failure);
                Err(failure)
            }
        }
    }

    /// Goes back to the call that `thread` is inside of, or on to its process's work.
    #[inline(always)]
    fn next(
        &mut self,
        host: &mut impl Host,
        thread: ThreadKey,
        replied: bool,
        deadline: Instant,
    ) -> Outcome {
        if replied && deadline == Instant::PAST {
            return Outcome::Return(Event::Sent);
        }
        let this = &mut self.threads[thread];
        let process = this.process;
        if let Some(Frame::Calling(call)) = this.stack.last() {
            let outcome = call.ending.map_or(Outcome::Wait(call.deadline), Outcome::Return);
            match outcome {
                Outcome::Return(_) => this.stack.truncate(this.stack.len() - 1),
                Outcome::Wait(_) => this.waiting = true,
            }
            return outcome;
        }
        if !replied {
            self.processes[process].pool.starting.take_if(|starting| *starting == thread);
        }
        if self.processes[process].has_work()
            && let Some(event) = self.take_work(host, process, thread)
        {
            return Outcome::Return(event);
        }
        self.threads[thread].waiting = true;
        self.processes[process].pool.idle.push(thread);
        Outcome::Wait(deadline)
    }

    #[inline(always)]
    pub(crate) fn begin_serving(
        &mut self,
        host: &mut impl Host,
        server: ThreadKey,
        caller: Caller,
    ) {
        let floor = host.inherit(server, caller.priority);
        self.threads[server].stack.push(Frame::Serving(Serving { caller, floor }));
    }

    #[inline(always)]
    pub(crate) fn wake(&mut self, host: &mut impl Host, thread: ThreadKey, event: Event) {
        self.threads[thread].waiting = false;
        host.wake(thread, event);
    }
}
