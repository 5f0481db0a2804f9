//! The [`Machine`] that the kernel gives.

use alloc::{string::String, vec::Vec};
use core::{fmt, time::Duration};
use init::Machine;
use rt::{boot::Archive, sync::Condvar};
use sys::{Pid, Power, Priority, Uid, log::Level};

pub struct Kernel {
    files: Archive,
    changed: &'static Condvar,
}

impl Kernel {
    pub fn new(changed: &'static Condvar) -> binder::Result<Self> {
        Ok(Self { files: Archive::open()?, changed })
    }
}

impl Machine for Kernel {
    fn now(&self) -> Duration {
        rt::time::uptime()
    }

    fn read(&self, path: &str) -> Option<Vec<u8>> {
        self.files.find(path)?.read().ok()
    }

    fn list(&self, directory: &str) -> Vec<String> {
        let directory = directory.trim_end_matches('/');
        let is_inside = |path: &&str| path.rsplit_once('/').is_some_and(|(it, _)| it == directory);
        self.files.files().map(|file| file.path()).filter(is_inside).map(String::from).collect()
    }

    fn spawn(&mut self, words: &[String], uid: Uid, oom_adj: i16) -> sys::Result<Pid> {
        let file = words.first().and_then(|path| self.files.find(path));
        let program =
            file.ok_or(sys::Error::NotFound)?.memory().or(Err(sys::Error::OutOfMemory))?;
        let name = words[0].rsplit('/').take(1);
        let pid = rt::process::spawn(&program, uid, name.chain(words[1..].iter().map(|it| &**it)))?;
        // This fails only if the child has already ended, and that is reported in its own way.
        let _ = sys::set_oom_adj(pid, oom_adj, Priority::MAX);
        Ok(pid)
    }

    fn kill(&mut self, pid: Pid) {
        let _ = sys::kill(pid);
    }

    fn kill_orphans(&mut self, services: &[Pid]) {
        let mut next = Pid(Pid::INIT.0 + 1);
        while let Ok(process) = sys::process_info(next) {
            if process.parent == Pid::INIT && !services.contains(&process.pid) {
                self.kill(process.pid);
            }
            next = Pid(process.pid.0 + 1);
        }
    }

    fn power(&mut self, action: Power) {
        let error = sys::power(action);
        self.log(Level::Error, format_args!("Cannot power off or reboot: {error}"));
    }

    fn property_changed(&mut self, _: &str, _: &str) {
        self.changed.notify_all();
    }

    fn log(&mut self, level: Level, message: fmt::Arguments) {
        rt::logger::write(level, "init", message);
    }
}
