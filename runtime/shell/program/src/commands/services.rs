//! The commands that services carry out.

use super::{Call, Failure, Result, processes, status};
use crate::job::Streams;
use alloc::{format, string::String, sync::Arc};
use binder::Binder;
use core::time::Duration;

/// As on Android, a report goes on without a service that hangs.
const DUMP_TIMEOUT: Duration = Duration::from_secs(10);
/// What `dumpsys` asks of the kernel, which answers even if system_server does not.
const OWN_REPORTS: [&str; 2] = ["binder", "meminfo"];

fn find(name: &str) -> Result<Binder> {
    servicemanager::check(name)?.ok_or(Failure::Because(format!("Can't find service: {name}")))
}

pub fn command(call: &Call, service: &str, args: &[&str]) -> Result {
    // The service may keep the streams, but not the job.
    let job = Arc::downgrade(call.job);
    match find(service)?.shell_command_on(args, Streams(move || job.upgrade())) {
        Ok(code) => status(code as u8),
        Err(error) => Err(Failure::Because(format!("Failure calling service {service}: {error}"))),
    }
}

/// Has `service` carry out the arguments.
pub fn pass(call: &Call, service: &str) -> Result {
    command(call, service, call.args)
}

/// Has `service` carry out the command, name and all.
pub fn name_to(call: &Call, service: &str) -> Result {
    command(call, service, &[&[call.name], call.args].concat())
}

pub fn cmd(call: &Call) -> Result {
    match call.args {
        [] => call.usage(),
        ["-l"] => list_names(call, &[]),
        [service, args @ ..] => command(call, service, args),
    }
}

fn list_names(call: &Call, more: &[&str]) -> Result {
    let mut names = servicemanager::list()?;
    names.extend(more.iter().map(|&name| name.into()));
    names.sort();
    let lines: String = names.iter().map(|name| format!("  {name}\n")).collect();
    call.job.print(format!("Currently running services:\n{lines}"))
}

pub fn service(call: &Call) -> Result {
    match call.args {
        ["list"] => {
            let names = servicemanager::list()?;
            call.job.print(format!("Found {} services:\n", names.len()))?;
            names.iter().enumerate().try_for_each(|(index, name)| {
                let ask = || find(name).ok()?.descriptor().ok();
                let interface = binder::with_timeout(DUMP_TIMEOUT, ask).unwrap_or_default();
                call.job.print(format!("{index}\t{name}: [{interface}]\n"))
            })
        }
        ["check", name] => {
            let answer = if servicemanager::check(name)?.is_some() { "found" } else { "not found" };
            call.job.print(format!("Service {name}: {answer}\n"))
        }
        _ => call.usage(),
    }
}

pub fn dumpsys(call: &Call) -> Result {
    match call.args {
        ["-l"] => list_names(call, &OWN_REPORTS),
        [name, args @ ..] => call.job.print(dump(name, args)?),
        [] => {
            let services = servicemanager::list()?;
            services.iter().map(String::as_str).chain(OWN_REPORTS).try_for_each(|name| {
                let report = dump(name, &[]).unwrap_or_else(|why| format!("{why}\n"));
                call.job.print(format!("{:-<79}\nDUMP OF SERVICE {name}:\n{report}", ""))
            })
        }
    }
}

fn dump(name: &str, args: &[&str]) -> Result<String> {
    match name {
        "binder" => Ok(processes::binder_state()),
        "meminfo" => processes::meminfo(args),
        _ => {
            let service = find(name)?;
            let report = binder::with_timeout(DUMP_TIMEOUT, || service.dump(args));
            report.map_err(|error| Failure::Because(format!("{name}: {error}")))
        }
    }
}
