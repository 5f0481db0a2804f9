//! The trace.

use super::{Answer, Caller, DONE};
use crate::arch::cpu;
use crate::kernel::Kernel;
use crate::trace;
use bytemuck::bytes_of_mut;
use sys::trace::{Kind, Mode, Phase, Record};
use sys::{Error, Result};

impl Kernel {
    pub(super) fn mark(&mut self, caller: Caller, phase: Phase) -> Result<Answer> {
        let counters = self.read_counters();
        let record =
            Record { code: phase as u32, counters, ..self.event(Kind::Mark, Some(caller.thread)) };
        let serial = trace::push(&mut self.trace, &record);
        Ok(Answer::Values([counters.instructions, counters.cycles, serial, 0]))
    }

    #[cold]
    pub(super) fn trace_write(
        &mut self,
        caller: Caller,
        kind: Kind,
        (code, id): (u32, u64),
        (text, len): (u64, u64),
    ) -> Result<Answer> {
        if matches!(kind, Kind::Mark | Kind::Switch) {
            return Err(Error::InvalidArgument);
        }
        // The trace may have been stopped from another core.
        if self.trace.mode() != Mode::All {
            cpu::announce_tracing(false);
            return DONE;
        }
        let len = Record::TEXT_BYTES.min(len as usize);
        let mut record =
            Record { code, id, len: len as u16, ..self.event(kind, Some(caller.thread)) };
        self.copy_in(caller, text, &mut bytes_of_mut(&mut record.counters)[..len])?;
        trace::push(&mut self.trace, &record);
        DONE
    }

    #[cold]
    pub(super) fn trace_start(&mut self, caller: Caller, mode: Mode) -> Result<Answer> {
        self.root_only(caller)?;
        trace::start(&mut self.trace, mode)?;
        self.trace_switch();
        DONE
    }

    #[cold]
    pub(super) fn trace_stop(&mut self, caller: Caller) -> Result<Answer> {
        self.root_only(caller)?;
        let kept = trace::stop(&mut self.trace);
        Ok(Answer::Values([kept.start, kept.end, 0, 0]))
    }

    #[cold]
    pub(super) fn trace_read(&mut self, caller: Caller, serial: u64, to: u64) -> Result<Answer> {
        self.system_only(caller)?;
        let record = self.trace.read(serial).ok_or(Error::NotFound)?;
        self.put_record(caller, to, &record)
    }
}
