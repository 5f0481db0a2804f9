//! How processes and threads start and end.

use crate::arch::context::{Context, Registers};
use crate::kernel::{Executive, Kernel};
use crate::log::Allowance;
use crate::process::{Process, Processes, quota};
use crate::sched::{Thread, ThreadRef, Wait};
use alloc::vec::Vec;
use binder_driver::table::{Key, make_room};
use binder_driver::{MemoryKey, ProcessKey};
use bytemuck::Zeroable;
use core::ops::Range;
use sys::layout::{PROGRAM, STACK_SLOT, STACKS};
use sys::limits::THREADS;
use sys::{Error, ExitStatus, Name, Pid, Priority, Result, Tid, Uid};
use vm::{Asid, Space};

/// What a thread takes of the heap: its context, and its records here and in binder.
const THREAD_BYTES: usize = 1536;
const MOST_IMPORTANT: i16 = -1000;

fn stack(slot: usize) -> Range<usize> {
    STACKS.end - (slot + 1) * STACK_SLOT..STACKS.end - slot * STACK_SLOT
}

impl Executive {
    #[inline(always)]
    pub fn registers(&mut self, thread: ThreadRef) -> &mut Registers {
        self.scheduler.threads[thread].context.registers()
    }

    /// Starts one more thread of a process, on a stack of its own.
    pub fn start_thread(
        &mut self,
        process: ProcessKey,
        (entry, priority): (u64, Priority),
        argument: u64,
    ) -> Result<Tid> {
        let threads = &self.processes[process].threads;
        let slot = threads.iter().position(Option::is_none).unwrap_or(threads.len());
        let mut context = Context::new()?;
        let registers = context.registers();
        (registers.pc, registers.sp, registers.x[0]) = (entry, stack(slot).end as u64, argument);
        let tid = self.processes.next_tid();
        self.add_thread(process, slot, context, tid, priority)
    }

    fn add_thread(
        &mut self,
        key: ProcessKey,
        slot: usize,
        context: Context,
        tid: Tid,
        priority: Priority,
    ) -> Result<Tid> {
        let process = &mut self.processes[key];
        if process.ending.is_some() {
            return Err(Error::NoSuchProcess);
        }
        make_room(&mut process.threads, slot + 1, THREADS, |_| Ok(()))?;
        self.scheduler.reserve()?;
        process.charge(THREAD_BYTES)?;
        process.threads.resize(process.threads.len().max(slot + 1), None);
        let space = process.space.translation_base();
        let thread = Thread::new(context, (key, space), tid, priority, process.ceiling);
        process.threads[slot] = Some(self.scheduler.add(thread));
        Ok(tid)
    }

    fn slot_of(&self, process: ProcessKey, thread: ThreadRef) -> usize {
        let slot = self.processes[process].threads.iter().position(|&it| it == Some(thread));
        slot.expect("a thread is in its process")
    }
}

impl Kernel {
    /// Starts a program as a child of `parent`, or as init. `arguments` end in a zero byte.
    pub fn spawn(
        &mut self,
        parent: Option<ProcessKey>,
        program: MemoryKey,
        uid: Uid,
        priority: Priority,
        arguments: &[u8],
    ) -> Result<Pid> {
        let quota = quota(uid, &self.executive.ram);
        let key = self
            .add_process(parent, |executive, asid| Space::new(&mut executive.ram, asid, quota))?;
        self.binder.set_uid(key, uid);
        let process = &mut self.executive.processes[key];
        process.set_uid(uid, &self.executive.ram);
        process.name = Name::zeroed();
        let name = arguments.iter().take_while(|&&byte| byte != 0);
        process.name.0.iter_mut().zip(name).for_each(|(to, &byte)| *to = byte);

        self.start_process(key, |executive, tid| {
            let entry = executive.load_elf(key, program, 0, PROGRAM)?;
            let sp = (stack(0).end - arguments.len()) & !15;
            executive.processes[key].space.write(&mut executive.ram, sp, arguments)?;
            let mut context = Context::new()?;
            let registers = context.registers();
            (registers.pc, registers.sp) = (entry as u64, sp as u64);
            (registers.x[0], registers.x[1]) = (sp as u64, arguments.len() as u64);
            executive.add_thread(key, 0, context, tid, priority)
        })
    }

    /// Copies the process of this core's thread. The child's system call returns zeros.
    pub fn fork(
        &mut self,
        parent: ProcessKey,
        thread: ThreadRef,
        priority: Priority,
    ) -> Result<Pid> {
        let key = self.add_process(Some(parent), |executive, asid| {
            executive.processes[parent].space.fork(&mut executive.ram, asid)
        })?;
        self.start_process(key, |executive, tid| {
            let mut context = executive.scheduler.threads[thread].context.fork()?;
            context.registers().x[..2].fill(0);
            executive.add_thread(key, executive.slot_of(parent, thread), context, tid, priority)
        })
    }

    /// Adds a process without threads, which is like its parent in all but its address space.
    fn add_process(
        &mut self,
        parent: Option<ProcessKey>,
        make_space: impl FnOnce(&mut Executive, Asid) -> Result<Space>,
    ) -> Result<ProcessKey> {
        let processes = &mut self.executive.processes;
        let key = processes.reserve()?;
        let (parent_pid, uid, name, oom_adj) = match parent.map(|parent| &mut processes[parent]) {
            Some(parent) => {
                parent.reserve_child()?;
                (parent.pid, parent.uid, parent.name, parent.oom_adj)
            }
            None => (Pid(0), Uid::ROOT, Name::zeroed(), MOST_IMPORTANT),
        };
        let pid = processes.next_pid()?;
        self.binder.add_process(key, pid, uid)?;
        // A process has the ASID of its slot, so there are always enough. Zero is the empty space's.
        let space = make_space(&mut self.executive, Asid(key.index() as u16 + 1))
            .inspect_err(|_| self.binder.remove_process(&mut self.executive, key))?;
        self.executive.processes.insert(Process {
            pid,
            parent: parent_pid,
            uid,
            name,
            space,
            threads: Vec::new(),
            pool_entry: (0, Priority::APP),
            oom_adj,
            ceiling: Priority::MAX,
            ending: None,
            children: 0,
            ended: Vec::new(),
            heap_bytes: 0,
            log_allowance: Allowance::default(),
            refused_calls: 0,
            has_loaded: false,
            lacks_thread: None,
        });
        Ok(key)
    }

    /// Gives a new process its first thread, or removes it without a trace.
    fn start_process(
        &mut self,
        key: ProcessKey,
        start: impl FnOnce(&mut Executive, Tid) -> Result<Tid>,
    ) -> Result<Pid> {
        let Process { pid, parent, .. } = self.executive.processes[key];
        if let Err(error) =
            self.binder.add_thread(&mut self.executive, key, |it| start(it, Tid(pid.0)))
        {
            self.binder.remove_process(&mut self.executive, key);
            self.executive.processes.remove(key).space.destroy(&mut self.executive.ram);
            return Err(error);
        }
        if let Some(parent) = self.executive.processes.find(parent) {
            self.executive.processes[parent].children += 1;
        }
        Ok(pid)
    }

    /// Ends this core's thread, and with the last one its process.
    pub fn end_thread(&mut self, key: ProcessKey, thread: ThreadRef) {
        if self.executive.processes[key].live_threads().count() == 1 {
            return self.end_process(key, ExitStatus::Exited(0));
        }
        self.binder.remove_thread(&mut self.executive, thread.key());
        self.executive.scheduler.remove(thread);
        let slot = self.executive.slot_of(key, thread);
        let process = &mut self.executive.processes[key];
        process.threads[slot] = None;
        process.refund(THREAD_BYTES);
        // If its table cannot be unshared, the pages wait for the slot's next thread.
        let _ = process.space.unmap(&mut self.executive.ram, stack(slot));
    }

    /// Ends a process. To binder it is dead at once; its memory goes when no core runs it any more.
    pub fn end_process(&mut self, key: ProcessKey, status: ExitStatus) {
        let process = &mut self.executive.processes[key];
        assert!(process.pid != Pid::INIT, "init {status}");
        process.ending = Some(status);
        for slot in 0..process.threads.len() {
            let Some(thread) = self.executive.processes[key].threads[slot] else { continue };
            self.binder.remove_thread(&mut self.executive, thread.key());
            if self.executive.scheduler.remove(thread) {
                self.executive.processes[key].threads[slot] = None;
            }
        }
        self.binder.remove_process(&mut self.executive, key);
        self.bury_if_still(key);
    }

    /// Ends the thread that was killed while it ran on this core, if one was.
    #[inline(never)]
    pub fn remove_evicted(&mut self) {
        if let Some((thread, key)) = self.executive.scheduler.take_evicted() {
            let slot = self.executive.slot_of(key, thread);
            self.executive.processes[key].threads[slot] = None;
            self.bury_if_still(key);
        }
    }

    /// Once an ending process has no threads, gives back all it had and tells its parent.
    fn bury_if_still(&mut self, key: ProcessKey) {
        let Executive { processes, scheduler, ram, .. } = &mut self.executive;
        let process = &processes[key];
        let Some(status) = process.ending.filter(|_| process.live_threads().next().is_none())
        else {
            return;
        };
        let dead = processes.remove(key);
        dead.space.destroy(ram);
        self.devices.release_all(dead.pid);
        self.may_have_orphans = true;
        if dead.children > 0 {
            adopt(processes, dead.pid, dead.children);
        }
        if let Some(key) = processes.find(dead.parent) {
            let parent = &mut processes[key];
            parent.children -= 1;
            parent.ended.push((dead.pid, status));
            scheduler.wake_in(key, Wait::Child, u32::MAX);
        }
    }
}

/// Gives a dead process's children to init. If it has no room for them, they have no parent.
fn adopt(processes: &mut Processes, dead: Pid, children: u32) {
    let init = processes.find(Pid::INIT).expect("init never ends");
    processes[init].children += children;
    let adopted = processes[init].reserve_child().is_ok();
    if !adopted {
        processes[init].children -= children;
    }
    processes.reparent(dead, if adopted { Pid::INIT } else { Pid(0) });
}
