//! `am`.

use super::{Failure, Tool, Verb, components, control, instrument, say};
use crate::launches::{self, Ended};
use crate::server::{self, State, caller};
use alloc::string::String;
use binder::ShellIo;
use core::time::Duration;
use managers::activities::{LaunchEnd, LaunchReport};
use managers::intent_args;
use morula_api::{ActivityInfo, Intent, IntentFlags, Stamp, StartOutcome, Uid, extra};
use sys::trace::Phase;

/// Longer than the activity manager gives a launch.
const PATIENCE: Duration = Duration::from_secs(25);

pub const AM: Tool = Tool {
    name: "am",
    verbs: &[
        Verb {
            names: &["start", "start-activity"],
            usage: "[-W] [-S] INTENT",
            summary: "Start an activity. -W: wait, and count the launch. -S: force-stop its app first.",
            run: start,
        },
        Verb {
            names: &["open"],
            usage: "[--frame] PACKAGE",
            summary: "Have the launcher start an app, as a tap does, and count the launch: \
                with --frame, up to its first frame.",
            run: open,
        },
        components::START_SERVICE,
        components::START_FOREGROUND_SERVICE,
        components::STOP_SERVICE,
        components::BROADCAST,
        Verb {
            names: &["force-stop"],
            usage: "PACKAGE",
            summary: "Kill an app, and forget all that it was running.",
            run: |args, _| {
                with_app(args, |state, app| {
                    state.managers.force_stop(app);
                    state.managers.broadcasts().mark_stopped(app);
                })
            },
        },
        Verb {
            names: &["kill"],
            usage: "PACKAGE",
            summary: "Kill those of an app's processes that are in the background.",
            run: |args, _| with_app(args, |state, app| state.managers.kill_background(Some(app))),
        },
        Verb {
            names: &["kill-all"],
            usage: "",
            summary: "Kill all processes that are in the background.",
            run: kill_all,
        },
        Verb {
            names: &["task"],
            usage: "focus TASK_ID",
            summary: "Return to a recent task.",
            run: control::focus_task,
        },
        Verb {
            names: &["stack"],
            usage: "list | remove TASK_ID",
            summary: "List the tasks, or remove one as a swipe in recents does.",
            run: control::stack,
        },
        Verb {
            names: &["crash"],
            usage: "PROCESS|PID",
            summary: "Make an app crash.",
            run: control::crash,
        },
        Verb {
            names: &["send-trim-memory"],
            usage: "PROCESS|PID HIDDEN|RUNNING_MODERATE|BACKGROUND|RUNNING_LOW|MODERATE|RUNNING_CRITICAL|COMPLETE",
            summary: "Ask a process to give memory back.",
            run: control::send_trim_memory,
        },
        Verb {
            names: &["instrument"],
            usage: "[-w] [-r] [-e NAME VALUE]... [--no-restart] PACKAGE[/RUNNER]",
            summary: "Run an app's tests. -w: wait, and print the results. -r: print all of each status.",
            run: instrument::instrument,
        },
        Verb {
            names: &["set-config"],
            usage: "[--night yes|no] [--font-scale PERCENT] [--locale TAG]",
            summary: "Change the configuration.",
            run: control::set_config,
        },
        Verb {
            names: &["wait-for-idle"],
            usage: "",
            summary: "Wait until every activity has reached the state that it was sent to.",
            run: control::wait_for_idle,
        },
        Verb {
            names: &["hang"],
            usage: "",
            summary: "Hang system_server, until the watchdog restarts it.",
            run: control::hang,
        },
    ],
    notes: intent_args::HELP,
};

/// Runs `event` on the app that a verb's one argument names.
pub fn with_app(args: &[&str], event: impl FnOnce(&mut State, Uid)) -> Result<(), Failure> {
    let ([package] | ["--user", _, package]) = args else { return Err(Failure::Usage) };
    server::with(|state| {
        let app = state.managers.packages().application(package).map(|app| app.uid);
        let app = app.ok_or_else(|| Failure::new(format_args!("Unknown package: {package}")))?;
        event(state, app);
        Ok(())
    })
}

fn kill_all(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let [] = args else { return Err(Failure::Usage) };
    server::with(|state| state.managers.kill_background(None));
    Ok(())
}

fn start(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (mut wait, mut stop) = (false, false);
    let intent = intent_args::parse(args, |option, _| {
        wait |= option == "-W";
        stop |= option == "-S";
        Ok(matches!(option, "-W" | "-S"))
    })?;
    let (intent, caller) = (crate::components::with_content_type(intent), caller());
    if stop {
        server::with(|state| {
            let target = state.managers.packages().resolve::<ActivityInfo>(caller.uid, &intent);
            if let Some(app) = target.map(|target| target.component.application.clone()) {
                say!(io.out, "Stopping: {}", app.package);
                state.managers.force_stop(app.uid);
            }
        });
    }
    say!(io.out, "Starting: {intent}");

    let request = intent.with_flags(IntentFlags::NEW_TASK).into();
    let (asked_at, since) = (rt::time::uptime(), launches::mark(Phase::Resolve));
    let (mark, started) = server::with(|state| {
        (state.launches.total(), state.start_activity(caller, request, since))
    });
    let started = started?;
    if let Some(instead) = what_happened_instead(started.outcome) {
        say!(io.out, "Warning: Activity not started, {instead}");
    }
    if !wait {
        return Ok(());
    }
    match started.launch {
        Some(id) => print_launch(&await_launch(mark, |it| it.report.id == id)?, &mut io.out),
        None => {
            say!(io.out, "Status: ok\nLaunchState: UNKNOWN (0)");
            say!(io.out, "Activity: {}\nTotalTime: 0", started.activity);
        }
    }
    control::let_switch_end();
    say!(io.out, "WaitTime: {}\nComplete", (rt::time::uptime() - asked_at).as_millis());
    Ok(())
}

fn what_happened_instead(outcome: StartOutcome) -> Option<&'static str> {
    match outcome {
        StartOutcome::TaskToFront => Some("its current task has been brought to the front"),
        StartOutcome::DeliveredToTop => {
            Some("intent has been delivered to currently running top-most instance.")
        }
        _ => None,
    }
}

fn open(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (&[package] | &["--frame", package]) = args else { return Err(Failure::Usage) };
    let to_frame = args.len() > 1;
    let caller = caller();
    let mark = server::with(|state| {
        if to_frame && !state.screen.windows.has_screen() {
            return Err(Failure::new("There is no screen"));
        }
        let entry_point = Intent::launcher().with_package(package);
        if state.managers.packages().query::<ActivityInfo>(caller.uid, &entry_point).is_empty() {
            return Err(Failure::new(format_args!("The launcher lists no activity of {package}")));
        }
        let home =
            Intent::home().with_flags(IntentFlags::NEW_TASK).with_extra(extra::OPEN, package);
        state.start_activity(caller, home.into(), launches::stamp())?;
        Ok(state.launches.total())
    })?;
    let is_over =
        |it: &Ended| !to_frame || it.cost_to_frame.is_some() || it.report.end != LaunchEnd::Resumed;
    let mut ended = await_launch(mark, |it| !it.report.is_home && is_over(it))?;
    if to_frame {
        ended.cost = ended.cost_to_frame;
    }
    print_launch(&ended, &mut io.out);
    Ok(())
}

fn await_launch(mark: usize, wanted: impl Fn(&Ended) -> bool) -> Result<Ended, Failure> {
    let find = |state: &State| state.launches.ended_since(mark).find(|it| wanted(it)).cloned();
    server::wait_for(PATIENCE, find).ok_or_else(|| Failure::new("The launch has not been heard of"))
}

fn print_launch(Ended { report, cost, .. }: &Ended, out: &mut String) {
    let LaunchReport { end, activity, kind, elapsed, .. } = report;
    say!(out, "Status: {}", if *end == LaunchEnd::TimedOut { "timeout" } else { "ok" });
    if *end != LaunchEnd::Resumed {
        return say!(out, "LaunchState: UNKNOWN (0)\nActivity: {activity}");
    }
    say!(out, "LaunchState: {}\nActivity: {activity}", kind.as_str());
    say!(out, "TotalTime: {}", elapsed.as_millis());
    if let (Some(Stamp { instructions, cycles }), Ok(machine)) = (cost, sys::system_info()) {
        let emulated = machine.emulated != 0;
        match emulated {
            true => say!(out, "Cycles: {cycles} (emulated: nanoseconds)"),
            false => say!(
                out,
                "Cycles: {cycles} (at {} MHz)",
                (machine.core_hertz + 500_000) / 1_000_000
            ),
        }
        match (machine.counts_instructions != 0, emulated) {
            (true, true) => say!(out, "Instructions: {instructions} (emulated)"),
            (true, false) => say!(out, "Instructions: {instructions}"),
            (false, _) => say!(out, "Instructions: not counted (emulated without --icount)"),
        }
    }
}
