//! Running a [`Script`].

use crate::script::{Condition, Part, Script};
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// How a command or a script ended, with its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// What follows may run.
    Done(u8),
    /// Nothing more is to run, and the session ends.
    Exit(u8),
}

/// What a script's commands act on.
pub trait Commands {
    /// Runs one command. `status` is that of the one before.
    fn run(&self, name: &str, args: &[&str], status: u8) -> Outcome;

    /// Returns what `body` prints, in place of showing it.
    fn capture(&self, body: &mut dyn FnMut()) -> String;
}

impl Script {
    /// Runs the commands. `status` is what `$?` starts as.
    pub fn run(&self, commands: &impl Commands, mut status: u8) -> Outcome {
        for command in &self.0 {
            match (command.runs, status) {
                (Condition::AfterSuccess, 1..) | (Condition::AfterFailure, 0) => continue,
                _ => {}
            }
            let words: Vec<_> =
                command.words.iter().flat_map(|word| expand(word, commands, status)).collect();
            let words: Vec<_> = words.iter().map(String::as_str).collect();
            let Some((name, args)) = words.split_first() else { continue };
            match commands.run(name, args, status) {
                Outcome::Done(next) => status = next,
                exit => return exit,
            }
        }
        Outcome::Done(status)
    }
}

/// The words that one word of the script stands for.
fn expand(word: &[Part], commands: &impl Commands, status: u8) -> Vec<String> {
    let (mut words, mut current) = (Vec::new(), None::<String>);
    for part in word {
        match part {
            Part::Text(text) => current.get_or_insert_default().push_str(text),
            Part::Status => current.get_or_insert_default().push_str(&status.to_string()),
            Part::Output { script, quoted } => {
                let output = commands.capture(&mut || _ = script.run(commands, status));
                for c in output.trim_end_matches('\n').chars() {
                    if !quoted && c.is_ascii_whitespace() {
                        words.extend(current.take());
                    } else {
                        current.get_or_insert_default().push(c);
                    }
                }
            }
        }
    }
    words.extend(current);
    words
}
