//! What the kernel knows of processes.

use super::{Call, Failure, Result, status};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use shell::report::{self, BinderUser};
use sys::binder::PendingCall;
use sys::{Pid, ProcessInfo, Tid};

/// Calls that `dumpsys binder` shows of one process.
const MAX_CALLS: usize = sys::limits::THREADS;

fn all() -> Vec<ProcessInfo> {
    let next = |last: &ProcessInfo| sys::process_info(Pid(last.pid.0 + 1)).ok();
    core::iter::successors(sys::process_info(Pid::INIT).ok(), next).collect()
}

fn is_named(process: &ProcessInfo, name: &str) -> bool {
    let whole = process.name.as_str();
    whole == name || whole.rsplit('/').next() == Some(name)
}

pub fn ps(call: &Call) -> Result {
    let ([] | ["-A" | "-e" | "-ef"]) = call.args else { return call.usage() };
    call.job.print(report::ps(&all()))
}

pub fn pidof(call: &Call) -> Result {
    let (limit, names) = match call.args {
        [] | ["-s"] => return call.usage(),
        ["-s", names @ ..] => (1, names),
        names => (usize::MAX, names),
    };
    let found = all().into_iter().filter(|it| names.iter().any(|name| is_named(it, name)));
    match found.take(limit).map(|process| process.pid.to_string()).collect::<Vec<_>>() {
        none if none.is_empty() => status(shell::status::FAILURE),
        pids => call.job.print(pids.join(" ") + "\n"),
    }
}

fn exists(pid: Pid) -> sys::Result<()> {
    let found = sys::process_info(pid).is_ok_and(|it| it.pid == pid);
    found.then_some(()).ok_or(sys::Error::NoSuchProcess)
}

/// There are no signals, so those that would end a process all do the same.
pub fn kill(call: &Call) -> Result {
    let (signal, pids) = match call.args {
        ["-s", signal, pids @ ..] => (*signal, pids),
        [first, pids @ ..] if let Some(signal) = first.strip_prefix('-') => (signal, pids),
        pids => ("TERM", pids),
    };
    let act = match signal.trim_start_matches("SIG") {
        "9" | "15" | "KILL" | "TERM" => sys::kill,
        "0" => exists,
        _ => {
            return Err(Failure::Because(format!(
                "there is no signal '{signal}', only KILL and TERM"
            )));
        }
    };
    if pids.is_empty() {
        return call.usage();
    }
    let parse = |text: &&str| {
        text.parse().map(Pid).map_err(|_| Failure::Because(format!("'{text}' is not a pid")))
    };
    let mut result = Ok(());
    for pid in pids.iter().map(parse).collect::<Result<Vec<_>>>()? {
        if let Err(error) = act(pid) {
            call.job.complain(&format!("kill: {pid}: {error}\n"));
            result = status(shell::status::FAILURE);
        }
    }
    result
}

/// Of all processes, or of those with one of these names or pids.
pub fn meminfo(wanted: &[&str]) -> Result<String> {
    let mut processes = all();
    if !wanted.is_empty() {
        processes
            .retain(|it| wanted.iter().any(|id| is_named(it, id) || id.parse() == Ok(it.pid.0)));
    }
    if processes.is_empty() {
        return Err(Failure::Because(format!("No process found for: {}", wanted.join(" "))));
    }
    Ok(report::meminfo(&sys::system_info()?, &processes))
}

pub fn binder_state() -> String {
    let unused = PendingCall { caller: Tid(0), callee: Pid(0), server: Tid(0), code: 0 };
    let mut room = vec![unused; MAX_CALLS];
    let users = all().into_iter().filter_map(|process| {
        let (state, calls) = sys::binder_info(process.pid, &mut room).ok()?;
        Some(BinderUser { process, state, calls: calls.into() })
    });
    report::binder(&users.collect::<Vec<_>>())
}
