//! The host's end of the serial protocol.

use crate::kernel_log::KernelLog;
use crate::line::Wake;
use crate::remote::{Remote, Request, Switchboard};
use crate::{Deadline, Error, Line, Result, backtrace};
use builder::{BuildId, SymbolStore};
use link::{Channel, Decoder, Encoder, Event, Farewell, Frame, Message, Platform, Stream, Window};
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::BorrowedFd;
use std::time::Duration;

/// Where [`Session::run`] runs its commands. The other channels are the caller's.
const COMMANDS: Channel = Channel(1);

/// One word to a shell, whatever is in it.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// What commands printed, and the status of the last.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub status: u8,
}

/// What commands read.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    /// These bytes.
    Bytes(&'a [u8]),
    /// As much of this file as they ask for.
    File(BorrowedFd<'a>),
}

impl Input<'_> {
    /// Nothing.
    pub const NONE: Self = Self::Bytes(&[]);
}

/// How commands ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// They ran to their end, with this status.
    Done(u8),
    /// The session was left, with this status.
    Exit(u8),
    /// The machine is switching off.
    PowerOff,
    /// The machine is restarting: [`Session::reconnect`].
    Reboot,
}

impl Ending {
    /// The status of the command that caused it.
    pub fn status(self) -> u8 {
        if let Self::Done(status) | Self::Exit(status) = self { status } else { 0 }
    }
}

/// News from the system.
#[derive(Debug, PartialEq, Eq)]
pub enum Received {
    /// Output, with the kernel's log decoded in its place, and names added to backtraces.
    Output(Channel, Stream, Vec<u8>),
    /// A channel's commands want up to this many more bytes of input.
    Wants(Channel, usize),
    /// A channel's commands have ended; or those of all, if this is [`Channel::CONTROL`].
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
    switchboard: Switchboard,
    /// Other threads' requests wait for the end of boot.
    booted: bool,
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
            switchboard: Switchboard::new()?,
            booted: false,
        };
        session.reconnect()?;
        Ok(session)
    }

    /// Starts afresh, as after a reboot or an error. Whatever still runs is ended.
    pub fn reconnect(&mut self) -> Result<()> {
        let deadline = Deadline::after(self.timeout);
        (self.window, self.held, self.booted) = Default::default();
        self.switchboard.disconnect_all();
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
            let byte = match self.line.wait(&[], deadline)? {
                Wake::Byte(byte) => byte,
                Wake::Closed => return Err(Error::from_text(text, Error::Closed)),
                Wake::Deadline | Wake::Other(_) => return Ok(false),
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

    /// Lets other threads use the shell, whenever this one waits in [`Self::receive`].
    pub fn remote(&self) -> Remote {
        self.switchboard.remote()
    }

    /// Waits until `sys.boot_completed` is 1.
    pub fn wait_for_boot(&mut self) -> Result<()> {
        let waited = self.run(link::AWAIT_BOOT)?;
        self.booted = true;
        match waited.status {
            0 => Ok(()),
            _ => Err(Error::NotBooted(self.run("logcat -d -b all")?.stdout)),
        }
    }

    /// Runs commands, and collects their output.
    pub fn run(&mut self, script: &str) -> Result<Output> {
        self.run_on(script, Input::NONE)
    }

    /// The same, with something for them to read.
    pub fn run_on(&mut self, script: &str, input: Input) -> Result<Output> {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let ending = self.stream(script, input, |stream, bytes| {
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
        mut input: Input,
        mut sink: impl FnMut(Stream, &[u8]) -> std::io::Result<()>,
    ) -> Result<Ending> {
        let deadline = Deadline::after(self.timeout);
        self.start(COMMANDS, script);
        let mut wanted = 0;
        loop {
            let file =
                if let (Input::File(file), 1..) = (input, wanted) { Some(file) } else { None };
            match self.receive(file, deadline)? {
                Received::Wants(COMMANDS, len) => match &mut input {
                    Input::Bytes(rest) => {
                        let (piece, later) = rest.split_at(len.min(rest.len()));
                        self.send_input(COMMANDS, piece);
                        // The shell asks again only when it has had all that it asked for.
                        if (1..len).contains(&piece.len()) {
                            self.send_input(COMMANDS, &[]);
                        }
                        *rest = later;
                    }
                    Input::File(_) => wanted = len,
                },
                Received::Readable if let Some(file) = file => {
                    let mut piece = vec![0; wanted.min(link::WINDOW_BYTES)];
                    let len = rustix::io::read(file, &mut piece).map_err(std::io::Error::from)?;
                    self.send_input(COMMANDS, &piece[..len]);
                    wanted = if len == 0 { 0 } else { wanted - len };
                }
                Received::Output(COMMANDS, stream, bytes) => sink(stream, &bytes)?,
                Received::Ended(COMMANDS | Channel::CONTROL, ending) => return Ok(ending),
                _ => {}
            }
        }
    }

    /// Starts commands on an idle channel, without waiting for them.
    pub fn start(&mut self, channel: Channel, script: &str) {
        for piece in script.as_bytes().chunks(link::MAX_PAYLOAD) {
            self.send(channel, Message::Script(piece));
        }
        self.send(channel, Message::Run);
    }

    /// Sends keys or input. No bytes at all are the end of input.
    pub fn send_input(&mut self, channel: Channel, bytes: &[u8]) {
        for piece in bytes.chunks(link::MAX_PAYLOAD).chain(bytes.is_empty().then_some(bytes)) {
            self.send(channel, Message::Input(piece));
        }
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
            let news = self.next_news(watched, deadline)?;
            if let Some(news) = self.switchboard.route(news) {
                return Ok(news);
            }
        }
    }

    fn serve_requests(&mut self) {
        for (channel, request) in self.switchboard.take_requests() {
            match request {
                Request::Run(script) => self.start(channel, &script),
                Request::Terminal { columns } => self.send(channel, Message::Terminal { columns }),
                Request::Input(bytes) => self.send_input(channel, &bytes),
                Request::Close => self.send(channel, Message::Close),
            }
        }
    }

    fn next_news(&mut self, watched: Option<BorrowedFd>, deadline: Deadline) -> Result<Received> {
        loop {
            // Input that could not be sent is better left where it is.
            let others = [self.booted.then(|| self.switchboard.bell()), watched];
            let others = if self.held.is_empty() { &others[..] } else { &[] };
            let byte = match self.line.wait(others, deadline)? {
                Wake::Byte(byte) => byte,
                Wake::Other(0) => {
                    self.serve_requests();
                    continue;
                }
                Wake::Other(_) => return Ok(Received::Readable),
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
                    let bytes =
                        backtrace::named(bytes, &self.symbols).unwrap_or_else(|| bytes.to_vec());
                    return Ok(Received::Output(channel, stream, bytes));
                }
                Message::KernelLog(origin, record) => {
                    let lines = self.kernel_log.format(origin, record);
                    return Ok(Received::Output(channel, Stream::Stdout, lines.into()));
                }
                Message::Want(len) => return Ok(Received::Wants(channel, len as usize)),
                Message::Done(status) => return ended(Ending::Done(status)),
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
