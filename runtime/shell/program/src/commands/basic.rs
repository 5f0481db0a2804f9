//! The commands that any shell has.

use super::{Call, Failure, Result, status};
use crate::job::MAX_HELD;
use crate::uart::console;
use alloc::{format, string::String, vec::Vec};
use core::time::Duration;
use link::{Farewell, MAX_SCRIPT};
use shell::eval::Outcome;
use sys::Power;

pub fn echo(call: &Call) -> Result {
    match call.args {
        ["-n", words @ ..] => call.job.print(words.join(" ")),
        words => call.job.print(words.join(" ") + "\n"),
    }
}

pub fn cat(call: &Call) -> Result {
    let [] = call.args else { return call.usage() };
    loop {
        match call.job.read(MAX_HELD)? {
            end if end.is_empty() => return Ok(()),
            bytes => call.job.print(bytes)?,
        }
    }
}

pub fn sleep(call: &Call) -> Result {
    let [text] = call.args else { return call.usage() };
    let delay = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let delay = delay.ok_or(Failure::Because(format!("'{text}' is not a number of seconds")))?;
    call.job.sleep_until(rt::time::after(delay))
}

pub fn exit(call: &Call) -> Result {
    match call.args {
        [] => Err(Failure::Exit(call.status)),
        [text] if let Ok(status) = text.parse::<i64>() => Err(Failure::Exit(status as u8)),
        _ => call.usage(),
    }
}

pub fn sh(call: &Call) -> Result {
    let [] = call.args else { return call.usage() };
    // Each would read on where the last had stopped, a stack frame deeper.
    if call.job.set_reading_commands(true) {
        return Ok(());
    }
    let result = run_lines(call);
    call.job.set_reading_commands(false);
    result
}

fn run_lines(call: &Call) -> Result {
    let (mut line, mut last) = (Vec::new(), call.status);
    loop {
        let byte = call.job.read(1)?.pop();
        line.extend(byte);
        if line.len() > MAX_SCRIPT {
            return Err(Failure::Because(format!("a line has at most {MAX_SCRIPT} bytes")));
        }
        if matches!(byte, None | Some(b'\n')) {
            match call.job.run_script(&String::from_utf8_lossy(&line), last) {
                Outcome::Done(next) if byte.is_some() => last = next,
                Outcome::Done(last) | Outcome::Exit(last) => return status(last),
            }
            line.clear();
        }
    }
}

pub fn poweroff(call: &Call) -> Result {
    let [] = call.args else { return call.usage() };
    leave(Farewell::PowerOff, Power::Off)
}

pub fn reboot(call: &Call) -> Result {
    match call.args {
        [] => leave(Farewell::Reboot, Power::Reboot),
        ["-p"] => leave(Farewell::PowerOff, Power::Off),
        _ => call.usage(),
    }
}

/// init would act on `sys.powerctl` too, but without a word to the host.
pub fn setprop(call: &Call) -> Result {
    let action =
        if let ["sys.powerctl", value] = call.args { value.split(',').next() } else { None };
    match action {
        Some("reboot") => leave(Farewell::Reboot, Power::Reboot),
        Some("shutdown") => leave(Farewell::PowerOff, Power::Off),
        _ => super::services::name_to(call, "property"),
    }
}

/// The console stays locked, so that no greeting is answered by a system that is going down.
fn leave(farewell: Farewell, action: Power) -> Result {
    let error = console(|console| {
        console.hang_up(farewell);
        sys::power(action)
    });
    log::error!(target: "sh", "{action:?} failed: {error}");
    Err(error.into())
}
