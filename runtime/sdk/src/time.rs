//! The time since power-on.

use crate::host::host;
use core::time::Duration;
use morula_api::abi::Uptime;

/// How long the machine has been on. It never goes back.
pub fn uptime() -> Duration {
    Duration::from_nanos((host().uptime)().0)
}

pub(crate) fn after(delay: Duration) -> Uptime {
    Uptime((host().uptime)().0.saturating_add(delay.as_nanos().try_into().unwrap_or(u64::MAX)))
}

pub(crate) fn has_passed(deadline: Uptime) -> bool {
    (host().uptime)() >= deadline
}
