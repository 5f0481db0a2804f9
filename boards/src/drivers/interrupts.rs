//! One face for both interrupt controllers.
//!
//! Devices interrupt core 0, and all of them by level: a line stays pending until its device is
//! served, so one that is handed to a process is disabled until the process is done.

use super::bcm2836::Bcm2836;
use super::gic::Gic;
use crate::board::{Controller, Line};
use crate::io::Registers;

/// Why a core was interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    /// Its virtual timer.
    Timer,
    /// Another core's [`Interrupts::send_ipi`]. Several may arrive as one.
    Ipi,
    /// A device.
    Line(Line),
}

/// An interrupt that is being handled.
#[derive(Debug)]
#[must_use = "a GIC delivers nothing more until this is completed"]
pub struct Claim {
    /// What to handle.
    pub interrupt: Interrupt,
    acknowledgement: u32,
}

/// The interrupt controller. A core is named by its index in [`Board::cores`](crate::Board::cores).
#[derive(Debug)]
pub struct Interrupts<R>(Driver<R>);

#[derive(Debug)]
enum Driver<R> {
    Gic(Gic<R>),
    Bcm2836(Bcm2836<R>),
}

impl<R: Registers> Interrupts<R> {
    pub(crate) fn new(controller: Controller, open: impl Fn(u64) -> R) -> Self {
        Self(match controller {
            Controller::Gic { distributor, cpu, timer } => {
                Driver::Gic(Gic::new(open(distributor), open(cpu), timer))
            }
            Controller::Bcm2836 { local, legacy } => {
                Driver::Bcm2836(Bcm2836 { local: open(local), legacy: open(legacy) })
            }
        })
    }

    /// Disables every line and routes it to the calling core, which is core 0.
    pub(crate) fn init(&self) {
        match &self.0 {
            Driver::Gic(gic) => gic.init(),
            Driver::Bcm2836(bcm) => bcm.init(),
        }
    }

    /// Lets the calling core, `core`, take its timer and IPIs.
    pub fn init_core(&self, core: usize) {
        match &self.0 {
            Driver::Gic(gic) => gic.init_core(core),
            Driver::Bcm2836(bcm) => bcm.init_core(core),
        }
    }

    /// Lets a device interrupt.
    pub fn enable(&self, line: Line) {
        self.set_enabled(line, true);
    }

    /// Stops a device from interrupting.
    pub fn disable(&self, line: Line) {
        self.set_enabled(line, false);
    }

    fn set_enabled(&self, line: Line, enabled: bool) {
        match &self.0 {
            Driver::Gic(gic) => gic.set_enabled(line, enabled),
            Driver::Bcm2836(bcm) => bcm.set_enabled(line, enabled),
        }
    }

    /// Takes an interrupt that is pending on the calling core, `core`.
    #[inline]
    pub fn claim(&self, core: usize) -> Option<Claim> {
        let (interrupt, acknowledgement) = match &self.0 {
            Driver::Gic(gic) => gic.claim()?,
            Driver::Bcm2836(bcm) => (bcm.claim(core)?, 0),
        };
        Some(Claim { interrupt, acknowledgement })
    }

    /// Ends an interrupt, on the core that claimed it, once its cause is gone or its line disabled.
    #[inline]
    pub fn complete(&self, claim: Claim) {
        if let Driver::Gic(gic) = &self.0 {
            gic.complete(claim.acknowledgement);
        }
    }

    /// Interrupts a core that has run [`Self::init_core`]. It sees all that was written before.
    #[inline]
    pub fn send_ipi(&self, core: usize) {
        match &self.0 {
            Driver::Gic(gic) => gic.send_ipi(core),
            Driver::Bcm2836(bcm) => bcm.send_ipi(core),
        }
    }
}
