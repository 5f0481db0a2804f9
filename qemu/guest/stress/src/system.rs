//! Giving the system commands, and looking at it.

use crate::Result;
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc, vec::Vec};
use binder::{Error, ShellStreams};
use core::time::Duration;
use link::Printable;
use rt::sync::Mutex;
use sys::log::{Buffer, Cursor, Header};
use sys::{ExitStatus, Instant, Pid, ProcessInfo, SystemInfo, Uid};

/// Longer than any of the system's own deadlines, so what takes this long has hung.
const PATIENCE: Duration = Duration::from_secs(90);
const LOG_TAIL: usize = 150;

/// Writes lines for the host, each as `stress KIND TEXT`.
pub fn say(kind: &str, text: &str) {
    let lines: String = text.lines().map(|line| format!("\nstress {kind} {line}\n")).collect();
    let mut bytes = lines.as_bytes();
    while let (1.., Ok(len)) = (bytes.len(), sys::console_write(bytes)) {
        bytes = &bytes[len..];
    }
}

/// Tries until it works, and gives the last complaint if it never does.
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let (deadline, mut pause) = (rt::time::after(PATIENCE), Duration::from_micros(200));
    loop {
        match attempt() {
            Err(_) if sys::now() < deadline => rt::thread::sleep(pause),
            result => return result,
        }
        pause = (pause * 2).min(Duration::from_millis(100));
    }
}

pub fn info() -> SystemInfo {
    sys::system_info().expect("this runs as root")
}

pub fn processes() -> impl Iterator<Item = ProcessInfo> {
    let next = |last: &ProcessInfo| sys::process_info(Pid(last.pid.0 + 1)).ok();
    core::iter::successors(sys::process_info(Pid::INIT).ok(), next)
}

pub fn name_of(process: &ProcessInfo) -> &str {
    process.name.as_str().rsplit('/').next().unwrap_or_default()
}

pub fn find(name: &str) -> Option<Pid> {
    processes().find(|process| name_of(process) == name).map(|process| process.pid)
}

#[derive(Clone, Default)]
struct Streams(Arc<Mutex<(Vec<u8>, String)>>);

impl ShellStreams for Streams {
    fn read(&self, limit: usize) -> binder::Result<Vec<u8>> {
        let input = &mut self.0.lock().0;
        Ok(input.drain(..limit.min(input.len())).collect())
    }

    fn write(&self, out: &[u8], err: &[u8]) -> binder::Result<()> {
        self.0.lock().1.extend([out, err].map(String::from_utf8_lossy));
        Ok(())
    }
}

/// Runs a command as the shell would, on a file of the image, and returns whether it succeeded and
/// what it printed. A service that is away is no fault, but one that does not answer is.
pub fn run(line: &str, input: Option<&str>) -> Result<(bool, String)> {
    let words: Vec<_> = line.split(' ').collect();
    let (name, args) = match words[0] {
        "content" => return run_program(&words).map(|succeeded| (succeeded, String::new())),
        "am" => ("activity", &words[1..]),
        "pm" => ("package", &words[1..]),
        "getprop" | "setprop" => ("property", &words[..]),
        "dumpsys" => (words[1], &words[2..]),
        service => (service, &words[1..]),
    };
    let Ok(Some(service)) = servicemanager::check(name) else {
        return Ok((false, format!("there is no service {name}")));
    };
    let streams = Streams::default();
    if let Some(path) = input {
        let read = || rt::boot::Archive::open().ok()?.find(path)?.read().ok();
        streams.0.lock().0 = read().ok_or(format!("cannot read {path}"))?;
    }
    let answer = binder::with_timeout(PATIENCE, || match words[0] {
        "dumpsys" => service.dump(args).map(|report| (true, report)),
        _ => (service.shell_command_on(args, streams.clone()))
            .map(|status| (status == 0, core::mem::take(&mut streams.0.lock().1))),
    });
    match answer {
        Err(Error::TimedOut) => Err(format!("`{line}` has hung")),
        answer => Ok(answer.unwrap_or_else(|error| (false, error.to_string()))),
    }
}

/// Runs a program of `/system/bin`, with nowhere to print, and returns whether it succeeded.
fn run_program(words: &[&str]) -> Result<bool> {
    let path = format!("/system/bin/{}", words[0]);
    let open = || rt::boot::Archive::open().ok()?.find(&path)?.memory().ok();
    let program = open().ok_or(format!("cannot read {path}"))?;
    let Ok(pid) = rt::process::spawn(&program, Uid::ROOT, words) else { return Ok(false) };
    match sys::wait(Some(pid), rt::time::after(PATIENCE)) {
        Ok((_, status)) => Ok(status == ExitStatus::Exited(0)),
        Err(_) => Err(format!("`{}` has hung", words.join(" "))),
    }
}

/// Runs a command that must succeed.
pub fn ok(line: &str) -> Result<String> {
    match run(line, None)? {
        (true, output) => Ok(output),
        (false, output) => Err(format!("`{line}` has failed: {output}")),
    }
}

pub fn await_boot() -> Result {
    eventually(|| match ok("getprop sys.boot_completed")?.trim() {
        "1" => ok("dumpsys activity processes").map(drop),
        _ => Err("boot does not complete".into()),
    })
}

pub fn await_home() -> Result {
    eventually(|| {
        let activities = ok("dumpsys activity activities")?;
        let mut resumed = activities.lines().filter(|line| line.contains("ResumedActivity"));
        let is_home = resumed.any(|line| line.contains("morula.launcher"));
        is_home.then_some(()).ok_or(format!("the launcher does not come back:\n{activities}"))
    })
}

/// The records of the main log from `cursor` on, each with its text.
pub fn log(cursor: &mut Cursor) -> impl Iterator<Item = (Header, String)> {
    let (mut bytes, end) = ([0; sys::limits::LOG_RECORD_BYTES], sys::now());
    core::iter::from_fn(move || {
        let header = sys::log_read(Buffer::Main, cursor, &mut bytes, Instant::PAST).ok()?;
        let (tag, message) = bytes[..header.len.into()].split_at(header.tag_len.into());
        Some((header, format!("{:5} {}: {}", header.pid, Printable(tag), Printable(message))))
    })
    .take_while(move |(header, _)| header.time <= end)
}

pub fn show_log() {
    let lines: Vec<_> = log(&mut Cursor::default()).map(|(_, line)| line).collect();
    lines[lines.len().saturating_sub(LOG_TAIL)..].iter().for_each(|line| say("log", line));
}
