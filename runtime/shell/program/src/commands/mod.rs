//! The commands, by name.

mod basic;
mod keys;
mod logcat;
mod processes;
mod programs;
mod services;

use crate::job::Job;
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc};
use core::{error::Error, fmt};

pub type Result<T = (), E = Failure> = core::result::Result<T, E>;

/// How a command ends, other than well.
pub enum Failure {
    /// With status 1, once this has been shown.
    Because(String),
    /// With this status. It has said why, if there is anything to say.
    Status(u8),
    /// Together with the session.
    Exit(u8),
}

impl<E: Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Because(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Because(why) => why.fmt(f),
            Self::Status(status) | Self::Exit(status) => write!(f, "status {status}"),
        }
    }
}

fn status(status: u8) -> Result {
    if status == shell::status::SUCCESS { Ok(()) } else { Err(Failure::Status(status)) }
}

/// One use of a command.
struct Call<'a> {
    job: &'a Arc<Job>,
    name: &'a str,
    args: &'a [&'a str],
    /// How to use it.
    synopsis: &'a str,
    /// That of the command before.
    status: u8,
}

impl Call<'_> {
    fn usage<T>(&self) -> Result<T> {
        self.job.complain(&format!("usage: {} {}\n", self.name, self.synopsis));
        Err(Failure::Status(shell::status::SYNTAX))
    }
}

/// Its name, its arguments, what it is for, and its code.
type Command = (&'static str, &'static str, &'static str, fn(&Call) -> Result);

#[rustfmt::skip]
const COMMANDS: &[Command] = &[
    ("am", "COMMAND...", "activities, services, broadcasts", |it| services::pass(it, "activity")),
    ("cat", "", "copy the input to the output", basic::cat),
    ("cmd", "SERVICE [ARG]...", "a service's own commands", services::cmd),
    ("content", "COMMAND...", "content providers", |it| programs::run(it.job, it.name, it.args)),
    ("dumpsys", "[-l | SERVICE [ARG]...]", "state of a service, binder or meminfo", services::dumpsys),
    ("echo", "[-n] [WORD]...", "print words", basic::echo),
    ("exit", "[STATUS]", "leave the shell", basic::exit),
    ("false", "", "fail", |_| status(shell::status::FAILURE)),
    ("getprop", "[NAME [DEFAULT]]", "show properties", |it| services::name_to(it, "property")),
    ("help", "", "this list", help),
    ("input", "COMMAND...", "keys and taps", |it| services::pass(it, "input")),
    ("keys", "", "work the screen with this keyboard", keys::keys),
    ("kill", "[-9|-0] PID...", "end processes", processes::kill),
    ("log", "[-p LEVEL] [-t TAG] WORD...", "write to the log", logcat::log),
    ("logcat", "[-c|-d] [-b BUFFER] [TAG:LEVEL]...", "show the log", logcat::logcat),
    ("pidof", "NAME...", "find processes", processes::pidof),
    ("pm", "COMMAND...", "packages", |it| services::pass(it, "package")),
    ("poweroff", "", "switch off", basic::poweroff),
    ("ps", "[-A]", "list processes", processes::ps),
    ("reboot", "[-p]", "restart, or with -p switch off", basic::reboot),
    ("screencap", "-p", "the screen as a PNG", |it| services::name_to(it, "display")),
    ("service", "list | check NAME", "binder services", services::service),
    ("setprop", "NAME VALUE", "set a property", basic::setprop),
    ("sh", "", "run the lines of the input", basic::sh),
    ("sleep", "SECONDS", "wait", basic::sleep),
    ("true", "", "succeed", |_| Ok(())),
    ("waitprop", "NAME VALUE [SECONDS]", "wait for a property", |it| services::name_to(it, "property")),
    ("wm", "COMMAND", "the screen", |it| services::pass(it, "window")),
];

pub fn run(job: &Arc<Job>, name: &str, args: &[&str], status: u8) -> Result {
    match COMMANDS.iter().find(|command| command.0 == name) {
        Some(&(_, synopsis, _, command)) => command(&Call { job, name, args, synopsis, status }),
        None => programs::run(job, name, args),
    }
}

fn help(call: &Call) -> Result {
    let mut text = String::new();
    for (name, synopsis, purpose, _) in COMMANDS {
        text += &format!("  {:42} {purpose}\n", format!("{name} {synopsis}"));
    }
    text += "Any other name is a program of /system/bin. Commands are joined by ; && and ||.\n";
    call.job.print(text)
}
