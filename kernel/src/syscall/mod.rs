//! System calls: taking arguments out of registers, checking them, and putting results back. Each is
//! documented on its stub in `sys`.

mod binder;
mod device;
mod memory;
mod process;
mod system;
mod thread;
mod trace;

use crate::arch::context::Resumption;
use crate::arch::{cpu, heap};
use crate::kernel::Kernel;
use crate::process::Process;
use crate::sched::{ThreadRef, Wait};
use binder_driver::ProcessKey;
use bytemuck::{Contiguous, NoUninit, bytes_of};
use sys::{Error, Instant, Result, Syscall, Uid, log::Level};

/// The thread that made the call.
#[derive(Clone, Copy)]
struct Caller {
    thread: ThreadRef,
    process: ProcessKey,
}

/// How a call that did not fail ends.
enum Answer {
    /// With these in `x1..x4`.
    Values([u64; 4]),
    /// It is made again when the thread next runs. That is how the kernel waits without a stack of its
    /// own for each thread, and how it does long work in pieces.
    Again,
}

const DONE: Result<Answer> = Ok(Answer::Values([0; 4]));

fn value(value: impl Into<u64>) -> Result<Answer> {
    Ok(Answer::Values([value.into(), 0, 0, 0]))
}

fn narrow<T: TryFrom<u64>>(argument: u64) -> Result<T> {
    argument.try_into().map_err(|_| Error::InvalidArgument)
}

fn variant<T: Contiguous<Int: TryFrom<u64>>>(argument: u64) -> Result<T> {
    T::from_integer(narrow(argument)?).ok_or(Error::InvalidArgument)
}

impl Kernel {
    /// The calls that are counted in single instructions are made in line.
    #[inline(always)]
    pub fn system_call(&mut self, thread: ThreadRef) -> Option<Resumption> {
        let this = &mut self.executive.scheduler.threads[thread];
        let caller = Caller { thread, process: this.process };
        const CALL: u64 = Syscall::Call as u64;
        const RECEIVE: u64 = Syscall::Receive as u64;
        const NODE_CREATE: u64 = Syscall::NodeCreate as u64;
        const NODE_DESTROY: u64 = Syscall::NodeDestroy as u64;
        const IDENTITY: u64 = Syscall::Identity as u64;
        const FUTEX_WAIT: u64 = Syscall::FutexWait as u64;
        const FUTEX_WAKE: u64 = Syscall::FutexWake as u64;
        let registers = this.context.registers();
        let call = move |kernel: &mut Self| kernel.call(caller);
        let receive = move |kernel: &mut Self| kernel.receive(caller);
        let other = move |kernel: &mut Self| kernel.other_call(caller);
        match registers.x[8] {
            CALL if binder::is_two_way(registers) => {
                self.run_either(move |kernel| kernel.try_call(caller), call)
            }
            RECEIVE if binder::has_reply(registers) => {
                self.run_either(move |kernel| kernel.try_reply(caller), receive)
            }
            CALL => self.run(call),
            RECEIVE => self.run_either(move |kernel| kernel.try_next_oneway(caller), receive),
            NODE_CREATE => {
                self.run_either(move |it| it.try_on_node(caller, Self::node_create), other)
            }
            NODE_DESTROY => {
                self.run_either(move |it| it.try_on_node(caller, Self::node_destroy), other)
            }
            IDENTITY => Some(self.identity(caller)),
            FUTEX_WAIT => self.run(move |kernel| kernel.futex_wait(caller)),
            FUTEX_WAKE => self.run(move |kernel| kernel.futex_wake(caller)),
            _ => self.run(other),
        }
    }

    #[inline(always)]
    fn other_call(&mut self, caller: Caller) {
        let call = Syscall::from_integer(self.executive.registers(caller.thread).x[8]);
        if call == Some(Syscall::FailAllocation) && self.process(caller).uid == Uid::ROOT {
            return self.fail_allocation(caller);
        }
        let result = match self.dispatch(caller, call) {
            Err(Error::OutOfMemory) if self.reclaim_for(caller.process) => Ok(Answer::Again),
            result => result,
        };
        if let (Err(error), Some(call)) = (&result, call) {
            self.log_refusal(caller, call, *error);
        }
        self.finish(caller, result);
        self.watch_memory();
    }

    /// Says why an app did not get its way, the first time that each kind of call is refused.
    #[cold]
    fn log_refusal(&mut self, caller: Caller, call: Syscall, error: Error) {
        const { assert!(Syscall::MAX_VALUE < u64::BITS as u64) };
        let (Error::LimitReached | Error::OutOfMemory | Error::PermissionDenied) = error else {
            return;
        };
        let (process, bit) = (self.process(caller), 1 << call as u64);
        if !process.uid.is_system() && process.refused_calls & bit == 0 {
            process.refused_calls |= bit;
            let (name, tid) = (process.name, self.executive.scheduler.threads[caller.thread].tid);
            let message = format_args!("refused {call:?} to {}: {error}", name.as_str());
            self.log_about(caller.process, tid, Level::Warn, message);
        }
    }

    #[cold]
    fn fail_allocation(&mut self, caller: Caller) {
        let [.., call, nth] = *self.executive.registers(caller.thread).first::<11>();
        heap::set_fuse(nth as u32);
        match Syscall::from_integer(call) {
            Some(Syscall::Call) => self.call(caller),
            Some(Syscall::Receive) => self.receive(caller),
            call => {
                let result = self.dispatch(caller, call);
                self.finish(caller, result);
            }
        }
        heap::set_fuse(0);
    }

    fn dispatch(&mut self, caller: Caller, call: Option<Syscall>) -> Result<Answer> {
        let [a, b, c, d, e] = *self.executive.registers(caller.thread).first();
        match call.ok_or(Error::UnknownSyscall)? {
            Syscall::FreeBuffer => self.free_buffer(caller, a),
            Syscall::NodeCreate => self.node_create(caller, a),
            Syscall::NodeDestroy => self.node_destroy(caller, a),
            Syscall::NodeTakeReleased => self.node_take_released(caller),
            Syscall::HandleAdjust => self.handle_adjust(caller, handle(a)?, variant(b)?),
            Syscall::Link => self.link(caller, a != 0, narrow(b)?, c),
            Syscall::Unlink => self.unlink(caller, a),
            Syscall::PoolConfigure => self.pool_configure(caller, a, narrow(b)?),
            Syscall::BecomeContextManager => self.become_context_manager(caller, a),
            Syscall::BinderInfo => self.binder_info(caller, pid(a)?, b, c, d),

            Syscall::Spawn => self.spawn_program(caller, handle(a)?, Uid(narrow(b)?), c, d),
            Syscall::Fork => self.fork_process(caller, priority(a)?),
            Syscall::Specialize => self.specialize(caller, Uid(narrow(a)?), b, c),
            Syscall::Exit => self.exit(caller, a as u8),
            Syscall::Wait => self.wait(caller, pid(a)?, Instant(b)),
            Syscall::Kill => self.kill(caller, pid(a)?),
            Syscall::SetOomAdj => self.set_oom_adj(caller, pid(a)?, b as i64, priority(c)?),
            Syscall::ProcessInfo => self.process_info(caller, pid(a)?, b),

            Syscall::ThreadCreate => self.thread_create(caller, a, b),
            Syscall::ThreadExit => self.thread_exit(caller),
            Syscall::SetPriority => self.set_priority(caller, priority(a)?),
            Syscall::Yield => self.yield_now(caller),

            Syscall::Map => self.map(caller, a, b),
            Syscall::Unmap => self.unmap(caller, a, b),
            Syscall::Protect => self.protect(caller, a, b, variant(c)?),
            Syscall::MemoryCreate => self.memory_create(caller, a, handle(b)?),
            Syscall::MemoryMap => self.memory_map(caller, handle(a)?, b, c, d, variant(e)?),
            Syscall::MemorySeal => self.memory_seal(caller, handle(a)?),
            Syscall::MemoryInfo => self.memory_info(caller, handle(a)?),
            Syscall::BootImage => self.boot_image(caller, a, b),
            Syscall::LoadElf => self.load_elf(caller, handle(a)?, b),
            Syscall::MemoryWait => self.memory_wait(caller, a, Instant(b)),

            Syscall::DeviceInfo => self.device_info(caller, device(a)?),
            Syscall::DeviceClaim => self.device_claim(caller, device(a)?, b),
            Syscall::DeviceDma => self.device_dma(caller, device(a)?, b, c),
            Syscall::DeviceWait => self.device_wait(caller, device(a)?, Instant(b)),
            Syscall::DeviceRelease => self.device_release(caller, device(a)?),

            Syscall::ConsoleRead => self.console_read(caller, a, b, Instant(c)),
            Syscall::ConsoleWrite => self.console_write(caller, a, b),
            Syscall::LogWrite => self.log_write(caller, variant(a)?, (b, c), (d, e)),
            Syscall::LogRead => self.log_read(caller, variant(a)?, b, (c, d), Instant(e)),
            Syscall::LogClear => self.log_clear(caller, variant(a)?),
            Syscall::SystemInfo => self.system_info(caller, b),
            Syscall::Counters => self.counters(caller, b),
            Syscall::Power => self.power(caller, variant(a)?),

            Syscall::Mark => self.mark(caller, variant(a)?),
            Syscall::TraceWrite => self.trace_write(caller, variant(a)?, (narrow(b)?, c), (d, e)),
            Syscall::TraceStart => self.trace_start(caller, variant(a)?),
            Syscall::TraceStop => self.trace_stop(caller),
            Syscall::TraceRead => self.trace_read(caller, a, b),

            Syscall::Call
            | Syscall::Receive
            | Syscall::Identity
            | Syscall::FutexWait
            | Syscall::FutexWake
            | Syscall::FailAllocation => Err(Error::PermissionDenied),
        }
    }

    #[inline(always)]
    fn finish(&mut self, caller: Caller, result: Result<Answer>) {
        // The call may have been the end of its caller.
        if self.executive.scheduler.current().is_none() {
            return;
        }
        let registers = self.executive.registers(caller.thread);
        match result {
            Ok(Answer::Values([a, b, c, d])) => *registers.first() = [0, a, b, c, d],
            Ok(Answer::Again) => registers.pc -= 4,
            Err(error) => registers.x[0] = error as u64,
        }
    }

    #[inline(always)]
    fn process(&mut self, caller: Caller) -> &mut Process {
        &mut self.executive.processes[caller.process]
    }

    fn root_only(&mut self, caller: Caller) -> Result<()> {
        if self.process(caller).uid == Uid::ROOT { Ok(()) } else { Err(Error::PermissionDenied) }
    }

    fn system_only(&mut self, caller: Caller) -> Result<()> {
        if self.process(caller).uid.is_system() { Ok(()) } else { Err(Error::PermissionDenied) }
    }

    /// Sleeps, and then makes the call again.
    fn again_after(&mut self, caller: Caller, wait: Wait, deadline: Instant) -> Result<Answer> {
        if has_passed(deadline) {
            return Err(Error::TimedOut);
        }
        self.executive.scheduler.sleep(caller.thread, wait, deadline);
        Ok(Answer::Again)
    }

    fn copy_in(&mut self, caller: Caller, address: u64, bytes: &mut [u8]) -> Result<()> {
        let space = &mut self.executive.processes[caller.process].space;
        space.read(&mut self.executive.ram, address as usize, bytes)
    }

    fn copy_out(&mut self, caller: Caller, address: u64, bytes: &[u8]) -> Result<()> {
        let space = &mut self.executive.processes[caller.process].space;
        space.write(&mut self.executive.ram, address as usize, bytes)
    }

    fn put_record(
        &mut self,
        caller: Caller,
        address: u64,
        record: &impl NoUninit,
    ) -> Result<Answer> {
        self.copy_out(caller, address, bytes_of(record)).and(DONE)
    }
}

#[inline(always)]
fn has_passed(deadline: Instant) -> bool {
    deadline != Instant::NEVER && deadline <= cpu::now()
}

fn handle(argument: u64) -> Result<sys::Handle> {
    narrow(argument).map(sys::Handle).map_err(|_| Error::BadHandle)
}

fn pid(argument: u64) -> Result<sys::Pid> {
    narrow(argument).map(sys::Pid)
}

fn device(argument: u64) -> Result<sys::DeviceId> {
    narrow(argument).map(sys::DeviceId)
}

fn priority(argument: u64) -> Result<sys::Priority> {
    let priority = sys::Priority(narrow(argument)?);
    if priority <= sys::Priority::MAX { Ok(priority) } else { Err(Error::InvalidArgument) }
}
