//! One listener: a terminal, or a host that sends scripts.

use super::outlet::Outlet;
use super::{JobId, NoThread, Port};
use crate::editor::{Editor, Entry, INTERRUPT, MAX_LINE, PROMPT};
use crate::{eval::Outcome, status};
use alloc::{collections::VecDeque, format, string::String, vec::Vec};
use core::{fmt::Display, mem};
use link::{Channel, MAX_SCRIPT, Message, Stream};

const MAX_TYPED_AHEAD: usize = 64 << 10;

#[must_use]
pub enum Fate {
    Continues,
    Ended(u8),
}

pub struct Session {
    channel: Channel,
    job: Option<JobId>,
    status: u8,
    /// The script so far.
    script: Vec<u8>,
    /// Bytes of input that the job has asked for and not been given.
    wanted: usize,
    /// Only a terminal has one.
    editor: Option<Editor>,
    /// Keys that wait for the job to end.
    typed_ahead: VecDeque<u8>,
    /// The job that gets a terminal's keys as they come.
    has_keys: Option<JobId>,
    /// The job's output has not ended its last line.
    mid_line: bool,
}

impl Session {
    pub fn new(channel: Channel) -> Self {
        Self {
            channel,
            job: None,
            status: status::SUCCESS,
            script: Vec::new(),
            wanted: 0,
            editor: None,
            typed_ahead: VecDeque::new(),
            has_keys: None,
            mid_line: false,
        }
    }

    pub fn runs(&self, job: JobId) -> bool {
        self.job == Some(job)
    }

    pub fn handle(&mut self, out: &mut Outlet<impl Port>, message: Message) -> Fate {
        match message {
            Message::Script(piece) if self.script.len() <= MAX_SCRIPT => self.script.extend(piece),
            Message::Run => {
                self.cancel(out);
                self.run_script(out);
            }
            Message::Terminal { columns } => {
                self.cancel(out);
                self.become_terminal(out, columns, None);
            }
            Message::Input(keys) if self.editor.is_some() => {
                for &key in keys {
                    if let ended @ Fate::Ended(_) = self.press(out, key) {
                        return ended;
                    }
                }
            }
            Message::Input(bytes) if bytes.len() <= self.wanted => {
                self.wanted -= bytes.len();
                self.job.inspect(|&job| out.port.input(job, bytes));
            }
            Message::Close => {
                self.cancel(out);
                return Fate::Ended(self.status);
            }
            _ => {}
        }
        Fate::Continues
    }

    pub fn become_terminal(
        &mut self,
        out: &mut Outlet<impl Port>,
        columns: u16,
        script: Option<String>,
    ) {
        self.editor = Some(Editor::new(columns));
        match script {
            Some(script) => self.start(out, script),
            None => self.ready(out),
        }
    }

    pub fn print(&mut self, out: &mut Outlet<impl Port>, stream: Stream, bytes: &[u8]) {
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        out.print(self.channel, stream, bytes);
    }

    /// A terminal's keys are for the next line, so its jobs have no input unless they take them.
    pub fn want(&mut self, out: &mut Outlet<impl Port>, job: JobId, len: u32) {
        if self.editor.is_some() {
            if self.has_keys != Some(job) {
                out.port.input(job, b"");
            }
        } else if self.wanted == 0 {
            self.wanted = len as usize;
            out.send(self.channel, Message::Want(len));
        }
    }

    pub fn give_keys_to(&mut self, job: Option<JobId>) {
        self.has_keys = job;
    }

    pub fn cancel(&mut self, out: &mut Outlet<impl Port>) {
        if let Some(job) = self.job.take() {
            out.port.cancel(job);
            self.status = status::INTERRUPTED;
        }
    }

    pub fn finish(&mut self, out: &mut Outlet<impl Port>, outcome: Outcome) -> Fate {
        self.job = None;
        match outcome {
            Outcome::Done(status) => self.status = status,
            Outcome::Exit(status) => return Fate::Ended(status),
        }
        self.ready(out);
        self.edit(out)
    }

    fn press(&mut self, out: &mut Outlet<impl Port>, key: u8) -> Fate {
        if self.job.is_some() && key == INTERRUPT {
            self.cancel(out);
            self.typed_ahead.clear();
            self.print(out, Stream::Stdout, b"^C\n");
            self.ready(out);
        } else if let Some(job) = self.job.filter(|&job| self.has_keys == Some(job)) {
            out.port.input(job, &[key]);
        } else if self.typed_ahead.len() < MAX_TYPED_AHEAD {
            self.typed_ahead.push_back(key);
        } else if let Some(last) = self.typed_ahead.back_mut() {
            // Keys are being lost, so the line that they belong to must not run.
            *last = INTERRUPT;
        }
        self.edit(out)
    }

    /// Gives the editor the keys that wait, until a job starts.
    fn edit(&mut self, out: &mut Outlet<impl Port>) -> Fate {
        while let (None, Some(editor)) = (self.job, &mut self.editor)
            && let Some(key) = self.typed_ahead.pop_front()
        {
            let mut echo = String::new();
            let entry = editor.push(key, &mut echo);
            out.print(self.channel, Stream::Stdout, echo.as_bytes());
            match entry {
                None => {}
                Some(Entry::Line(line)) if !line.is_empty() => self.start(out, line),
                Some(Entry::Line(_) | Entry::Cancelled) => self.ready(out),
                Some(Entry::TooLong) => {
                    self.refuse(out, format_args!("a line has at most {MAX_LINE} characters"));
                }
                Some(Entry::EndOfInput) => return Fate::Ended(self.status),
            }
        }
        Fate::Continues
    }

    fn run_script(&mut self, out: &mut Outlet<impl Port>) {
        match String::from_utf8(mem::take(&mut self.script)) {
            Ok(script) if script.len() <= MAX_SCRIPT => self.start(out, script),
            _ => self.refuse(out, format_args!("a script is at most {MAX_SCRIPT} bytes of UTF-8")),
        }
    }

    fn start(&mut self, out: &mut Outlet<impl Port>, script: String) {
        self.wanted = 0;
        match out.start(self.channel, script, self.status) {
            Ok(job) => self.job = Some(job),
            Err(NoThread) => self.refuse(out, "cannot start a thread for the command"),
        }
    }

    fn refuse(&mut self, out: &mut Outlet<impl Port>, why: impl Display) {
        self.print(out, Stream::Stderr, format!("sh: {why}\n").as_bytes());
        self.status = status::SYNTAX;
        self.ready(out);
    }

    /// Says that the next command may come.
    fn ready(&mut self, out: &mut Outlet<impl Port>) {
        let new_row = if mem::take(&mut self.mid_line) { "\n" } else { "" };
        match self.editor {
            Some(_) => {
                out.print(self.channel, Stream::Stdout, [new_row, PROMPT].concat().as_bytes())
            }
            None => out.send(self.channel, Message::Done(self.status)),
        }
    }
}
