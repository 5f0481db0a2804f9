//! Gives `defmt`'s frames to the kernel's log.

use crate::log::KERNEL_LOG;

#[defmt::global_logger]
struct Logger;

// SAFETY: the kernel logs with interrupts masked, and either under its lock or before the other cores
// have started, so frames never interleave.
unsafe impl defmt::Logger for Logger {
    fn acquire() {}

    unsafe fn write(bytes: &[u8]) {
        KERNEL_LOG.lock().extend_frame(bytes);
    }

    unsafe fn release() {
        KERNEL_LOG.lock().end_frame();
    }

    unsafe fn flush() {}
}
