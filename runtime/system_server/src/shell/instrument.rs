//! `am instrument`: runs an app's own tests in its process, and prints what they report.

use super::{Failure, say};
use crate::server::{self, State};
use alloc::{format, string::String, vec::Vec};
use binder::{Exception, ShellIo, Status};
use core::{mem, time::Duration};
use managers::Caller;
use managers::processes::ProcessId;
use morula_api::{Bundle, ComponentName, ResultCode};

/// What a run may have reported that the shell has yet to print.
const MAX_UNPRINTED_BYTES: usize = 1 << 20;
/// How often a wait looks whether the user has interrupted it.
const INTERRUPT_CHECK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Default)]
struct Options {
    wait: bool,
    raw: bool,
    keep_process: bool,
}

/// The runs under way, and those that have ended and are yet to be printed.
#[derive(Default)]
pub struct Runs(Vec<Run>);

struct Run {
    process: ProcessId,
    /// Until the process has been sent them.
    runner: Option<(ComponentName, Bundle)>,
    options: Options,
    unprinted: String,
    passed: Option<bool>,
}

pub fn instrument(mut args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (mut options, mut arguments) = (Options::default(), Bundle::new());
    let runner = loop {
        match args {
            ["-w", ..] => options.wait = true,
            ["-r", ..] => options.raw = true,
            ["--no-restart", ..] => options.keep_process = true,
            ["-e", name, value, ..] => {
                arguments.put(name, *value);
                args = &args[2..];
            }
            [runner] if !runner.starts_with('-') => break *runner,
            _ => return Err(Failure::Usage),
        }
        args = &args[1..];
    };
    let process = server::with(|state| state.start_run(runner, arguments, options))?;
    if options.wait { follow(process, io) } else { Ok(()) }
}

fn follow(process: ProcessId, io: &mut ShellIo) -> Result<(), Failure> {
    loop {
        server::wait_for(INTERRUPT_CHECK, |state| {
            let mut own = state.runs.0.iter().filter(|run| run.process == process);
            own.all(|run| run.passed.is_some() || !run.unprinted.is_empty()).then_some(())
        });
        let passed = server::with(|state| {
            let run = state.runs.of(process)?;
            io.out += &mem::take(&mut run.unprinted);
            run.passed
        });
        if passed.is_some() || io.flush().is_err() {
            server::with(|state| state.runs.stop_following(process));
            return (passed == Some(true))
                .then_some(())
                .ok_or_else(|| Failure::new("The instrumentation did not succeed"));
        }
    }
}

impl Runs {
    fn of(&mut self, process: ProcessId) -> Option<&mut Run> {
        self.0.iter_mut().find(|run| run.process == process)
    }

    fn stop_following(&mut self, process: ProcessId) {
        self.of(process).into_iter().for_each(|run| run.options.wait = false);
        self.tidy();
    }

    fn tidy(&mut self) {
        self.0.retain(|run| run.options.wait || run.passed.is_none());
        server::wake_waiters();
    }

    pub fn process_gone(&mut self, process: ProcessId) {
        if let Some(run) = self.of(process).filter(|run| run.passed.is_none()) {
            run.end(ResultCode::CANCELED, &Bundle::new().with("shortMsg", "Process crashed."));
            self.tidy();
        }
    }
}

impl Run {
    /// Android's lines: each entry after `prefix`, and then the code.
    fn print(&mut self, (prefix, code_label): (&str, &str), code: i32, report: &Bundle) {
        match report.get_str("stream").filter(|_| !self.options.raw) {
            _ if !self.options.wait => {}
            Some(stream) => self.unprinted += stream,
            None => {
                report
                    .iter()
                    .for_each(|(key, value)| say!(self.unprinted, "{prefix}: {key}={value}"));
                say!(self.unprinted, "{code_label}: {code}");
            }
        }
    }

    fn end(&mut self, code: ResultCode, results: &Bundle) {
        self.print(("INSTRUMENTATION_RESULT", "INSTRUMENTATION_CODE"), code.0, results);
        self.passed = Some(code == ResultCode::OK);
    }
}

impl State {
    /// `name` is the runner, or a package that has only one.
    fn start_run(
        &mut self,
        name: &str,
        arguments: Bundle,
        options: Options,
    ) -> Result<ProcessId, Failure> {
        let packages = self.managers.packages();
        let runner = match (name.parse(), packages.instrumentations(name)) {
            (Ok(name), _) => packages.instrumentation(&name),
            (Err(_), [only]) => Some(only),
            (Err(_), _) => None,
        };
        let runner = runner.ok_or_else(|| {
            Failure::new(format!("Unable to find instrumentation info for: {name}"))
        })?;
        let package = runner.name.package();
        let application = packages.application(package).filter(|_| packages.is_enabled(package));
        let application =
            application.ok_or_else(|| Failure::new(format!("{package} is disabled")))?.clone();
        if *runner.target_package != *package {
            return Err(Failure::new(
                "A process holds one app's code, so the targetPackage must be the runner's own",
            ));
        }
        let runner = Some((runner.name.clone(), arguments));
        if !options.keep_process {
            self.managers.force_stop(application.uid);
        }
        let process = self.managers.instrument(&application);
        if self.runs.of(process).is_some() {
            return Err(Failure::new(format!("{} is running tests already", application.package)));
        }
        self.runs.0.push(Run { process, runner, options, unprinted: String::new(), passed: None });
        if self.managers.processes()[process].attached {
            self.send_runner(process);
        }
        Ok(process)
    }

    /// Starts the run that waits for `process`, if one does.
    pub fn send_runner(&mut self, process: ProcessId) {
        if let Some((runner, arguments)) = self.runs.of(process).and_then(|run| run.runner.take()) {
            self.call(process, |app| app.schedule_instrumentation(&runner, &arguments));
        }
    }

    pub fn instrumentation_status(
        &mut self,
        caller: Caller,
        code: i32,
        status: &Bundle,
    ) -> Result<(), Status> {
        let run = self.run_of(caller)?;
        if run.unprinted.len() > MAX_UNPRINTED_BYTES {
            return Err(Status::new(Exception::IllegalState, "too much is waiting to be printed"));
        }
        run.print(("INSTRUMENTATION_STATUS", "INSTRUMENTATION_STATUS_CODE"), code, status);
        server::wake_waiters();
        Ok(())
    }

    pub fn finish_instrumentation(
        &mut self,
        caller: Caller,
        code: ResultCode,
        results: &Bundle,
    ) -> Result<(), Status> {
        let run = self.run_of(caller)?;
        run.end(code, results);
        let (process, keep_process) = (run.process, run.options.keep_process);
        self.runs.tidy();
        if keep_process {
            self.managers.end_instrumentation(process);
        } else {
            self.managers.force_stop(caller.uid);
        }
        Ok(())
    }

    fn run_of(&mut self, caller: Caller) -> Result<&mut Run, Status> {
        let process = self.managers.processes().by_pid(caller.pid);
        let run =
            process.and_then(|process| self.runs.of(process)).filter(|run| run.passed.is_none());
        run.ok_or_else(|| Status::new(Exception::Security, "the process is not running tests"))
    }
}
