//! The verbs of `am` that put an app, or the system, in a state to be tested in.

use super::Failure;
use crate::server::{self, State, caller};
use alloc::{format, sync::Arc};
use binder::ShellIo;
use core::time::Duration;
use managers::processes::ProcessId;
use morula_api::{Pid, TaskId, TrimLevel};

/// Longer than a pause, a launch and a stop may take together.
const IDLE_PATIENCE: Duration = Duration::from_secs(35);
/// Short, so that an app which hangs does not hold the shell up.
const SWITCH_PATIENCE: Duration = Duration::from_secs(1);

/// Runs `event` on the process that has this name or pid.
fn with_process(name: &str, event: impl FnOnce(&mut State, ProcessId)) -> Result<(), Failure> {
    server::with(|state| {
        let pid = name.parse().ok().map(Pid);
        let found = state.managers.processes().iter().find_map(|(id, process)| {
            (process.attached && (*process.name == *name || process.pid == pid)).then_some(id)
        });
        event(state, found.ok_or_else(|| Failure::new(format!("Unknown process: {name}")))?);
        Ok(())
    })
}

fn task_id(word: &str) -> Result<TaskId, Failure> {
    word.parse().map(TaskId).map_err(|_| Failure::new(format!("Bad task id: {word}")))
}

pub fn focus_task(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let ["focus", task] = args else { return Err(Failure::Usage) };
    let (uid, task) = (caller().uid, task_id(task)?);
    server::with(|state| state.managers.activities().move_task_to_front(uid, task))?;
    Ok(())
}

pub fn stack(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    match args {
        ["list"] => super::dump::activity(&["activities"], &mut io.out),
        ["remove", task] => {
            let (uid, task) = (caller().uid, task_id(task)?);
            server::with(|state| state.managers.activities().remove_task(uid, task))?;
        }
        _ => return Err(Failure::Usage),
    }
    Ok(())
}

pub fn crash(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let ([name] | ["--user", _, name]) = args else { return Err(Failure::Usage) };
    with_process(name, |state, process| {
        state.call(process, |app| app.schedule_crash("shell-induced crash"));
    })
}

pub fn send_trim_memory(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let ([name, level] | ["--user", _, name, level]) = args else { return Err(Failure::Usage) };
    let level = match *level {
        "RUNNING_MODERATE" => TrimLevel::RUNNING_MODERATE,
        "RUNNING_LOW" => TrimLevel::RUNNING_LOW,
        "RUNNING_CRITICAL" => TrimLevel::RUNNING_CRITICAL,
        "HIDDEN" => TrimLevel::UI_HIDDEN,
        "BACKGROUND" => TrimLevel::BACKGROUND,
        "MODERATE" => TrimLevel::MODERATE,
        "COMPLETE" => TrimLevel::COMPLETE,
        other => {
            TrimLevel(other.parse().map_err(|_| Failure::new(format!("Unknown level: {other}")))?)
        }
    };
    with_process(name, |state, process| state.managers.trim_memory(process, level))
}

pub fn set_config(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let ([_, ..], []) = args.as_chunks::<2>() else { return Err(Failure::Usage) };
    server::with(|state| {
        let mut configuration = state.managers.activity_state().configuration().clone();
        for option in args.chunks(2) {
            match *option {
                ["--night", night @ ("yes" | "no")] => configuration.night_mode = night == "yes",
                ["--font-scale", percent] => {
                    let percent = percent.parse().ok().filter(|it| (25..=400).contains(it));
                    configuration.font_scale =
                        percent.ok_or_else(|| Failure::new("The font scale is from 25 to 400"))?;
                }
                ["--locale", tag]
                    if tag.len() <= 35
                        && tag.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-') =>
                {
                    configuration.locale = (!tag.is_empty()).then(|| Arc::from(tag));
                }
                _ => return Err(Failure::Usage),
            }
        }
        state.managers.activities().set_configuration(configuration);
        Ok(())
    })
}

pub fn wait_for_idle(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let [] = args else { return Err(Failure::Usage) };
    await_idle(IDLE_PATIENCE).ok_or_else(|| Failure::new("The activities have not come to rest"))
}

/// Lets a switch of activities end, so that a script's next command finds the covered one stopped.
pub fn let_switch_end() {
    await_idle(SWITCH_PATIENCE);
}

fn await_idle(patience: Duration) -> Option<()> {
    server::with(|state| state.idle_waiters += 1);
    let idle =
        server::wait_for(patience, |state| state.managers.activity_state().is_idle().then_some(()));
    server::with(|state| state.idle_waiters -= 1);
    idle
}

pub fn hang(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let ([] | ["--allow-restart"]) = args else { return Err(Failure::Usage) };
    log::warn!(target: "ActivityManager", "Hanging the system, as the shell asks");
    server::with(|_| rt::thread::sleep(2 * crate::watchdog::TIMEOUT));
    Ok(())
}
