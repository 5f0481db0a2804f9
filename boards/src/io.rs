//! What drivers need of the hardware. `hardware` has the real implementations.

/// A device's 32-bit registers, by byte offset.
///
/// A write comes after all earlier writes to RAM, and a read before all later accesses, so that a
/// register can announce a buffer or wake a core.
pub trait Registers {
    /// Reads a register.
    fn read(&self, offset: usize) -> u32;

    /// Writes a register.
    fn write(&self, offset: usize, value: u32);

    /// Replaces the bits of `mask` by those of `value`. Not atomic.
    fn modify(&self, offset: usize, mask: u32, value: u32) {
        self.write(offset, self.read(offset) & !mask | value);
    }
}

/// The hardware did not do in time what it should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("timed out waiting for {0}")]
pub struct TimedOut(pub &'static str);

/// A steady source of time.
pub trait Clock {
    /// Microseconds since some moment in the past.
    fn micros(&self) -> u64;

    /// Spins for at least this long.
    fn delay(&self, micros: u64) {
        let start = self.micros();
        while self.micros() - start <= micros {
            core::hint::spin_loop();
        }
    }

    /// Spins until `done`, for at most `micros`. `what` finishes "timed out waiting for".
    fn wait_for(
        &self,
        what: &'static str,
        micros: u64,
        mut done: impl FnMut() -> bool,
    ) -> Result<(), TimedOut> {
        let start = self.micros();
        loop {
            // Look once more after the deadline: we may have been pre-empted for all of the time.
            let late = self.micros() - start > micros;
            if done() {
                return Ok(());
            }
            if late {
                return Err(TimedOut(what));
            }
            core::hint::spin_loop();
        }
    }
}

/// RAM that is shared with a device which cannot see the caches.
pub trait DmaBuffer {
    /// Where it is. It has its cache lines to itself.
    fn region(&self) -> crate::Region;

    /// Copies `words` to its start, and makes them visible to the device.
    fn store(&mut self, words: &[u32]);

    /// Copies from its start what the device wrote, whatever the caches hold.
    fn load(&mut self, words: &mut [u32]);
}
