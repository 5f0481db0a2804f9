//! Starting cores, rebooting and switching off: by PSCI, or by the Pi's watchdog.

use smccc::psci;

use crate::board::{Board, Conduit};
use crate::io::{Clock, Registers, TimedOut};

const RESET_CONTROL: usize = 0x1C;
const RESET_STATUS: usize = 0x20;
const COUNTDOWN: usize = 0x24;

/// Every write must carry this in its top byte.
const PASSWORD: u32 = 0x5A00_0000;
const PASSWORD_BITS: u32 = 0xFF00_0000;
const RESET_KIND: u32 = 0b11 << 4;
const FULL_RESET: u32 = 0b10 << 4;
/// "Boot from partition 63", which the firmware takes to mean halt.
const HALT: u32 = 0x555;
/// About 150 µs.
const TICKS: u32 = 10;
const PATIENCE_MICROS: u64 = 1_000_000;

/// Why the machine, or a core, is still as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PowerError {
    /// The board has no way to do it.
    #[error("the board has neither PSCI nor a watchdog")]
    Unsupported,
    /// The firmware refused.
    #[error("PSCI: {0}")]
    Psci(#[from] psci::Error),
    /// The request was taken, to no effect.
    #[error(transparent)]
    TimedOut(#[from] TimedOut),
}

/// Calls a function of [`psci`] through a conduit.
macro_rules! psci {
    ($conduit:expr, $function:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "aarch64")]
        let result = match $conduit {
            Conduit::Hvc => psci::$function::<smccc::Hvc>($($argument),*),
            Conduit::Smc => psci::$function::<smccc::Smc>($($argument),*),
        };
        #[cfg(not(target_arch = "aarch64"))]
        let result = {
            let _ = ($conduit, $($argument),*);
            Err::<(), _>(psci::Error::NotSupported)
        };
        result.map_err(PowerError::Psci)
    }};
}

impl Conduit {
    /// Starts a core at the physical address `entry`, with its MMU off and `argument` in x0.
    pub fn start_core(self, mpidr: u64, entry: u64, argument: u64) -> Result<(), PowerError> {
        psci!(self, cpu_on(mpidr, entry, argument))
    }
}

/// The machine's power switch. Drain the UART before using it.
#[derive(Debug)]
pub struct Power<R> {
    psci: Option<Conduit>,
    watchdog: Option<R>,
}

impl<R: Registers> Power<R> {
    pub(crate) fn new(board: &Board, open: impl Fn(u64) -> R) -> Self {
        Self { psci: board.psci, watchdog: board.pi.map(|pi| open(pi.watchdog)) }
    }

    /// Switches off; a Pi halts in its firmware. Returns only if that failed.
    pub fn off(&self, clock: &impl Clock) -> PowerError {
        let asked = match self.psci {
            Some(conduit) => psci!(conduit, system_off()),
            None => self.start_watchdog(HALT),
        };
        await_the_end(asked, clock)
    }

    /// Reboots. Returns only if that failed.
    pub fn reboot(&self, clock: &impl Clock) -> PowerError {
        let asked = match self.psci {
            Some(conduit) => psci!(conduit, system_reset()),
            None => self.start_watchdog(0),
        };
        await_the_end(asked, clock)
    }

    fn start_watchdog(&self, partition: u32) -> Result<(), PowerError> {
        let watchdog = self.watchdog.as_ref().ok_or(PowerError::Unsupported)?;
        watchdog.modify(RESET_STATUS, PASSWORD_BITS | HALT, PASSWORD | partition);
        watchdog.write(COUNTDOWN, PASSWORD | TICKS);
        watchdog.modify(RESET_CONTROL, PASSWORD_BITS | RESET_KIND, PASSWORD | FULL_RESET);
        Ok(())
    }
}

fn await_the_end(asked: Result<(), PowerError>, clock: &impl Clock) -> PowerError {
    asked.err().unwrap_or_else(|| {
        clock.delay(PATIENCE_MICROS);
        TimedOut("the machine to stop").into()
    })
}
