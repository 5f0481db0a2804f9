//! A booted system as a stage, driven through its shell.

use binder::Parcel;

use crate::{Deed, Event, Failure, Instance, PACKAGE, Stage, Task};

/// The tag under which the test app logs its callbacks.
const JOURNAL: &str = "journal";

/// A booted system, as a function that runs shell commands and returns what they print.
pub struct Booted<F>(pub F);

impl<F: FnMut(&str) -> Result<String, Failure>> Booted<F> {
    fn settled(&mut self, command: &str) -> Result<String, Failure> {
        let output = self.0(&format!("{command}; am wait-for-idle"))?;
        if output.contains("Error: ") { Err(unexpected(&output)) } else { Ok(output) }
    }
}

impl Deed {
    /// The shell command that has `actor` do this.
    pub fn command(&self, actor: Option<Instance>) -> String {
        let deed = self.clone().with("actor", actor.map_or(0, |instance| instance.0));
        let parcel = Parcel::of(&deed.0).expect("a deed is small");
        let hex: String = parcel.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
        format!("am instrument -w --no-restart -e deed {hex} {PACKAGE}/.Director")
    }
}

impl<F: FnMut(&str) -> Result<String, Failure>> Stage for Booted<F> {
    fn reset(&mut self) -> Result<(), Failure> {
        self.settled(&format!("am force-stop {PACKAGE}; input keyevent HOME"))?;
        self.events().map(drop)
    }

    fn act(&mut self, actor: Option<Instance>, deed: &Deed) -> Result<(), Failure> {
        let output = self.settled(&deed.command(actor))?;
        match output.lines().find_map(|line| line.strip_prefix("INSTRUMENTATION_RESULT: refused="))
        {
            Some(reason) => Err(Failure::Refused(reason.into())),
            None if output.contains("INSTRUMENTATION_CODE: -1") => Ok(()),
            None => Err(unexpected(&output)),
        }
    }

    fn press_back(&mut self) -> Result<(), Failure> {
        self.settled("input keyevent BACK").map(drop)
    }

    fn kill(&mut self) -> Result<(), Failure> {
        let pid = self.0(&format!("pidof {PACKAGE}"))?;
        self.0(&format!("kill -9 {}", pid.trim()))?;
        // The death reaches system_server in its own time.
        let record = format!(" {}:{PACKAGE}/", pid.trim());
        while self.0("dumpsys activity processes")?.contains(&record) {}
        self.0("am wait-for-idle").map(drop)
    }

    fn set_night_mode(&mut self, night: bool) -> Result<(), Failure> {
        self.settled(&format!("am set-config --night {}", if night { "yes" } else { "no" }))
            .map(drop)
    }

    fn events(&mut self) -> Result<Vec<Event>, Failure> {
        let log = self.0(&format!("logcat -d -s {JOURNAL}; logcat -c"))?;
        let event = |line: &str| {
            let [instance, class, callback] =
                line.split_once(": ")?.1.split(' ').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let instance = Instance(instance.parse().ok()?);
            Some(Event { instance, class: class.into(), callback: callback.into() })
        };
        log.lines().map(|line| event(line).ok_or_else(|| unexpected(line))).collect()
    }

    fn tasks(&mut self) -> Result<Vec<Task>, Failure> {
        let dump = self.0("dumpsys activity activities")?;
        Task::all_in(&dump).ok_or_else(|| unexpected(&dump))
    }
}

impl Task {
    /// Reads the text of `dumpsys activity activities`.
    pub fn all_in(dump: &str) -> Option<Vec<Self>> {
        let mut tasks = Vec::<Self>::new();
        for line in dump.lines().map(str::trim_start) {
            if let Some(rest) = line.strip_prefix("* Task{#") {
                tasks.push(Self {
                    id: rest.split(' ').next()?.parse().ok()?,
                    activities: Vec::new(),
                });
            } else if line.starts_with("* Hist") {
                let name = line.split_once('{')?.1.split(' ').nth(1)?.parse().ok()?;
                tasks.last_mut()?.activities.push((name, String::new()));
            } else if let Some(rest) = line.strip_prefix("state=") {
                tasks.last_mut()?.activities.last_mut()?.1 = rest.split(' ').next()?.into();
            }
        }
        tasks.retain(|task| !task.activities.is_empty());
        Some(tasks)
    }
}

fn unexpected(output: &str) -> Failure {
    Failure::Unexpected(output.trim_end().into())
}
