//! The kernel's last words: plain text on the UART, with no lock and no interrupt.

use super::{cpu, start};
use boards::hardware::Counter;
use core::fmt::Write;
use core::panic::PanicInfo;
use core::sync::atomic::{AtomicBool, Ordering};

static PANICKING: AtomicBool = AtomicBool::new(false);

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    if !PANICKING.swap(true, Ordering::Relaxed) {
        let uart = start::emergency_uart();
        let mut text = uart.text(&Counter);
        // If the UART is stuck, there is nobody left to tell.
        let _ = write!(text, "\nkernel panic: {}", info.message());
        let _ = info.location().map(|location| write!(text, " ({location})"));
        let _ = writeln!(text);
    }
    cpu::set_timer(sys::Instant::NEVER);
    loop {
        cpu::wait_for_interrupt();
    }
}
