//! The queue of triggers, and the commands that they run, one at a time and in Android's order.

use crate::rc::{self, Action, Command, Trigger, Verb};
use crate::{Error, Init, Machine, properties::Properties, services::Supervised};
use alloc::{collections::VecDeque, string::String, vec::Vec};
use sys::{Pid, Uid, log::Level};

/// Triggers that may wait. Only a script that feeds itself, or is held up for good, gets there.
const MAX_TRIGGERS: usize = 4096;
/// Steps in one go, so that a script that triggers itself cannot shut other events out.
const MAX_STEPS: usize = 1024;

enum Entry {
    Trigger(Trigger),
    /// Queues `AllProperties` behind whatever `late-init` has triggered.
    EndOfBoot,
}

/// What holds the queue up.
enum Wait {
    Process(Pid),
    Property { name: String, value: String },
}

pub struct Queue {
    actions: Vec<Action>,
    entries: VecDeque<Entry>,
    /// What is left of the actions that the last trigger set off.
    commands: VecDeque<Command>,
    wait: Option<Wait>,
    properties_trigger: bool,
}

impl Queue {
    pub fn new(actions: Vec<Action>) -> Self {
        let boot = ["early-init", "init", "late-init"];
        let boot = boot.map(|event| Entry::Trigger(Trigger::Event(event.into())));
        let entries = boot.into_iter().chain([Entry::EndOfBoot]).collect();
        Self { actions, entries, commands: VecDeque::new(), wait: None, properties_trigger: false }
    }

    fn push(&mut self, trigger: Trigger) -> Result<(), Error> {
        if self.entries.len() >= MAX_TRIGGERS {
            return Err(Error::QueueFull);
        }
        self.entries.push_back(Entry::Trigger(trigger));
        Ok(())
    }

    pub fn property_changed(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.wait.take_if(
            |w| matches!(w, Wait::Property { name: n, value: v } if n == name && v == value),
        );
        if !self.properties_trigger {
            return Ok(());
        }
        self.push(Trigger::Property { name: name.into(), value: value.into() })
    }

    pub fn process_ended(&mut self, pid: Pid) {
        self.wait.take_if(|wait| matches!(wait, Wait::Process(awaited) if *awaited == pid));
    }

    /// Takes the next entry, if there is one. Conditions are tested now, for all its actions at once.
    fn advance(&mut self, properties: &Properties) -> bool {
        match self.entries.pop_front() {
            None => return false,
            Some(Entry::EndOfBoot) => {
                self.entries.push_back(Entry::Trigger(Trigger::AllProperties))
            }
            Some(Entry::Trigger(trigger)) => {
                self.properties_trigger |= trigger == Trigger::AllProperties;
                let fired = self.actions.iter().filter(|action| action.fires(&trigger, properties));
                self.commands.extend(fired.flat_map(|action| &action.commands).cloned());
            }
        }
        true
    }
}

impl<M: Machine> Init<M> {
    /// Returns whether it stopped with more to do at once.
    pub(crate) fn run_commands(&mut self) -> bool {
        for _ in 0..MAX_STEPS {
            if self.queue.wait.is_some() {
                return false;
            } else if let Some(command) = self.queue.commands.pop_front() {
                self.execute(&command);
            } else if !self.queue.advance(&self.properties) {
                return false;
            }
        }
        true
    }

    pub(crate) fn execute(&mut self, command: &Command) {
        if let Err(error) = self.try_execute(command) {
            self.machine.log(Level::Error, format_args!("{}: {error}", command.place));
        }
    }

    fn try_execute(&mut self, command: &Command) -> Result<(), Error> {
        if let Verb::Exec { background } = command.verb {
            return self.exec(command, background);
        }
        let expand = |i| command.arguments.get(i).map(|word: &String| self.properties.expand(word));
        let name = expand(0).transpose()?.unwrap_or_default();
        let value = expand(1).transpose()?.unwrap_or_default();
        match command.verb {
            Verb::SetProp => self.set_property(&name, &value),
            Verb::Trigger => self.queue.push(Trigger::Event(name)),
            Verb::WaitForProp => {
                crate::properties::check_name(&name)?;
                if self.properties.get(&name) != value {
                    self.queue.wait = Some(Wait::Property { name, value });
                }
                Ok(())
            }
            Verb::ClassStart | Verb::ClassStop | Verb::ClassReset | Verb::ClassRestart { .. } => {
                // One that cannot start does not keep the rest of its class from starting.
                let mut outcome = Ok(());
                for index in 0..self.services.len() {
                    if self.services[index].spec.classes.contains(&name) {
                        outcome = outcome.and(self.apply(command.verb, index));
                    }
                }
                outcome
            }
            verb => self.apply(verb, self.find(&name)?),
        }
    }

    fn apply(&mut self, verb: Verb, index: usize) -> Result<(), Error> {
        let service = &mut self.services[index];
        let running = service.pid().is_some();
        match verb {
            Verb::ClassStart if service.disabled => service.start_when_enabled = true,
            Verb::Start | Verb::ClassStart => self.start(index)?,
            Verb::Stop | Verb::ClassStop => self.stop(index),
            Verb::ClassReset => self.reset(index),
            Verb::Restart { only_if_running } if running || !only_if_running => {
                self.restart(index)?
            }
            Verb::ClassRestart { only_enabled } if !(only_enabled && service.disabled) => {
                self.restart(index)?;
            }
            Verb::Enable => {
                (service.disabled, service.spec.disabled) = (false, false);
                if service.start_when_enabled {
                    self.start(index)?;
                }
            }
            Verb::ExecStart => {
                service.spec.oneshot = true;
                self.start(index)?;
                self.queue.wait = self.services[index].pid().map(Wait::Process);
            }
            _ => {}
        }
        Ok(())
    }

    /// Runs a program once, as a service without a name.
    fn exec(&mut self, command: &Command, background: bool) -> Result<(), Error> {
        let words = &command.arguments[..];
        let (identity, program) = match words.iter().position(|word| word == "--") {
            Some(dashes) => (&words[..dashes], &words[dashes + 1..]),
            None => (&[][..], words),
        };
        if program.is_empty() {
            return Err(rc::Mistake::Usage("exec".into(), "a program after `--`").into());
        }
        let mut spec = rc::Service::new("", program, &command.place);
        spec.uid = identity.get(1).map_or(Ok(Uid::ROOT), |user| rc::user(user))?;
        spec.classes.clear();
        spec.oneshot = true;

        let spare = self.services.iter().position(|s| s.spec.name.is_empty() && s.pid().is_none());
        let index = spare.unwrap_or(self.services.len());
        match spare {
            Some(index) => self.services[index] = Supervised::new(spec),
            None => self.services.push(Supervised::new(spec)),
        }
        self.apply(if background { Verb::Start } else { Verb::ExecStart }, index)
    }
}
