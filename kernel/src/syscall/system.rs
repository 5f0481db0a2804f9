//! The console, the logs and the machine.

use super::{Answer, Caller, DONE, value};
use crate::arch::start::{board, platform};
use crate::arch::{cpu, heap};
use crate::counters::is_emulated;
use crate::kernel::{Executive, Kernel};
use crate::log::{KERNEL_LOG, MAIN_LOG, Ring, Verdict};
use crate::sched::Wait;
use bytemuck::bytes_of;
use defmt::Display2Format;
use sys::limits::{ARGUMENT_BYTES, LOG_BYTES_PER_SECOND, LOG_RECORD_BYTES};
use sys::log::{Buffer, Cursor, Header, Level};
use sys::{Counters, Error, Instant, Name, Power, Result, SystemInfo};

/// The most bytes that one call moves to or from the console.
const CONSOLE_CHUNK: usize = 1024;

fn with_log<T>(buffer: Buffer, act: impl FnOnce(&mut Ring) -> T) -> T {
    match buffer {
        Buffer::Main => act(&mut *MAIN_LOG.lock()),
        Buffer::Kernel => act(&mut KERNEL_LOG.lock().ring),
    }
}

impl Kernel {
    #[inline(never)]
    pub(super) fn console_read(
        &mut self,
        caller: Caller,
        address: u64,
        len: u64,
        deadline: Instant,
    ) -> Result<Answer> {
        self.root_only(caller)?;
        if self.console.input.is_empty() {
            return self.again_after(caller, Wait::ConsoleInput, deadline);
        }
        let typed = self.console.input.iter().copied().take(CONSOLE_CHUNK.min(len as usize));
        let typed: heapless::Vec<u8, CONSOLE_CHUNK> = typed.collect();
        self.copy_out(caller, address, &typed)?;
        for _ in &typed {
            self.console.input.pop_front();
        }
        self.console.pump(&mut self.executive.scheduler);
        value(typed.len() as u64)
    }

    #[inline(never)]
    pub(super) fn console_write(
        &mut self,
        caller: Caller,
        address: u64,
        len: u64,
    ) -> Result<Answer> {
        self.root_only(caller)?;
        let room = self.console.output.capacity() - self.console.output.len();
        if room == 0 {
            return self.again_after(caller, Wait::ConsoleRoom, Instant::NEVER);
        }
        let mut bytes = [0; CONSOLE_CHUNK];
        let bytes = &mut bytes[..CONSOLE_CHUNK.min(room).min(len as usize)];
        self.copy_in(caller, address, bytes)?;
        self.console.output.extend(&*bytes);
        self.console.pump(&mut self.executive.scheduler);
        value(bytes.len() as u64)
    }

    /// `tag` and `message` are each an address and a length.
    pub(super) fn log_write(
        &mut self,
        caller: Caller,
        level: Level,
        tag: (u64, u64),
        message: (u64, u64),
    ) -> Result<Answer> {
        let tag_len = u8::try_from(tag.1).unwrap_or(u8::MAX);
        let len = usize::from(tag_len).saturating_add(message.1 as usize).min(LOG_RECORD_BYTES);
        let (time, tid) = (cpu::now(), self.executive.scheduler.threads[caller.thread].tid);
        let Executive { processes, ram, scheduler, .. } = &mut self.executive;
        let process = &mut processes[caller.process];
        let (pid, uid) = (process.pid, process.uid);
        match if uid.is_system() {
            Verdict::Allowed
        } else {
            process.log_allowance.spend(time, len)
        } {
            Verdict::Allowed => {}
            Verdict::Dropped => return Err(Error::LimitReached),
            Verdict::Exceeded => return self.report_log_flood(caller),
        }
        with_log(Buffer::Main, |ring| {
            let (to_tag, to_message) = ring.draft()[..len].split_at_mut(tag_len.into());
            process.space.read(ram, tag.0 as usize, to_tag)?;
            process.space.read(ram, message.0 as usize, to_message)?;
            ring.commit(&Header {
                time,
                pid,
                tid,
                uid,
                len: len as u16,
                tag_len,
                level: level as u8,
            });
            scheduler.wake_all(Wait::Log);
            DONE
        })
    }

    #[cold]
    fn report_log_flood(&mut self, caller: Caller) -> Result<Answer> {
        let (name, tid) =
            (self.process(caller).name, self.executive.scheduler.threads[caller.thread].tid);
        let (name, limit) = (name.as_str(), LOG_BYTES_PER_SECOND >> 10);
        let message =
            format_args!("{name} logs more than {limit} KiB a second; dropping its lines");
        self.log_about(caller.process, tid, Level::Warn, message);
        Err(Error::LimitReached)
    }

    pub(super) fn log_read(
        &mut self,
        caller: Caller,
        buffer: Buffer,
        cursor: u64,
        (to_header, to_bytes): (u64, u64),
        deadline: Instant,
    ) -> Result<Answer> {
        self.system_only(caller)?;
        with_log(buffer, |ring| {
            let Some((header, bytes, next)) = ring.read(Cursor(cursor)) else {
                return self.again_after(caller, Wait::Log, deadline);
            };
            self.copy_out(caller, to_header, bytes_of(&header))?;
            self.copy_out(caller, to_bytes, bytes)?;
            value(next.0)
        })
    }

    pub(super) fn log_clear(&mut self, caller: Caller, buffer: Buffer) -> Result<Answer> {
        self.system_only(caller)?;
        with_log(buffer, Ring::clear);
        DONE
    }

    #[inline(never)]
    pub(super) fn system_info(&mut self, caller: Caller, address: u64) -> Result<Answer> {
        self.system_only(caller)?;
        let Executive { processes, ram, scheduler, .. } = &self.executive;
        let mut info = SystemInfo {
            total_pages: ram.total() as u64,
            free_pages: ram.free() as u64,
            heap_bytes: heap::size() as u64,
            heap_used_bytes: heap::used() as u64,
            core_hertz: self.totals.core_hertz,
            cores: scheduler.online(),
            processes: processes.count(),
            threads: scheduler.threads.count(),
            emulated: is_emulated().into(),
            counts_instructions: cpu::counts_instructions().into(),
            model: Name::new(&board().model),
            arguments: [0; ARGUMENT_BYTES],
        };
        let arguments = board().bootargs.as_bytes();
        let len = arguments.len().min(ARGUMENT_BYTES);
        info.arguments[..len].copy_from_slice(&arguments[..len]);
        self.put_record(caller, address, &info)
    }

    pub(super) fn counters(&mut self, caller: Caller, address: u64) -> Result<Answer> {
        let counters = self.read_counters();
        self.put_record(caller, address, &counters)
    }

    #[inline]
    pub(super) fn read_counters(&mut self) -> Counters {
        self.totals.fold();
        let Executive { ram, scheduler, .. } = &self.executive;
        Counters {
            instructions: self.totals.instructions,
            cycles: self.totals.cycles,
            binder_calls: self.binder.calls(),
            page_faults: ram.traffic.page_faults,
            context_switches: scheduler.switches,
            tlb_flushes: ram.traffic.tlb_flushes,
            bytes_copied: ram.traffic.bytes_copied,
            cache_refills: self.totals.cache_refills,
            idles: scheduler.idles,
        }
    }

    #[cold]
    pub(super) fn power(&mut self, caller: Caller, action: Power) -> Result<Answer> {
        self.root_only(caller)?;
        self.console.drain();
        let (power, clock) = (&platform().power, &platform().clock);
        let error = match action {
            Power::Off => power.off(clock),
            Power::Reboot => power.reboot(clock),
        };
        defmt::error!("the machine is still on: {}", Display2Format(&error));
        Err(Error::TimedOut)
    }
}
