//! Ends a system_server that is stuck under its lock. zygote and the apps go with it, and init
//! starts them again.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::time::Duration;

/// How long the lock may stay shut, as on Android.
pub const TIMEOUT: Duration = Duration::from_secs(60);
/// The thread that keeps time takes the lock at least this often.
pub const HEARTBEAT: Duration = Duration::from_secs(15);

const HUNG: u8 = 10;

static HAS_BEATEN: AtomicBool = AtomicBool::new(false);

/// Says that the lock could be taken.
pub fn beat() {
    HAS_BEATEN.store(true, Relaxed);
}

pub fn watch() {
    let mut silence = Duration::ZERO;
    while silence < TIMEOUT {
        rt::thread::sleep(HEARTBEAT);
        silence =
            if HAS_BEATEN.swap(false, Relaxed) { Duration::ZERO } else { silence + HEARTBEAT };
    }
    log::error!(target: "Watchdog", "*** WATCHDOG KILLING SYSTEM PROCESS: its lock has been held for {} s", silence.as_secs());
    crate::stuck::explain("Watchdog", sys::identity().pid);
    sys::exit(HUNG)
}
