//! The activity and process managers, with apps played on the host and time that is only a number.

mod conformance;
mod launches;
mod processes;
mod rig;
mod tasks;
mod walk;
