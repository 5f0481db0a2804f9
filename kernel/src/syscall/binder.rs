//! Binder.

use super::{Answer, Caller, DONE, has_passed, value};
use crate::arch::context::{Registers, Resumption};
use crate::kernel::Kernel;
use crate::sched::Wait;
use crate::trap::Short;
use binder_driver::{Outcome, Parcel};
use bytemuck::bytes_of;
use core::num::NonZeroUsize;
use sys::binder::{Adjust, Buffer, ONEWAY, PendingCall};
use sys::{Error, Handle, Instant, LinkId, NodeId, Pid, Result};

/// The most calls that one `binder_info` lists.
const LISTED_CALLS: usize = 256;

/// The arguments of `call` and `receive`.
struct Exchange {
    first: u64,
    parcel: Parcel,
    free: Option<Buffer>,
    deadline: Instant,
}

/// Whether the arguments of `call` ask for a reply.
#[inline(always)]
pub(super) fn is_two_way(registers: &Registers) -> bool {
    (registers.x[1] >> 32) as u32 & ONEWAY == 0
}

/// Whether those of `receive` carry one.
#[inline(always)]
pub(super) fn has_reply(registers: &Registers) -> bool {
    registers.x[0] != 0
}

impl Kernel {
    #[inline(always)]
    fn exchange(&mut self, caller: Caller) -> Exchange {
        let [first, code_and_flags, data, words, offsets, objects, free, deadline] =
            *self.executive.registers(caller.thread).first();
        let parcel = Parcel {
            code: code_and_flags as u32,
            flags: (code_and_flags >> 32) as u32,
            data: data as usize,
            words: words as usize,
            offsets: offsets as usize,
            objects: objects as usize,
        };
        let free = NonZeroUsize::new(free as usize).map(Buffer);
        Exchange { first, parcel, free, deadline: Instant(deadline) }
    }

    /// Makes a call if the driver has a short way for it.
    #[inline(always)]
    pub(super) fn try_call(&mut self, caller: Caller) -> Short {
        let Exchange { first, parcel, free, deadline: Instant::NEVER } = self.exchange(caller)
        else {
            return None;
        };
        let (thread, target) = (caller.thread, Handle(first.try_into().ok()?));
        self.binder.try_call(&mut self.executive, thread.key(), target, &parcel, free)?;
        Some(self.executive.scheduler.hand_over(thread))
    }

    /// The same for a reply.
    #[inline(always)]
    pub(super) fn try_reply(&mut self, caller: Caller) -> Short {
        let Exchange { first: 1.., parcel, free, deadline: Instant::NEVER } = self.exchange(caller)
        else {
            return None;
        };
        self.binder.try_reply(&mut self.executive, caller.thread.key(), &parcel, free?)?;
        Some(self.executive.scheduler.hand_over(caller.thread))
    }

    /// The same for taking the next oneway call, with no reply.
    #[inline(always)]
    pub(super) fn try_next_oneway(&mut self, caller: Caller) -> Short {
        let free = self.exchange(caller).free?;
        let call = self.binder.try_next_oneway(caller.thread.key(), free)?;
        self.executive.deliver(caller.thread, call);
        Some(self.carry_on(caller))
    }

    /// Makes a call of one argument that wakes nobody, and that changes nothing if it fails.
    #[inline(always)]
    pub(super) fn try_on_node(
        &mut self,
        caller: Caller,
        call: impl FnOnce(&mut Self, Caller, u64) -> Result<Answer>,
    ) -> Short {
        let argument = self.executive.registers(caller.thread).x[0];
        let Ok(Answer::Values([value, ..])) = call(self, caller, argument) else { return None };
        *self.executive.registers(caller.thread).first() = [0, value];
        Some(self.carry_on(caller))
    }

    #[inline(always)]
    fn carry_on(&mut self, caller: Caller) -> Option<Resumption> {
        Some(self.executive.scheduler.threads[caller.thread].context.resumption())
    }

    #[inline(always)]
    pub(super) fn call(&mut self, caller: Caller) {
        let Exchange { first, parcel, free, deadline } = self.exchange(caller);
        // No table is so large that a handle which does not fit would be in it.
        let target = Handle(first.try_into().unwrap_or(u32::MAX));
        let host = &mut self.executive;
        let outcome = self.binder.call(host, caller.thread.key(), target, &parcel, free, deadline);
        self.obey(caller, outcome);
    }

    #[inline(always)]
    pub(super) fn receive(&mut self, caller: Caller) {
        let Exchange { first, parcel, free, deadline } = self.exchange(caller);
        let reply = (first != 0).then_some(&parcel);
        let outcome =
            self.binder.receive(&mut self.executive, caller.thread.key(), reply, free, deadline);
        self.obey(caller, outcome);
    }

    #[inline(always)]
    fn obey(&mut self, Caller { thread, .. }: Caller, outcome: Outcome) {
        match outcome {
            Outcome::Return(event) => self.executive.deliver(thread, event),
            Outcome::Wait(deadline) if has_passed(deadline) => {
                let event = self.binder.time_out(&mut self.executive, thread.key());
                self.executive.deliver(thread, event);
            }
            Outcome::Wait(deadline) => {
                self.executive.scheduler.sleep(thread, Wait::Binder, deadline)
            }
        }
    }

    pub(super) fn free_buffer(&mut self, caller: Caller, address: u64) -> Result<Answer> {
        let buffer = NonZeroUsize::new(address as usize).map(Buffer).ok_or(Error::BadAddress)?;
        self.binder.free_buffer(&mut self.executive, caller.process, buffer).and(DONE)
    }

    #[inline(always)]
    pub(super) fn node_create(&mut self, caller: Caller, cookie: u64) -> Result<Answer> {
        value(self.binder.create_node(&mut self.executive, caller.process, cookie)?.0)
    }

    #[inline(always)]
    pub(super) fn node_destroy(&mut self, caller: Caller, node: u64) -> Result<Answer> {
        self.binder.destroy_node(caller.process, NodeId(node)).and(DONE)
    }

    pub(super) fn node_take_released(&mut self, caller: Caller) -> Result<Answer> {
        let release = self.binder.take_release(caller.process).ok_or(Error::NotFound)?;
        Ok(Answer::Values([release.cookie, release.count, 0, 0]))
    }

    pub(super) fn handle_adjust(
        &mut self,
        caller: Caller,
        handle: Handle,
        change: Adjust,
    ) -> Result<Answer> {
        self.binder.adjust(&mut self.executive, caller.process, handle, change).and(DONE)
    }

    pub(super) fn link(
        &mut self,
        caller: Caller,
        by_pid: bool,
        number: u32,
        cookie: u64,
    ) -> Result<Answer> {
        let subject = if by_pid {
            self.system_only(caller)?;
            self.executive.processes.live(Pid(number)).map_err(|_| Error::DeadObject)?
        } else {
            self.binder.owner(caller.process, Handle(number))?
        };
        value(self.binder.link(&mut self.executive, caller.process, subject, cookie)?.0)
    }

    pub(super) fn unlink(&mut self, caller: Caller, link: u64) -> Result<Answer> {
        self.binder.unlink(caller.process, LinkId(link)).and(DONE)
    }

    pub(super) fn pool_configure(
        &mut self,
        caller: Caller,
        entry: u64,
        max: u32,
    ) -> Result<Answer> {
        let priority = self.executive.scheduler.threads[caller.thread].wanted();
        self.process(caller).pool_entry = (entry, priority);
        self.binder.configure_pool(&mut self.executive, caller.process, max);
        DONE
    }

    pub(super) fn become_context_manager(&mut self, caller: Caller, node: u64) -> Result<Answer> {
        self.system_only(caller)?;
        self.binder.become_context_manager(caller.process, NodeId(node)).and(DONE)
    }

    pub(super) fn binder_info(
        &mut self,
        caller: Caller,
        pid: Pid,
        state: u64,
        calls: u64,
        room: u64,
    ) -> Result<Answer> {
        if pid != self.process(caller).pid {
            self.system_only(caller)?;
        }
        let key = self.executive.processes.live(pid)?;
        let pending = self.executive.processes[key].live_threads();
        let pending = pending.flat_map(|thread| self.binder.pending_calls(thread.key()));
        let pending: heapless::Vec<PendingCall, LISTED_CALLS> =
            pending.take(LISTED_CALLS.min(room as usize)).collect();
        self.copy_out(caller, state, bytes_of(&self.binder.state(key)))?;
        self.copy_out(caller, calls, bytemuck::cast_slice(&pending))?;
        value(pending.len() as u64)
    }
}
