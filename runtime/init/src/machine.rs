//! All that init needs of the world.

use alloc::{string::String, vec::Vec};
use core::{fmt, time::Duration};
use sys::{Pid, Power, Uid, log::Level};

/// Files, processes, time and the log.
pub trait Machine {
    /// The time since power-on.
    fn now(&self) -> Duration;
    /// A file's bytes.
    fn read(&self, path: &str) -> Option<Vec<u8>>;
    /// The paths of the files that are directly inside `directory`.
    fn list(&self, directory: &str) -> Vec<String>;
    /// Starts the program that the first of `words` names.
    fn spawn(&mut self, words: &[String], uid: Uid, oom_adj: i16) -> sys::Result<Pid>;
    /// Ends a process. Its death is reported like any other.
    fn kill(&mut self, pid: Pid);
    /// Ends the processes that dead services have left behind: the children of init that are not
    /// among `services`.
    fn kill_orphans(&mut self, services: &[Pid]);
    /// Stops or restarts the machine.
    fn power(&mut self, action: Power);
    /// Tells those who watch properties.
    fn property_changed(&mut self, name: &str, value: &str);
    /// Writes a line to the log.
    fn log(&mut self, level: Level, message: fmt::Arguments);
}
