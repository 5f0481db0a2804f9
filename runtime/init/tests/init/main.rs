//! Init on a machine that only takes notes.

mod language;
mod properties;
mod supervision;

use init::{Init, Machine, properties::Properties};
use std::{collections::BTreeMap, fmt, time::Duration};
use sys::{ExitStatus, Pid, Power, Uid, log::Level};

const MAIN: &str = "/system/etc/init/hw/init.rc";

#[derive(Default)]
struct Notes {
    now: Duration,
    files: BTreeMap<String, Vec<u8>>,
    /// Pid 1 is the first.
    spawned: Vec<(String, Uid)>,
    killed: Vec<Pid>,
    orphan_sweeps: usize,
    power: Option<Power>,
    changes: Vec<String>,
    log: Vec<(Level, String)>,
}

impl Machine for Notes {
    fn now(&self) -> Duration {
        self.now
    }
    fn read(&self, path: &str) -> Option<Vec<u8>> {
        self.files.get(path).cloned()
    }
    fn list(&self, directory: &str) -> Vec<String> {
        let inside = |path: &&String| path.rsplit_once('/').is_some_and(|(d, _)| d == directory);
        self.files.keys().rev().filter(inside).cloned().collect()
    }
    fn spawn(&mut self, words: &[String], uid: Uid, _: i16) -> sys::Result<Pid> {
        match words[0].as_str() {
            "/missing" => return Err(sys::Error::NotFound),
            "/huge" if self.now.is_zero() => return Err(sys::Error::OutOfMemory),
            _ => self.spawned.push((words.join(" "), uid)),
        }
        Ok(Pid(self.spawned.len() as u32))
    }
    fn kill(&mut self, pid: Pid) {
        self.killed.push(pid);
    }
    fn kill_orphans(&mut self, _: &[Pid]) {
        self.orphan_sweeps += 1;
    }
    fn power(&mut self, action: Power) {
        self.power = Some(action);
    }
    fn property_changed(&mut self, name: &str, value: &str) {
        self.changes.push(format!("{name}={value}"));
    }
    fn log(&mut self, level: Level, message: fmt::Arguments) {
        self.log.push((level, message.to_string()));
    }
}

struct Rig(Init<Notes>);

impl Rig {
    fn boot(script: &str) -> Self {
        Self::with_files(&[(MAIN, script)], "")
    }

    fn with_files(files: &[(&str, &str)], command_line: &str) -> Self {
        let files = files.iter().map(|&(path, text)| (path.into(), text.into())).collect();
        let notes = Notes { files, ..Notes::default() };
        let mut init = Init::new(notes, Properties::default(), command_line);
        init.run();
        Self(init)
    }

    fn get(&self, name: &str) -> &str {
        self.0.properties().get(name)
    }

    fn set(&mut self, name: &str, value: &str) {
        self.0.request(Uid::ROOT, name, value).expect("root sets the property");
        self.0.run();
    }

    /// Returns when init next wants to run, in seconds.
    fn at(&mut self, seconds: u64) -> Option<u64> {
        self.0.machine.now = Duration::from_secs(seconds);
        self.0.run().map(|due| due.as_secs())
    }

    fn end(&mut self, pid: u32, status: ExitStatus) {
        self.0.reaped(Pid(pid), status);
        self.0.run();
    }

    fn started(&self) -> Vec<&str> {
        self.0.machine.spawned.iter().map(|(words, _)| words.as_str()).collect()
    }

    /// The values that a property has had.
    fn history(&self, name: &str) -> Vec<&str> {
        let prefix = format!("{name}=");
        self.0.machine.changes.iter().filter_map(|change| change.strip_prefix(&prefix)).collect()
    }

    fn logged(&self, level: Level) -> Vec<&str> {
        self.0.machine.log.iter().filter(|(l, _)| *l == level).map(|(_, m)| m.as_str()).collect()
    }
}
