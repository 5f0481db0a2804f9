//! Threads and futexes.

use super::{Answer, Caller, DONE, has_passed, value};
use crate::kernel::{Executive, Kernel};
use crate::sched::Wait;
use sys::{Access, Error, Instant, Priority, Result};

impl Kernel {
    pub(super) fn thread_create(
        &mut self,
        caller: Caller,
        entry: u64,
        argument: u64,
    ) -> Result<Answer> {
        let priority = self.executive.scheduler.threads[caller.thread].wanted();
        let start =
            |it: &mut Executive| it.start_thread(caller.process, (entry, priority), argument);
        let thread = self.binder.add_thread(&mut self.executive, caller.process, start)?;
        let threads = &self.executive.scheduler.threads;
        value(threads[threads.find(thread)].tid.0)
    }

    pub(super) fn thread_exit(&mut self, caller: Caller) -> Result<Answer> {
        self.end_thread(caller.process, caller.thread);
        DONE
    }

    pub(super) fn set_priority(&mut self, caller: Caller, priority: Priority) -> Result<Answer> {
        if priority > Priority::APP {
            self.system_only(caller)?;
        }
        self.executive.scheduler.set_wanted(caller.thread, priority);
        DONE
    }

    pub(super) fn yield_now(&mut self, caller: Caller) -> Result<Answer> {
        self.executive.scheduler.yield_core(caller.thread);
        DONE
    }

    #[inline(always)]
    pub(super) fn futex_wait(&mut self, caller: Caller) {
        let x = self.executive.registers(caller.thread).first::<3>();
        let (address, expected, deadline) =
            (core::mem::take(&mut x[0]) as usize, x[1] as u32, Instant(x[2]));
        if let Err(error) = self.executive.sleep_on_word(caller, address, expected, deadline) {
            self.executive.registers(caller.thread).x[0] = error as u64;
        }
    }

    #[inline(always)]
    pub(super) fn futex_wake(&mut self, caller: Caller) {
        let x = self.executive.registers(caller.thread).first::<2>();
        let (address, count) = (core::mem::take(&mut x[0]) as usize, x[1] as u32);
        self.executive.scheduler.wake_in(caller.process, Wait::Futex(address), count);
    }
}

impl Executive {
    /// The kernel's lock makes the test and the sleep one step, as a waker sees them.
    #[inline(always)]
    fn sleep_on_word(
        &mut self,
        caller: Caller,
        address: usize,
        expected: u32,
        deadline: Instant,
    ) -> Result<()> {
        if !address.is_multiple_of(4) {
            return Err(Error::BadAddress);
        }
        let word = match self.ram.machine.readable(address) {
            Some(word) => word,
            None => {
                self.processes[caller.process].space.locate(&mut self.ram, address, Access::Read)?
            }
        };
        if self.ram.machine.word(word) != expected {
            return Err(Error::WouldBlock);
        }
        if has_passed(deadline) {
            return Err(Error::TimedOut);
        }
        self.scheduler.sleep(caller.thread, Wait::Futex(address), deadline);
        Ok(())
    }
}
