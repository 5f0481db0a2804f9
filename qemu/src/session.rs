//! The host's end of the serial protocol.

use crate::kernel_log::KernelLog;
use crate::line::Wake;
use crate::{Deadline, Error, Line, Result};
use builder::{BuildId, SymbolStore};
use link::{Channel, Decoder, Encoder, Event, Farewell, Frame, Message, Platform, Stream, Window};
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::BorrowedFd;
use std::time::Duration;

/// Where [`Session::run`] runs its commands. The other channels are the caller's.
const COMMANDS: Channel = Channel(1);
/// How long the system may take from its shell's start to the end of boot.
const BOOT_SECONDS: u32 = 30;

/// What commands printed, and the status of the last.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub status: u8,
}

/// What ended a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its commands did, with this status.
    Exit(u8),
    /// The machine is switching off.
    PowerOff,
    /// The machine is restarting: [`Session::reconnect`].
    Reboot,
}

impl Ending {
    /// The status of the command that caused it.
    pub fn status(self) -> u8 {
        if let Self::Exit(status) = self { status } else { 0 }
    }
}

/// News from the system.
#[derive(Debug, PartialEq, Eq)]
pub enum Received {
    /// Output, with the kernel's log decoded in its place.
    Output(Channel, Stream, Vec<u8>),
    /// A channel has ended; or all have, if this is [`Channel::CONTROL`].
    Ended(Channel, Ending),
    /// Not news: the file that the caller asked to have watched can be read.
    Readable,
}

/// A conversation with the shell.
pub struct Session {
    /// For each call that takes no deadline.
    pub timeout: Option<Duration>,
    line: Line,
    symbols: SymbolStore,
    encoder: Encoder,
    decoder: Decoder,
    window: Window,
    /// Frames that wait for the window to open.
    held: VecDeque<(link::Sequence, Vec<u8>)>,
    nonce: u32,
    platform: Platform,
    kernel_log: KernelLog,
}

impl Session {
    /// Waits for the shell to answer, and switches the line to frames.
    pub fn connect(line: Line, symbols: SymbolStore, timeout: Option<Duration>) -> Result<Self> {
        let mut session = Self {
            timeout,
            line,
            kernel_log: KernelLog::new(&symbols, BuildId(0)),
            symbols,
            encoder: Encoder::default(),
            decoder: Decoder::default(),
            window: Window::default(),
            held: VecDeque::new(),
            nonce: RandomState::new().hash_one(()) as u32,
            platform: Platform::Hardware,
        };
        session.reconnect()?;
        Ok(session)
    }

    /// Starts afresh, as after a reboot or an error. Whatever still runs is ended.
    pub fn reconnect(&mut self) -> Result<()> {
        let deadline = Deadline::after(self.timeout);
        (self.window, self.held) = Default::default();
        self.nonce = self.nonce.wrapping_add(1);
        let (mut text, mut pause) = (Vec::new(), Duration::from_millis(20));
        // A greeting is lost if it comes before the kernel has set up the UART.
        while !deadline.has_passed() {
            let mut hello = Vec::new();
            self.encoder.encode(Channel::CONTROL, Message::Hello { nonce: self.nonce }, &mut hello);
            self.line.write(&hello);
            if self.await_welcome(&mut text, deadline.within(pause))? {
                return Ok(());
            }
            pause = (pause * 5 / 4).min(Duration::from_secs(1));
        }
        Err(Error::from_text(&text, Error::TimedOut))
    }

    fn await_welcome(&mut self, text: &mut Vec<u8>, deadline: Deadline) -> Result<bool> {
        loop {
            let byte = match self.line.wait(None, deadline)? {
                Wake::Byte(byte) => byte,
                Wake::Closed => return Err(Error::from_text(text, Error::Closed)),
                Wake::Deadline | Wake::Other => return Ok(false),
            };
            match self.decoder.push(byte) {
                Some(Event::Text(byte)) => text.push(byte),
                Some(Event::Frame(Frame {
                    message: Message::Welcome { nonce, version, platform, build_id },
                    ..
                })) if nonce == self.nonce => {
                    if version != link::VERSION {
                        return Err(Error::Version(version));
                    }
                    self.platform = platform;
                    self.kernel_log = KernelLog::new(&self.symbols, BuildId(build_id));
                    return Ok(true);
                }
                // What an earlier host left behind.
                _ => {}
            }
            self.line.check_for_panic(text)?;
        }
    }

    /// What the system runs on.
    pub fn platform(&self) -> Platform {
        self.platform
    }

    /// Waits until `sys.boot_completed` is 1.
    pub fn wait_for_boot(&mut self) -> Result<()> {
        match self.run(&format!("waitprop sys.boot_completed 1 {BOOT_SECONDS}"))?.status {
            0 => Ok(()),
            _ => Err(Error::NotBooted(self.run("logcat -d -b all")?.stdout)),
        }
    }

    /// Runs commands, and collects their output.
    pub fn run(&mut self, script: &str) -> Result<Output> {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let ending = self.stream(script, |stream, bytes| {
            if stream == Stream::Stdout { &mut stdout } else { &mut stderr }.extend(bytes);
            Ok(())
        });
        let [stdout, stderr] = [stdout, stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        match ending {
            Ok(ending) => Ok(Output { stdout, stderr, status: ending.status() }),
            Err(Error::TimedOut(_)) => Err(Error::TimedOut(stdout + &stderr)),
            Err(error) => Err(error),
        }
    }

    /// Runs commands, and hands their output to `sink` as it comes.
    pub fn stream(
        &mut self,
        script: &str,
        mut sink: impl FnMut(Stream, &[u8]) -> std::io::Result<()>,
    ) -> Result<Ending> {
        let deadline = Deadline::after(self.timeout);
        self.start(COMMANDS, script)?;
        loop {
            match self.receive(None, deadline)? {
                Received::Output(COMMANDS, stream, bytes) => sink(stream, &bytes)?,
                Received::Ended(COMMANDS | Channel::CONTROL, ending) => return Ok(ending),
                _ => {}
            }
        }
    }

    /// Starts commands on a free channel, without waiting for them.
    pub fn start(&mut self, channel: Channel, script: &str) -> Result<()> {
        if script.len() > link::MAX_SCRIPT {
            return Err(Error::ScriptTooLong(script.len()));
        }
        for piece in script.as_bytes().chunks(link::MAX_PAYLOAD) {
            self.send(channel, Message::Script(piece));
        }
        self.send(channel, Message::Run);
        Ok(())
    }

    /// Sends a message: now, or during a later [`Self::receive`] if the shell is behind.
    pub fn send(&mut self, channel: Channel, message: Message) {
        let mut wire = Vec::new();
        let sequence = self.encoder.encode(channel, message, &mut wire);
        self.held.push_back((sequence, wire));
        self.release_held();
    }

    fn release_held(&mut self) {
        while let Some((sequence, wire)) = self.held.pop_front_if(|_| self.window.is_open()) {
            self.window.sent(sequence, wire.len());
            self.line.write(&wire);
        }
    }

    /// Waits for news, or for `watched` to have input.
    pub fn receive(&mut self, watched: Option<BorrowedFd>, deadline: Deadline) -> Result<Received> {
        loop {
            // Input that could not be sent is better left where it is.
            let byte = match self.line.wait(watched.filter(|_| self.held.is_empty()), deadline)? {
                Wake::Byte(byte) => byte,
                Wake::Other => return Ok(Received::Readable),
                Wake::Deadline => return Err(Error::TimedOut(String::new())),
                Wake::Closed => return Err(Error::Closed(String::new())),
            };
            let Frame { channel, message, .. } = match self.decoder.push(byte) {
                None => continue,
                Some(Event::Frame(frame)) => frame,
                Some(Event::Text(byte)) => return Err(self.line.last_words(vec![byte])),
                Some(Event::Damaged(bytes)) => return Err(self.line.last_words(bytes.to_vec())),
            };
            let ended = |ending| Ok(Received::Ended(channel, ending));
            match message {
                Message::Output(stream, bytes) => {
                    return Ok(Received::Output(channel, stream, bytes.to_vec()));
                }
                Message::KernelLog(origin, record) => {
                    let lines = self.kernel_log.format(origin, record);
                    return Ok(Received::Output(channel, Stream::Stdout, lines.into()));
                }
                Message::Exit(status) => return ended(Ending::Exit(status)),
                Message::Goodbye(Farewell::PowerOff) => return ended(Ending::PowerOff),
                Message::Goodbye(Farewell::Reboot) => return ended(Ending::Reboot),
                Message::Goodbye(_) => return Err(Error::Garbled(String::new())),
                Message::Ack(sequence) => {
                    self.window.acknowledged(sequence);
                    self.release_held();
                }
                // Answers to repeats of the greeting.
                _ => {}
            }
        }
    }
}

impl Drop for Session {
    /// Leaves a board's line fit for a plain terminal.
    fn drop(&mut self) {
        self.send(Channel::CONTROL, Message::Goodbye(Farewell::Detach));
    }
}
