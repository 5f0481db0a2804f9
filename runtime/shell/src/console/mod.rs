//! The shell's end of the serial line: who is listening, and what each has running.
//!
//! Commands run elsewhere, as jobs. To interrupt a job is to forget it, so the prompt comes back at
//! once even if the job is stuck in a call to a hung service.

mod outlet;
mod session;

use crate::eval::Outcome;
use alloc::collections::BTreeMap;
use alloc::string::String;
use link::{Channel, Decoder, Event, Farewell, Frame, Message, Origin, Platform, Stream};
use outlet::{Mode, Outlet};
use session::{Fate, Session};

/// One run of a script or of a typed line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct JobId {
    channel: Channel,
    number: u64,
}

/// There is no thread for another job.
#[derive(Clone, Copy, Debug)]
pub struct NoThread;

/// Only the host can decode the kernel's log, and the job's terminal is a plain one.
#[derive(Clone, Copy, Debug)]
pub struct NoDecoder;

/// What the console drives.
pub trait Port {
    /// Sends bytes down the line.
    fn write(&mut self, bytes: &[u8]);

    /// Starts a job, which is to end in [`Console::finish`]. `status` is its `$?`.
    fn start(&mut self, job: JobId, script: String, status: u8) -> Result<(), NoThread>;

    /// Gives a job input that it has asked for with [`Console::want`]. None at all is its end.
    fn input(&mut self, job: JobId, bytes: &[u8]);

    /// Asks a job to stop. Nothing more of it will be shown.
    fn cancel(&mut self, job: JobId);
}

/// The channel under which the plain terminal's session is kept. No host can open it.
const PLAIN: Channel = Channel::CONTROL;

/// The line, and all sessions on it.
pub struct Console<P> {
    decoder: Decoder,
    sessions: Sessions<P>,
}

struct Sessions<P> {
    outlet: Outlet<P>,
    open: BTreeMap<Channel, Session>,
    platform: Platform,
    build_id: u64,
}

impl<P: Port> Console<P> {
    /// Starts as a plain terminal, which first runs `script` if there is one.
    pub fn new(port: P, platform: Platform, build_id: u64, script: Option<String>) -> Self {
        let outlet = Outlet::new(port);
        let mut sessions = Sessions { outlet, open: BTreeMap::new(), platform, build_id };
        sessions.become_plain(script);
        Self { decoder: Decoder::default(), sessions }
    }

    /// The port that it was given.
    pub fn port(&mut self) -> &mut P {
        &mut self.sessions.outlet.port
    }

    /// Takes bytes from the line.
    pub fn receive(&mut self, bytes: &[u8]) {
        let (sessions, mut last) = (&mut self.sessions, None);
        for &byte in bytes {
            let Some(event) = self.decoder.push(byte) else { continue };
            match (sessions.outlet.mode, event) {
                (_, Event::Frame(Frame { message: Message::Hello { nonce }, .. })) => {
                    sessions.welcome(nonce);
                    last = None;
                }
                (Mode::Plain, Event::Text(key)) => sessions.handle(PLAIN, Message::Input(&[key])),
                // No frame holds a line ending, so the host has gone and a person has pressed Enter.
                (_, Event::Text(b'\r' | b'\n')) => sessions.become_plain(None),
                (Mode::Framed { .. }, Event::Frame(Frame { sequence, channel, message })) => {
                    last = Some(sequence);
                    match (channel, message) {
                        (_, Message::Goodbye(_)) => sessions.become_plain(None),
                        (Channel::CONTROL, _) => {}
                        _ => sessions.handle(channel, message),
                    }
                }
                // Going on could run a command that has lost a piece.
                (Mode::Framed { .. }, _) => sessions.hang_up(Farewell::Damaged),
                (Mode::Plain | Mode::HungUp, _) => {}
            }
        }
        if let Some(sequence) = last {
            sessions.outlet.send(Channel::CONTROL, Message::Ack(sequence));
        }
    }

    /// Shows a job's output.
    pub fn output(&mut self, job: JobId, stream: Stream, bytes: &[u8]) {
        if let Some((session, outlet)) = self.sessions.running(job) {
            session.print(outlet, stream, bytes);
        }
    }

    /// Has the host show a record of the kernel's log among a job's output.
    pub fn kernel_log(
        &mut self,
        job: JobId,
        origin: Origin,
        record: &[u8],
    ) -> Result<(), NoDecoder> {
        if job.channel == PLAIN {
            return Err(NoDecoder);
        }
        if let Some((_, outlet)) = self.sessions.running(job) {
            outlet.send(job.channel, Message::KernelLog(origin, record));
        }
        Ok(())
    }

    /// Asks for up to `len` bytes of a job's input, unless some are still on their way.
    pub fn want(&mut self, job: JobId, len: u32) {
        if let Some((session, outlet)) = self.sessions.running(job) {
            session.want(outlet, job, len);
        }
    }

    /// Says whether a job's input is its terminal's keys, all but Ctrl-C.
    pub fn set_takes_keys(&mut self, job: JobId, takes: bool) {
        if let Some((session, _)) = self.sessions.running(job) {
            session.give_keys_to(takes.then_some(job));
        }
    }

    /// Hears that a job has ended.
    pub fn finish(&mut self, job: JobId, outcome: Outcome) {
        if let Some((session, outlet)) = self.sessions.running(job) {
            let fate = session.finish(outlet, outcome);
            self.sessions.settle(job.channel, fate);
        }
    }

    /// Ends all sessions, and tells the host why.
    pub fn hang_up(&mut self, why: Farewell) {
        self.sessions.hang_up(why);
    }
}

impl<P: Port> Sessions<P> {
    fn running(&mut self, job: JobId) -> Option<(&mut Session, &mut Outlet<P>)> {
        let session = self.open.get_mut(&job.channel).filter(|session| session.runs(job))?;
        Some((session, &mut self.outlet))
    }

    fn handle(&mut self, channel: Channel, message: Message) {
        let session = self.open.entry(channel).or_insert_with(|| Session::new(channel));
        let fate = session.handle(&mut self.outlet, message);
        self.settle(channel, fate);
    }

    fn settle(&mut self, channel: Channel, fate: Fate) {
        match fate {
            Fate::Continues => {}
            Fate::Ended(_) if channel == PLAIN => self.become_plain(None),
            Fate::Ended(status) => {
                self.open.remove(&channel);
                self.outlet.send(channel, Message::Exit(status));
            }
        }
    }

    fn switch_to(&mut self, mode: Mode) {
        for mut session in core::mem::take(&mut self.open).into_values() {
            session.cancel(&mut self.outlet);
        }
        self.outlet.mode = mode;
    }

    fn become_plain(&mut self, script: Option<String>) {
        self.switch_to(Mode::Plain);
        let mut session = Session::new(PLAIN);
        session.become_terminal(&mut self.outlet, 0, script);
        self.open.insert(PLAIN, session);
    }

    fn welcome(&mut self, nonce: u32) {
        if self.outlet.mode != (Mode::Framed { nonce }) {
            self.switch_to(Mode::Framed { nonce });
        }
        let Self { platform, build_id, .. } = *self;
        let welcome = Message::Welcome { nonce, version: link::VERSION, platform, build_id };
        self.outlet.send(Channel::CONTROL, welcome);
    }

    fn hang_up(&mut self, why: Farewell) {
        self.outlet.send(Channel::CONTROL, Message::Goodbye(why));
        self.switch_to(Mode::HungUp);
    }
}
