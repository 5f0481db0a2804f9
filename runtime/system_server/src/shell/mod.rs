//! The shell's tools that system_server runs. Each is a table of verbs.

pub mod am;
mod components;
mod control;
pub mod dump;
pub mod input;
pub mod instrument;
pub mod pm;

use alloc::string::{String, ToString};
use binder::ShellIo;
use core::fmt::Display;

pub struct Tool {
    pub name: &'static str,
    pub verbs: &'static [Verb],
    /// Ends its help.
    pub notes: &'static str,
}

pub struct Verb {
    /// Help shows the first.
    pub names: &'static [&'static str],
    pub usage: &'static str,
    pub summary: &'static str,
    /// Runs with the words after the verb, and without the lock.
    pub run: fn(&[&str], &mut ShellIo) -> Result<(), Failure>,
}

/// Why a verb did not do its job.
pub enum Failure {
    /// It was given the wrong words.
    Usage,
    Because(String),
    /// What `pm` prints in brackets: a code, and the cause.
    Refused(String),
}

impl Failure {
    pub fn new(cause: impl Display) -> Self {
        Self::Because(cause.to_string())
    }
}

impl<E: core::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// Prints a line to a `String`.
macro_rules! say {
    ($out:expr, $($format:tt)*) => {{
        use core::fmt::Write;
        let _ = writeln!($out, $($format)*);
    }};
}
pub(crate) use say;

/// Runs a command, and returns its exit status.
pub fn run(tool: &Tool, args: &[&str], io: &mut ShellIo) -> i32 {
    let (name, args) = match args {
        [] | ["help" | "-h" | "--help"] => {
            tool.help(&mut io.out);
            return 0;
        }
        [name, args @ ..] => (name, args),
    };
    let Some(verb) = tool.verbs.iter().find(|verb| verb.names.contains(name)) else {
        say!(io.err, "Unknown command: {name}. `{} help` lists them.", tool.name);
        return 1;
    };
    match (verb.run)(args, io) {
        Ok(()) => return 0,
        Err(Failure::Usage) => say!(io.err, "usage: {} {name} {}", tool.name, verb.usage),
        Err(Failure::Refused(cause)) => say!(io.out, "Failure [{cause}]"),
        Err(Failure::Because(cause)) => say!(io.err, "Error: {cause}"),
    }
    1
}

impl Tool {
    fn help(&self, out: &mut String) {
        for Verb { names, usage, summary, .. } in self.verbs {
            say!(out, "{} {} {usage}\n    {summary}", self.name, names[0]);
        }
        out.push_str(self.notes);
    }
}
