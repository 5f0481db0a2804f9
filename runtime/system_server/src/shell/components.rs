//! The verbs of `am` for services and broadcasts.

use super::{Failure, Verb, say};
use crate::components::with_content_type;
use crate::server::{self, caller};
use alloc::string::String;
use binder::ShellIo;
use core::{fmt::Write, time::Duration};
use managers::components::{Ordered, Registration};
use managers::intent_args;
use morula_api::{BroadcastOptions, BroadcastResult, ErrorKind, Intent, ReceiverInfo};
use sys::trace::Phase;

/// Long enough for several receivers that overrun their minute.
const PATIENCE: Duration = Duration::from_secs(5 * 60);

pub const START_SERVICE: Verb = Verb {
    names: &["start-service", "startservice"],
    usage: "INTENT",
    summary: "Start a service.",
    run: |args, io| start_service(args, io, false),
};

pub const START_FOREGROUND_SERVICE: Verb = Verb {
    names: &["start-foreground-service", "startforegroundservice", "start-fg-service"],
    usage: "INTENT",
    summary: "Start a service that has to go to the foreground.",
    run: |args, io| start_service(args, io, true),
};

pub const STOP_SERVICE: Verb = Verb {
    names: &["stop-service", "stopservice"],
    usage: "INTENT",
    summary: "Stop a service.",
    run: stop_service,
};

pub const BROADCAST: Verb = Verb {
    names: &["broadcast"],
    usage: "[--receiver-permission PERMISSION] [--async] INTENT",
    summary: "Send an ordered broadcast and print its result. --async: a normal one, with no wait.",
    run: broadcast,
};

fn start_service(args: &[&str], io: &mut ShellIo, for_foreground: bool) -> Result<(), Failure> {
    let (intent, caller) =
        (with_content_type(intent_args::parse(args, |_, _| Ok(false))?), caller());
    say!(io.out, "Starting service: {intent}");
    sys::mark(Phase::Resolve);
    match server::with(|state| state.managers.services().start(caller, intent, for_foreground)) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(Failure::new(format_args!("Not found; no service started.\nThere is {error}")))
        }
        outcome => Ok(outcome.map(drop)?),
    }
}

fn stop_service(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (intent, caller) =
        (with_content_type(intent_args::parse(args, |_, _| Ok(false))?), caller());
    say!(io.out, "Stopping service: {intent}");
    if !server::with(|state| state.managers.services().stop(caller, &intent))? {
        return Err(Failure::new("Service not stopped: was not running."));
    }
    say!(io.out, "Service stopped");
    Ok(())
}

fn broadcast(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (mut options, mut waits) = (BroadcastOptions::default(), true);
    let intent = intent_args::parse(args, |option, words| {
        match option {
            "--receiver-permission" => options = BroadcastOptions::requiring(words.value()?),
            "--async" => waits = false,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let intent = with_content_type(intent);
    say!(io.out, "Broadcasting: {intent}");
    warn_of_slips(&intent, &mut io.err);
    let caller = caller();
    sys::mark(Phase::Resolve);
    if !waits {
        server::with(|state| state.managers.broadcasts().send(caller, intent, &options, None))?;
        say!(io.out, "Broadcast sent without waiting for result");
        return Ok(());
    }

    let (id, sent) = server::with(|state| {
        state.waiting.last_broadcast += 1;
        let id = Registration(state.waiting.last_broadcast);
        state.waiting.broadcasts.insert(id, None);
        let ordered = Some(Ordered { result_to: Some(id), ..Ordered::default() });
        (id, state.managers.broadcasts().send(caller, intent, &options, ordered))
    });
    let result =
        sent.map(|()| server::wait_for(PATIENCE, |state| state.waiting.broadcasts[&id].clone()));
    server::with(|state| state.waiting.broadcasts.remove(&id));
    let result = result?.ok_or_else(|| Failure::new("The broadcast is still under way"))?;
    print_result(&result, &mut io.out);
    Ok(())
}

/// A broadcast for nobody is no error, but the user may have expected somebody.
fn warn_of_slips(intent: &Intent, err: &mut String) {
    for name in server::with(|state| state.managers.broadcasts().passed_by(intent)) {
        say!(err, "Warning: the app of {name} is stopped; see --include-stopped-packages");
    }
    if let Some(name) = intent.component()
        && server::with(|state| state.managers.packages().get::<ReceiverInfo>(name).is_none())
    {
        say!(err, "Warning: {name} is no enabled receiver in its AndroidManifest.xml");
    }
}

fn print_result(BroadcastResult { code, data, extras, .. }: &BroadcastResult, out: &mut String) {
    let _ = write!(out, "Broadcast completed: result={code}");
    if let Some(data) = data {
        let _ = write!(out, ", data=\"{data}\"");
    }
    if !extras.is_empty() {
        let _ = write!(out, ", extras: {extras}");
    }
    out.push('\n');
}
