//! One adb server's connection, and the streams on it. Each stream is a channel of the shell.

use super::packet::{Command, MAX_DATA, Packet};
use super::service::{Service, Wrapping};
use crate::remote::{Request, Tap};
use crate::{Received, Remote};
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Sender};
use std::thread;

const VERSION: u32 = 0x0100_0001;
const BANNER: &str = "device::ro.product.name=morula;ro.product.model=Morula;\
                      ro.product.device=morula;features=shell_v2,cmd";
/// The line cannot be told to wait, so a stream whose reader falls this far behind is closed.
const MAX_UNREAD: usize = 64 << 20;
const END_OF_INPUT: u8 = 0x04;

/// adb's number for a stream, which serves as ours too.
type StreamId = u32;

enum Event {
    Packet(Packet),
    Disconnected,
    News(StreamId, Received),
    /// The shell has dropped the stream's channel, as it does when the system restarts.
    Cut(StreamId),
}

pub fn serve(socket: TcpStream, shell: Remote) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let (sender, events) = mpsc::channel();
    let (mut incoming, to_us) = (socket.try_clone()?, sender.clone());
    thread::spawn(move || {
        while Packet::read(&mut incoming).is_ok_and(|it| to_us.send(Event::Packet(it)).is_ok()) {}
        to_us.send(Event::Disconnected)
    });
    let socket = Socket { socket, max_data: None };
    let mut connection = Connection { socket, shell, sender, streams: BTreeMap::new() };
    let mut events = events.into_iter().take_while(|event| !matches!(event, Event::Disconnected));
    let result = events.try_for_each(|event| connection.handle(event));
    connection.socket.socket.shutdown(Shutdown::Both).and(result)
}

struct Socket {
    socket: TcpStream,
    /// What both ends take, once adb has greeted.
    max_data: Option<usize>,
}

impl Socket {
    fn send(&mut self, command: Command, arguments: [u32; 2], data: Vec<u8>) -> io::Result<()> {
        self.socket.write_all(&Packet { command, arguments, data }.to_bytes())
    }
}

struct Connection {
    socket: Socket,
    shell: Remote,
    sender: Sender<Event>,
    streams: BTreeMap<StreamId, Stream>,
}

impl Connection {
    fn handle(&mut self, event: Event) -> io::Result<()> {
        let id = match &event {
            Event::Packet(Packet {
                command: Command::Connect, arguments: [_, max_data], ..
            }) => {
                self.streams.clear();
                self.socket.max_data = Some((*max_data as usize).clamp(1, MAX_DATA));
                let arguments = [VERSION, MAX_DATA as u32];
                return self.socket.send(Command::Connect, arguments, BANNER.into());
            }
            _ if self.socket.max_data.is_none() => return Err(io::ErrorKind::InvalidData.into()),
            Event::Packet(Packet { command: Command::Open, arguments: [id, _], data }) => {
                return self.open(*id, data);
            }
            Event::Packet(packet) => packet.arguments[1],
            Event::News(id, _) | Event::Cut(id) => *id,
            Event::Disconnected => return Ok(()),
        };
        let Some(stream) = self.streams.get_mut(&id) else { return Ok(()) };
        stream.handle(event);
        if stream.advance(id, &mut self.socket)? == Fate::Closed {
            self.streams.remove(&id);
            self.socket.send(Command::Close, [id, id], Vec::new())?;
        }
        Ok(())
    }

    fn open(&mut self, id: StreamId, name: &[u8]) -> io::Result<()> {
        let Some(Service { script, wrapping }) = Service::parse(name) else {
            return self.socket.send(Command::Close, [0, id], Vec::new());
        };
        let listener = Listener { id, events: self.sender.clone() };
        let tap = self.shell.open(move |news| listener.hear(news));
        let is_terminal = script.is_none();
        tap.send(script.map_or(Request::Terminal { columns: 0 }, Request::Run));
        let (input, output) = Default::default();
        self.streams.insert(id, Stream { tap, wrapping, is_terminal, input, output });
        self.socket.send(Command::Okay, [id, id], Vec::new())
    }
}

struct Listener {
    id: StreamId,
    events: Sender<Event>,
}

impl Listener {
    fn hear(&self, news: Received) -> bool {
        self.events.send(Event::News(self.id, news)).is_ok()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self.events.send(Event::Cut(self.id));
    }
}

/// One direction of a stream. Each write is answered with `Okay` before the next is sent.
#[derive(Default)]
struct Flow {
    bytes: VecDeque<u8>,
    unanswered: bool,
    ended: bool,
}

#[derive(Default)]
struct Input {
    flow: Flow,
    /// Bytes that the commands have asked for.
    wanted: usize,
}

struct Stream {
    tap: Tap,
    wrapping: Wrapping,
    is_terminal: bool,
    input: Input,
    output: Flow,
}

#[derive(PartialEq, Eq)]
enum Fate {
    Open,
    Closed,
}

impl Stream {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Packet(Packet { command: Command::Okay, .. }) => self.output.unanswered = false,
            Event::Packet(Packet { command: Command::Write, data, .. })
                if !self.input.flow.unanswered
                    && let Some(unwrapped) = self.wrapping.unwrap(data.clone()) =>
            {
                self.input.flow.bytes.extend(unwrapped.input);
                self.input.flow.ended |= unwrapped.ended;
                self.input.flow.unanswered = true;
            }
            Event::Packet(_) => self.abandon(),
            _ if self.output.ended => {}
            _ if self.output.bytes.len() > MAX_UNREAD => self.abandon(),
            Event::News(_, Received::Output(_, stream, mut bytes)) => {
                if self.is_terminal {
                    bytes =
                        bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
                }
                self.output.bytes.extend(self.wrapping.output(stream, &bytes));
            }
            Event::News(_, Received::Wants(_, len)) => self.input.wanted = len,
            Event::News(_, Received::Ended(_, ending)) => {
                self.output.bytes.extend(self.wrapping.exit(ending.status()));
                self.output.ended = true;
            }
            _ => self.output.ended = true,
        }
    }

    fn abandon(&mut self) {
        self.output = Flow { ended: true, ..Flow::default() };
    }

    /// Moves on whatever can move.
    fn advance(&mut self, id: StreamId, socket: &mut Socket) -> io::Result<Fate> {
        self.feed_commands();
        if self.input.flow.unanswered && self.input.flow.bytes.is_empty() {
            self.input.flow.unanswered = false;
            socket.send(Command::Okay, [id, id], Vec::new())?;
        }
        let output = &mut self.output;
        if !output.unanswered && !output.bytes.is_empty() {
            let len = output.bytes.len().min(socket.max_data.unwrap_or(MAX_DATA));
            socket.send(Command::Write, [id, id], output.bytes.drain(..len).collect())?;
            output.unanswered = true;
        }
        Ok(if output.ended && !output.unanswered { Fate::Closed } else { Fate::Open })
    }

    fn feed_commands(&mut self) {
        let Input { flow, wanted } = &mut self.input;
        if self.output.ended {
            // adb sends all of a package before it reads why it was refused.
            flow.bytes.clear();
        } else if self.is_terminal {
            flow.bytes.extend(std::mem::take(&mut flow.ended).then_some(END_OF_INPUT));
            *wanted = flow.bytes.len();
        }
        let len = flow.bytes.len().min(*wanted);
        if len > 0 {
            *wanted -= len;
            self.tap.send(Request::Input(flow.bytes.drain(..len).collect()));
        }
        if flow.ended && flow.bytes.is_empty() && std::mem::take(wanted) > 0 {
            self.tap.send(Request::Input(Vec::new()));
        }
    }
}
