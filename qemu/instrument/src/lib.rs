//! Shows where the instructions of an app's start go.
//!
//! A [`Scenario`] is a script for the system's shell, which ends by printing the kernel's trace as a
//! [`Recording`]. Its marks make a [`Report`], all its records a [`chrome`] trace, and together with
//! QEMU's log of each instruction a [`Profile`].
#![forbid(unsafe_code)]

pub mod baseline;
pub mod chrome;
mod error;
mod profile;
mod recording;
mod report;
mod scenario;
mod waterfall;

pub use error::{Error, Result};
pub use profile::Profile;
pub use recording::Recording;
pub use report::{Report, Row};
pub use scenario::{Cause, Measurement, Scenario};

/// With a comma between thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// `part` as a percentage of `whole`.
fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}
