//! The timer's ticks, in nanoseconds.

use core::time::Duration;
use sys::Instant;

const NANOSECONDS: u64 = 1_000_000_000;

/// The time since power-on.
#[inline]
pub fn uptime() -> Duration {
    since_power_on(sys::now())
}

/// How long after power-on `instant` is.
#[inline]
pub fn since_power_on(instant: Instant) -> Duration {
    let hertz = sys::ticks_per_second();
    Duration::new(instant.0 / hertz, (instant.0 % hertz * NANOSECONDS / hertz) as u32)
}

/// The first instant at which [`uptime`] is at least `uptime`, or else [`Instant::NEVER`].
#[inline]
pub fn at(uptime: Duration) -> Instant {
    let hertz = sys::ticks_per_second();
    let fraction = (u64::from(uptime.subsec_nanos()) * hertz).div_ceil(NANOSECONDS);
    Instant(uptime.as_secs().saturating_mul(hertz).saturating_add(fraction))
}

/// The instant `delay` from now.
#[inline]
pub fn after(delay: Duration) -> Instant {
    Instant(sys::now().0.saturating_add(at(delay).0))
}
