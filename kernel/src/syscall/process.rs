//! Processes.

use super::{Answer, Caller, DONE, value};
use crate::arch::context::Resumption;
use crate::kernel::{Executive, Kernel};
use crate::sched::Wait;
use bytemuck::Zeroable;
use sys::limits::{ARGUMENT_BYTES, NAME_BYTES};
use sys::{Error, ExitStatus, Handle, Instant, Name, Pid, Priority, ProcessInfo, Result, Uid};
use vm::Usage;

impl Kernel {
    #[inline(always)]
    pub(super) fn identity(&mut self, caller: Caller) -> Resumption {
        let thread = &mut self.executive.scheduler.threads[caller.thread];
        let process = &self.executive.processes[caller.process];
        let identity = [0, process.pid.0, process.parent.0, thread.tid.0, process.uid.0];
        *thread.context.registers().first() = identity.map(u64::from);
        thread.context.resumption()
    }

    #[inline(never)]
    pub(super) fn spawn_program(
        &mut self,
        caller: Caller,
        program: Handle,
        uid: Uid,
        address: u64,
        len: u64,
    ) -> Result<Answer> {
        self.root_only(caller)?;
        let program = self.binder.memory(caller.process, program)?.memory;
        let mut arguments = [0; ARGUMENT_BYTES];
        let arguments = arguments.get_mut(..len as usize).ok_or(Error::LimitReached)?;
        self.copy_in(caller, address, arguments)?;
        let priority = self.executive.scheduler.threads[caller.thread].wanted();
        let priority = if uid.is_system() { priority } else { priority.min(Priority::APP) };
        value(self.spawn(Some(caller.process), program, uid, priority, arguments)?.0)
    }

    pub(super) fn fork_process(&mut self, caller: Caller, priority: Priority) -> Result<Answer> {
        self.root_only(caller)?;
        value(self.fork(caller.process, caller.thread, priority)?.0)
    }

    pub(super) fn specialize(
        &mut self,
        caller: Caller,
        uid: Uid,
        address: u64,
        len: u64,
    ) -> Result<Answer> {
        self.root_only(caller)?;
        let mut name = Name::zeroed();
        self.copy_in(caller, address, &mut name.0[..NAME_BYTES.min(len as usize)])?;
        let process = &mut self.executive.processes[caller.process];
        process.name = name;
        process.set_uid(uid, &self.executive.ram);
        self.binder.set_uid(caller.process, uid);
        let scheduler = &mut self.executive.scheduler;
        if !uid.is_system() && scheduler.threads[caller.thread].wanted() > Priority::APP {
            scheduler.set_wanted(caller.thread, Priority::APP);
        }
        DONE
    }

    pub(super) fn exit(&mut self, caller: Caller, code: u8) -> Result<Answer> {
        self.end_process(caller.process, ExitStatus::Exited(code));
        DONE
    }

    pub(super) fn wait(&mut self, caller: Caller, child: Pid, deadline: Instant) -> Result<Answer> {
        let any = child == Pid(0);
        let process = self.process(caller);
        if let Some(place) = process.ended.iter().position(|&(pid, _)| any || pid == child) {
            let (pid, status) = process.ended.remove(place);
            return Ok(Answer::Values([pid.0.into(), status.encode(), 0, 0]));
        }
        let (parent, children) = (process.pid, process.children);
        let processes = &self.executive.processes;
        let is_child = processes.find(child).is_some_and(|key| processes[key].parent == parent);
        if !(is_child || any && children > 0) {
            return Err(Error::NoSuchProcess);
        }
        self.again_after(caller, Wait::Child, deadline)
    }

    pub(super) fn kill(&mut self, caller: Caller, pid: Pid) -> Result<Answer> {
        let key = self.executive.processes.live(pid)?;
        let (own, other) = (self.process(caller).uid, self.executive.processes[key].uid);
        let may = own == Uid::ROOT || own == other || own.is_system() && !other.is_system();
        if !may || pid == Pid::INIT {
            return Err(Error::PermissionDenied);
        }
        self.end_process(key, ExitStatus::Killed);
        DONE
    }

    pub(super) fn set_oom_adj(
        &mut self,
        caller: Caller,
        pid: Pid,
        adj: i64,
        ceiling: Priority,
    ) -> Result<Answer> {
        self.system_only(caller)?;
        if !(-1000..=1000).contains(&adj) {
            return Err(Error::InvalidArgument);
        }
        let Executive { processes, scheduler, .. } = &mut self.executive;
        let key = processes.live(pid)?;
        let process = &mut processes[key];
        (process.oom_adj, process.ceiling) = (adj as i16, ceiling);
        process.live_threads().for_each(|thread| scheduler.set_ceiling(thread, ceiling));
        DONE
    }

    #[inline(never)]
    pub(super) fn process_info(
        &mut self,
        caller: Caller,
        first: Pid,
        address: u64,
    ) -> Result<Answer> {
        let uid = self.process(caller).uid;
        let Executive { processes, scheduler, ram, .. } = &mut self.executive;
        let (_, process) = processes
            .from(first)
            .find(|(_, it)| it.ending.is_none() && (uid.is_system() || it.uid == uid))
            .ok_or(Error::NoSuchProcess)?;
        let runnable = process.live_threads().filter(|&it| scheduler.threads[it].is_runnable());
        let usage = if uid.is_system() { process.space.usage(ram) } else { Usage::default() };
        let info = ProcessInfo {
            pid: process.pid,
            parent: process.parent,
            uid: process.uid,
            threads: process.live_threads().count() as u32,
            runnable: runnable.count() as u32,
            oom_adj: process.oom_adj.into(),
            resident_pages: usage.resident,
            private_pages: usage.private,
            name: process.name,
        };
        self.put_record(caller, address, &info)
    }
}
