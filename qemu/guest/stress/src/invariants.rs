//! What must hold whatever the steps have been.

use crate::Result;
use crate::system::{self, eventually, name_of, ok};
use alloc::string::{String, ToString};
use alloc::{collections::BTreeMap, format, vec::Vec};
use sys::Pid;
use sys::log::{Cursor, Level};

/// When one of these dies, init starts the others afresh.
const TAKE_OTHERS_DOWN: [&str; 3] = ["servicemanager", "zygote", "system_server"];

pub struct Watch {
    /// The system's own processes, none of which may die unless a step kills it.
    daemons: BTreeMap<String, Pid>,
    log: Cursor,
}

fn daemons() -> BTreeMap<String, Pid> {
    let us = sys::identity().pid;
    let all =
        system::processes().filter(|it| it.uid.is_system() && ![Pid::INIT, us].contains(&it.pid));
    // A child of zygote has its name and uid for a moment. The parent comes first, so it stands.
    let named: Vec<_> = all.map(|process| (name_of(&process).to_string(), process.pid)).collect();
    named.into_iter().rev().collect()
}

impl Watch {
    pub fn new() -> Self {
        Self { daemons: daemons(), log: Cursor::default() }
    }

    pub fn daemons(&self) -> Vec<String> {
        self.daemons.keys().cloned().collect()
    }

    /// A step has killed a process. If it is the system's, waits until that has recovered.
    pub fn killed(&mut self, name: &str, pid: Pid) -> Result {
        if !self.daemons.contains_key(name) {
            return Ok(());
        }
        let takes_others = TAKE_OTHERS_DOWN.contains(&name);
        let old_server = self.daemons.get("system_server").copied().filter(|_| takes_others);
        let is_back = |now: &BTreeMap<String, Pid>| {
            now.keys().eq(self.daemons.keys())
                && now.values().all(|&new| new != pid && Some(new) != old_server)
        };
        eventually(|| match daemons() {
            now if is_back(&now) => Ok(()),
            now => Err(format!("after the death of {name}, there are only {now:?}")),
        })?;
        system::await_boot()?;
        let now = daemons();
        self.daemons.iter_mut().filter(|it| takes_others || it.0 == name).for_each(
            |(name, pid)| {
                *pid = now.get(name).copied().unwrap_or(*pid);
            },
        );
        Ok(())
    }

    pub fn check(&mut self) -> Result {
        let is_last_words = |level| level == Level::Fatal as u8;
        let mut log = system::log(&mut self.log);
        if let Some((_, line)) = log.find(|(it, _)| it.uid.is_system() && is_last_words(it.level)) {
            return Err(format!("a process of the system has panicked: {line}"));
        }
        let now = daemons();
        if let Some((name, pid)) = self.daemons.iter().find(|it| now.get(it.0) != Some(it.1)) {
            return Err(format!("{name} (pid {pid}) has died, and no step killed it"));
        }
        let activities = ok("dumpsys activity activities")?;
        if activities.matches("state=RESUMED").count() > 1 {
            return Err(format!("two activities are resumed:\n{activities}"));
        }
        eventually(every_app_is_known)
    }
}

/// The activity manager's processes are the kernel's, once news of births and deaths has arrived.
fn every_app_is_known() -> Result {
    let known = ok("dumpsys activity processes")?;
    let apps: Vec<_> = system::processes().filter(|it| !it.uid.is_system()).collect();
    let names: Vec<_> = apps.iter().map(|it| format!("{}:{}/", it.pid, name_of(it))).collect();
    if known.matches("Proc #").count() != apps.len() || names.iter().any(|it| !known.contains(it)) {
        return Err(format!("the kernel has the apps {names:?}, against\n{known}"));
    }
    Ok(())
}
