//! What a core does in the kernel: handle one event, then find a thread to return to.

use crate::arch::context::Resumption;
use crate::arch::cpu::{self, CoreId};
use crate::arch::start::{board, platform};
use crate::kernel::{KERNEL, Kernel};
use crate::log::KERNEL_LOG;
use crate::sched::{ThreadRef, Wait};
use boards::Interrupt;
use core::hint::black_box;
use sys::Error;

type Guard = spin::mutex::SpinMutexGuard<'static, Kernel, cpu::Yield>;

/// The thread to return to, if any; or nothing if the short way has given up, and changed nothing.
pub type Short = Option<Option<Resumption>>;

const SYSTEM_CALL: u64 = 0x15;

/// A system call or a fault.
#[inline(always)]
pub fn synchronous() -> Resumption {
    // Knowing the address, the compiler would form it anew for each field, and reload the tables'
    // bounds after every store.
    let mut kernel = black_box(&KERNEL).lock();
    kernel.handle_synchronous().unwrap_or_else(|| idle(kernel))
}

pub fn interrupt() -> Resumption {
    let mut kernel = KERNEL.lock();
    kernel.remove_evicted();
    kernel.handle_interrupts();
    leave(kernel)
}

/// A core's first entry. It is not inlined, so that `CoreId::this` stays after the core is named.
#[inline(never)]
pub fn join() -> Resumption {
    let mut kernel = KERNEL.lock();
    defmt::info!("core {=usize} is up", CoreId::this().index());
    kernel.executive.scheduler.join();
    leave(kernel)
}

#[inline(always)]
fn leave(mut kernel: Guard) -> Resumption {
    kernel.settle().unwrap_or_else(|| idle(kernel))
}

#[inline(never)]
fn idle(mut kernel: Guard) -> Resumption {
    loop {
        if !kernel.announce_log() {
            kernel.totals.fold();
            drop(kernel);
            let asleep = cpu::sample();
            cpu::wait_for_interrupt();
            let awake = cpu::sample();
            kernel = KERNEL.lock();
            kernel.totals.exclude(asleep, awake);
            kernel.handle_interrupts();
        }
        if let Some(thread) = kernel.settle() {
            return thread;
        }
    }
}

impl Kernel {
    #[inline(always)]
    fn handle_synchronous(&mut self) -> Option<Resumption> {
        let syndrome = cpu::syndrome();
        match self.executive.scheduler.current() {
            Some(thread) if syndrome >> 26 == SYSTEM_CALL => self.system_call(thread),
            Some(thread) => self.run(move |kernel| kernel.fault(thread, syndrome)),
            None => self.run(Self::remove_evicted),
        }
    }

    /// Does a trap's work, and finds the thread to return to. Each kind of work gets a function of its
    /// own, and so saves only the registers that it needs.
    #[inline(never)]
    pub fn run(&mut self, work: impl FnOnce(&mut Self)) -> Option<Resumption> {
        work(self);
        self.settle()
    }

    /// The same, for work that has a short way, which settles the scheduler itself.
    #[inline(never)]
    pub fn run_either(
        &mut self,
        short: impl FnOnce(&mut Self) -> Short,
        general: impl FnOnce(&mut Self),
    ) -> Option<Resumption> {
        let Some(next) = short(self) else { return self.run(general) };
        self.trace_switch();
        next
    }

    #[inline(always)]
    fn settle(&mut self) -> Option<Resumption> {
        let next = self.executive.scheduler.settle();
        self.trace_switch();
        next
    }

    fn handle_interrupts(&mut self) {
        self.totals.fold();
        self.announce_log();
        // One at a time: any other is still pending when we return, and lets other cores in between.
        let interrupts = &platform().interrupts;
        let Some(claim) = interrupts.claim(CoreId::this().index()) else { return };
        match claim.interrupt {
            Interrupt::Timer => self.tick(),
            Interrupt::Ipi => self.executive.scheduler.acknowledge_kick(),
            Interrupt::Line(line) if line == board().uart_line => {
                self.console.pump(&mut self.executive.scheduler);
            }
            Interrupt::Line(line) => self.devices.interrupt(&mut self.executive.scheduler, line),
        }
        interrupts.complete(claim);
    }

    fn tick(&mut self) {
        let now = cpu::now();
        self.executive.scheduler.end_slice_if_due(now);
        while let Some((thread, wait)) = self.executive.scheduler.overdue(now) {
            self.time_out(thread, wait);
        }
        self.executive.scheduler.rearm();
        if core::mem::take(&mut self.executive.a_pool_lacks_thread) {
            self.retry_pools();
        }
    }

    fn time_out(&mut self, thread: ThreadRef, wait: Wait) {
        match wait {
            Wait::Binder => {
                let event = self.binder.time_out(&mut self.executive, thread.key());
                self.executive.deliver(thread, event);
            }
            Wait::Futex(_) => self.executive.registers(thread).x[0] = Error::TimedOut as u64,
            // Its system call runs again, and sees for itself that the time is up.
            _ => {}
        }
        self.executive.scheduler.wake(thread);
    }

    /// Wakes the readers of what the kernel has logged, which `defmt`'s logger cannot do itself.
    fn announce_log(&mut self) -> bool {
        let fresh = KERNEL_LOG.lock().take_fresh();
        if fresh {
            self.executive.scheduler.wake_all(Wait::Log);
        }
        fresh
    }
}
