//! Services, broadcasts and providers, with apps played on the host and time that is only a number.
//!
//! A test whose name starts with a row, such as `v12`, checks that row of Android's behaviour.

mod access;
mod broadcasts;
mod providers;
mod restarts;
mod rig;
mod services;
mod walk;
