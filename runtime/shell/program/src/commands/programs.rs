//! Running the programs of `/system/bin`, and being their standard streams.

use super::{Failure, Result, logcat, status};
use crate::job::{Job, Streams};
use alloc::{collections::BTreeMap, format, sync::Arc};
use binder::ShellStreams;
use core::fmt::Display;
use rt::sync::Mutex;
use shell::status::{CANNOT_RUN, FAULTED, KILLED, NOT_FOUND};
use sys::{ExitStatus, Instant, Pid, Uid};

static RUNNING: Mutex<BTreeMap<Pid, Arc<Job>>> = Mutex::new(BTreeMap::new());

pub fn run(job: &Arc<Job>, name: &str, args: &[&str]) -> Result {
    let fail = |why: &dyn Display, status| {
        job.complain(&format!("sh: {name}: {why}\n"));
        Failure::Status(status)
    };
    let path = if name.contains('/') { name.into() } else { format!("/system/bin/{name}") };
    let archive = rt::boot::Archive::open()?;
    let program = archive.find(&path).ok_or_else(|| fail(&"not found", NOT_FOUND))?.memory()?;
    // servicemanager may have restarted since the last program.
    if servicemanager::check(stdio::SERVICE)?.is_none() {
        servicemanager::add(stdio::SERVICE, &Streams(callers_job).into_binder())?;
    }

    let pid = {
        // The program may print before `spawn` has returned.
        let mut running = RUNNING.lock();
        let spawned = rt::process::spawn(&program, Uid::ROOT, [name].iter().chain(args));
        spawned.inspect(|&pid| drop(running.insert(pid, job.clone())))
    };
    let pid = pid.map_err(|error| fail(&error, CANNOT_RUN))?;
    job.set_program(Some(pid));
    let ended = sys::wait(Some(pid), Instant::NEVER);
    job.set_program(None);
    RUNNING.lock().remove(&pid);

    let (_, ending) = ended?;
    if ending != ExitStatus::Exited(0) {
        logcat::show_errors_of(job, pid);
    }
    match ending {
        ExitStatus::Exited(code) => status(code),
        ExitStatus::Killed => Err(fail(&ending, KILLED)),
        ExitStatus::Faulted(_) => Err(fail(&ending, FAULTED)),
    }
}

/// The job that started the calling process, or one of its ancestors.
fn callers_job() -> Option<Arc<Job>> {
    let parent = |&pid: &Pid| {
        let process = sys::process_info(pid).ok().filter(|it| it.pid == pid && pid != Pid::INIT)?;
        Some(process.parent)
    };
    let running = RUNNING.lock();
    let mut ancestry = core::iter::successors(Some(Pid(binder::calling_pid())), parent);
    ancestry.find_map(|pid| running.get(&pid).cloned())
}
