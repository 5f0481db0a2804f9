//! A running script: its streams, and the ways in which it can be stopped.

use crate::commands::{self, Failure, Result};
use crate::uart::console;
use alloc::{collections::VecDeque, format, string::String, sync::Arc, vec::Vec};
use link::{Origin, Stream};
use rt::sync::{Condvar, Mutex};
use shell::console::{JobId, NoDecoder};
use shell::eval::{Commands, Outcome};
use shell::{script::Script, status};
use sys::{Instant, Pid};

/// Bytes that one `$(...)` may stand for, and that are asked of the host at once.
pub const MAX_HELD: usize = 64 << 10;

pub struct Job {
    id: JobId,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    cancelled: bool,
    program: Option<Pid>,
    input: VecDeque<u8>,
    input_ended: bool,
    /// The output of the innermost `$(...)`.
    captured: Option<Vec<u8>>,
    /// One of them has lost output, so nothing more may run.
    overflowed: bool,
    /// A line of its input is being run.
    reading_commands: bool,
}

impl Job {
    pub fn new(id: JobId) -> Self {
        Self { id, state: Mutex::default(), changed: Condvar::new() }
    }

    pub fn run_script(self: &Arc<Self>, text: &str, status: u8) -> Outcome {
        match text.parse::<Script>() {
            Ok(script) => script.run(&Running(self), status),
            Err(error) => {
                self.complain(&format!("sh: syntax error: {error}\n"));
                Outcome::Done(status::SYNTAX)
            }
        }
    }

    pub fn cancel(&self) {
        let mut state = self.state.lock();
        state.cancelled = true;
        state.program.map(sys::kill);
        self.changed.notify_all();
    }

    pub fn check(&self) -> Result {
        if self.state.lock().cancelled { Err(Failure::Status(status::INTERRUPTED)) } else { Ok(()) }
    }

    pub fn sleep_until(&self, deadline: Instant) -> Result {
        drop(self.changed.wait_while(self.state.lock(), deadline, |state| !state.cancelled));
        self.check()
    }

    /// Names the process that is to die with the job.
    pub fn set_program(&self, program: Option<Pid>) {
        let mut state = self.state.lock();
        state.program = program;
        program.filter(|_| state.cancelled).map(sys::kill);
    }

    /// Returns what it was before.
    pub fn set_reading_commands(&self, reading: bool) -> bool {
        core::mem::replace(&mut self.state.lock().reading_commands, reading)
    }

    pub fn print(&self, bytes: impl AsRef<[u8]>) -> Result {
        let (bytes, mut state) = (bytes.as_ref(), self.state.lock());
        match &mut state.captured {
            Some(captured) if captured.len() + bytes.len() > MAX_HELD => {
                state.overflowed = true;
                return Err(Failure::Status(status::FAILURE));
            }
            Some(captured) => {
                captured.extend_from_slice(bytes);
                drop(state);
            }
            None => {
                drop(state);
                self.show(Stream::Stdout, bytes);
            }
        }
        self.check()
    }

    pub fn complain(&self, bytes: &(impl AsRef<[u8]> + ?Sized)) {
        self.show(Stream::Stderr, bytes.as_ref());
    }

    /// In pieces, so that the console is never held for long.
    fn show(&self, stream: Stream, bytes: &[u8]) {
        for piece in bytes.chunks(link::MAX_PAYLOAD) {
            console(|console| console.output(self.id, stream, piece));
        }
    }

    pub fn print_kernel_record(&self, origin: Origin, record: &[u8]) -> Result<(), NoDecoder> {
        if self.state.lock().captured.is_some() {
            return Err(NoDecoder);
        }
        console(|console| console.kernel_log(self.id, origin, record))
    }

    pub fn give_input(&self, bytes: &[u8]) {
        let mut state = self.state.lock();
        state.input.extend(bytes);
        state.input_ended |= bytes.is_empty();
        self.changed.notify_all();
    }

    /// Runs `body` with a terminal's keys as the input.
    pub fn with_keys<T>(&self, body: impl FnOnce() -> T) -> T {
        console(|console| console.set_takes_keys(self.id, true));
        let result = body();
        console(|console| console.set_takes_keys(self.id, false));
        result
    }

    /// Whether there is input by `deadline`.
    pub fn has_input_by(&self, deadline: Instant) -> bool {
        !self
            .changed
            .wait_while(self.state.lock(), deadline, |it| it.input.is_empty())
            .input
            .is_empty()
    }

    /// Waits for up to `limit` bytes of input. None at all is its end.
    pub fn read(&self, limit: usize) -> Result<Vec<u8>> {
        let starved = |it: &mut State| it.input.is_empty() && !it.input_ended && !it.cancelled;
        if starved(&mut self.state.lock()) {
            console(|console| console.want(self.id, MAX_HELD as u32));
        }
        let mut state = self.changed.wait_while(self.state.lock(), Instant::NEVER, starved);
        let len = limit.min(state.input.len());
        let bytes = state.input.drain(..len).collect();
        drop(state);
        self.check().map(|()| bytes)
    }
}

struct Running<'a>(&'a Arc<Job>);

impl Commands for Running<'_> {
    fn run(&self, name: &str, args: &[&str], status: u8) -> Outcome {
        let job = self.0;
        if job.state.lock().overflowed {
            job.complain(&format!("sh: $(...) stands for at most {MAX_HELD} bytes\n"));
            return Outcome::Exit(status::FAILURE);
        }
        match job.check().and_then(|()| commands::run(job, name, args, status)) {
            _ if job.check().is_err() => Outcome::Exit(status::INTERRUPTED),
            Ok(()) => Outcome::Done(status::SUCCESS),
            Err(Failure::Status(status)) => Outcome::Done(status),
            Err(Failure::Exit(status)) => Outcome::Exit(status),
            Err(Failure::Because(why)) => {
                job.complain(&format!("{name}: {why}\n"));
                Outcome::Done(status::FAILURE)
            }
        }
    }

    fn capture(&self, body: &mut dyn FnMut()) -> String {
        let outer = self.0.state.lock().captured.replace(Vec::new());
        body();
        let captured = core::mem::replace(&mut self.0.state.lock().captured, outer);
        String::from_utf8_lossy(&captured.unwrap_or_default()).into()
    }
}

/// A job's streams, for a service or a program to use. The function says which job.
pub struct Streams<F>(pub F);

impl<F: Fn() -> Option<Arc<Job>> + Send + Sync + 'static> binder::ShellStreams for Streams<F> {
    fn read(&self, limit: usize) -> binder::Result<Vec<u8>> {
        let job = self.0().ok_or(binder::Error::PermissionDenied)?;
        job.read(limit).map_err(|_| binder::Error::Failed)
    }

    fn write(&self, out: &[u8], err: &[u8]) -> binder::Result<()> {
        let job = self.0().ok_or(binder::Error::PermissionDenied)?;
        job.print(out).map(|()| job.complain(err)).map_err(|_| binder::Error::Failed)
    }
}
