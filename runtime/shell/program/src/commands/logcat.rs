//! Reading and writing the kernel's two logs.

use super::{Call, Failure, Result};
use crate::job::Job;
use alloc::string::ToString;
use alloc::{collections::VecDeque, format, vec::Vec};
use core::time::Duration;
use link::{LogLines, Origin, Printable};
use shell::logcat::{self, Action, Request};
use sys::log::{Buffer, Cursor, Header, Level};
use sys::{Instant, Pid};

/// A reader sleeps on one log. This often, it looks at the other, and at whether it is to stop.
const GLANCE: Duration = Duration::from_millis(200);

struct Record {
    buffer: Buffer,
    header: Header,
    bytes: Vec<u8>,
}

impl Record {
    fn tag_and_message(&self) -> (&[u8], &[u8]) {
        match self.buffer {
            Buffer::Main => self.bytes.split_at(self.bytes.len().min(self.header.tag_len.into())),
            Buffer::Kernel => (b"kernel", &self.bytes),
        }
    }

    fn print(&self, job: &Job) -> Result {
        let Header { time, pid, tid, level, .. } = self.header;
        let micros = rt::time::since_power_on(time).as_micros() as u64;
        let origin = Origin { micros, pid: pid.0, tid: tid.0 };
        let (level, (tag, message)) = (logcat::letter(level), self.tag_and_message());
        match self.buffer {
            Buffer::Main => job.print(LogLines { origin, level, tag, message }.to_string()),
            Buffer::Kernel => job.print_kernel_record(origin, message).map_err(|_| {
                Failure::Because("only `morula console` can decode the kernel's log".into())
            }),
        }
    }
}

/// One log, read a record ahead.
struct Reader {
    buffer: Buffer,
    cursor: Cursor,
    ahead: Option<Record>,
}

impl Reader {
    fn new(buffer: Buffer) -> Self {
        Self { buffer, cursor: Cursor::default(), ahead: None }
    }

    fn peek(&mut self, deadline: Instant) -> Option<Instant> {
        if self.ahead.is_none() {
            let (buffer, mut bytes) = (self.buffer, [0; sys::limits::LOG_RECORD_BYTES]);
            let header = sys::log_read(buffer, &mut self.cursor, &mut bytes, deadline).ok()?;
            self.ahead = Some(Record { buffer, header, bytes: bytes[..header.len.into()].into() });
        }
        self.ahead.as_ref().map(|record| record.header.time)
    }
}

/// The records written until now, oldest first. However fast more come, it ends.
fn so_far(readers: &mut [Reader]) -> impl Iterator<Item = Record> {
    let now = sys::now();
    core::iter::from_fn(move || {
        let waiting = readers.iter_mut().filter_map(|it| Some((it.peek(Instant::PAST)?, it)));
        let (time, oldest) = waiting.min_by_key(|(time, _)| *time)?;
        oldest.ahead.take_if(|_| time <= now)
    })
}

pub fn logcat(call: &Call) -> Result {
    let request = Request::parse(call.args)?;
    if request.action == Action::Clear {
        return Ok(request.buffers.into_iter().try_for_each(sys::log_clear)?);
    }
    let mut readers: Vec<_> = request.buffers.iter().copied().map(Reader::new).collect();
    let shown = |it: &Record| request.shows(it.header.pid, it.tag_and_message().0, it.header.level);
    if let Action::Tail(count) = request.action {
        let mut last = VecDeque::new();
        for record in so_far(&mut readers).filter(shown) {
            last.push_back(record);
            last.drain(..last.len().saturating_sub(count));
        }
        return last.iter().take(request.max_count).try_for_each(|record| record.print(call.job));
    }
    let mut left = request.max_count;
    loop {
        for record in so_far(&mut readers).filter(shown).take(left) {
            record.print(call.job)?;
            left -= 1;
        }
        if request.action == Action::Dump || left == 0 {
            return Ok(());
        }
        readers[0].peek(rt::time::after(GLANCE));
        call.job.check()?;
    }
}

/// A program that fails says why in the log.
pub fn show_errors_of(job: &Job, pid: Pid) {
    let is_error = |it: &Record| it.header.pid == pid && it.header.level >= Level::Error as u8;
    for record in so_far(&mut [Reader::new(Buffer::Main)]).filter(is_error) {
        let (tag, message) = record.tag_and_message();
        for line in message.split(|&byte| byte == b'\n') {
            job.complain(&format!("{}: {}\n", Printable(tag), Printable(line)));
        }
    }
}

pub fn log(call: &Call) -> Result {
    let (mut level, mut tag, mut words) = (Level::Info, "log", call.args);
    loop {
        match words {
            ["-p", letter, ..] if let Some(named) = logcat::level(letter) => level = named,
            ["-t", name, ..] => tag = name,
            [] | ["-p" | "-t", ..] => return call.usage(),
            _ => break,
        }
        words = &words[2..];
    }
    sys::log_write(level, tag.as_bytes(), words.join(" ").as_bytes());
    Ok(())
}
