//! Messages as bytes: `START`, then sequence, channel, message and CRC-32, all escaped, then `END`.

use crate::message::{Channel, MAX_FIELDS, Message};
use crc::{CRC_32_ISO_HDLC, Crc};

const START: u8 = 0xFE;
const END: u8 = 0xFF;
const ESCAPE: u8 = 0xFD;
/// Flipped in a byte that follows `ESCAPE`.
const ESCAPED_BIT: u8 = 0x20;

/// Bytes in a message's byte string. A whole log record fits.
pub const MAX_PAYLOAD: usize = 1024;
const MAX_BODY: usize = 2 + MAX_FIELDS + MAX_PAYLOAD + size_of::<u32>();
/// Bytes that a frame takes on the line, if all of it is escaped.
pub(crate) const MAX_WIRE: usize = 2 + 2 * MAX_BODY;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Counts one end's frames, so that the other notices a lost one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence(pub u8);

impl Sequence {
    fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }
}

/// A frame that arrived whole and in its turn.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    pub sequence: Sequence,
    pub channel: Channel,
    pub message: Message<'a>,
}

/// The sending half of an end.
#[derive(Debug, Default)]
pub struct Encoder {
    next: Sequence,
}

impl Encoder {
    /// Appends a frame to `wire`, and returns its number.
    pub fn encode(
        &mut self,
        channel: Channel,
        message: Message,
        wire: &mut impl Extend<u8>,
    ) -> Sequence {
        let sequence = self.next;
        self.next = sequence.next();

        let mut digest = CRC.digest();
        wire.extend([START]);
        let mut put = |bytes: &[u8]| {
            digest.update(bytes);
            escape(bytes, wire);
        };
        put(&[sequence.0, channel.0]);
        message.write(&mut put);
        escape(&digest.finalize().to_le_bytes(), wire);
        wire.extend([END]);
        sequence
    }
}

fn escape(bytes: &[u8], wire: &mut impl Extend<u8>) {
    for &byte in bytes {
        match byte {
            START | END | ESCAPE | b'\r' | b'\n' => wire.extend([ESCAPE, byte ^ ESCAPED_BIT]),
            _ => wire.extend([byte]),
        }
    }
}

/// What a byte completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// It stands outside any frame.
    Text(u8),
    /// A frame.
    Frame(Frame<'a>),
    /// These bytes began as a frame, but it was cut short, damaged, or followed a lost one.
    Damaged(&'a [u8]),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Outside,
    /// After `START`. The body still holds what came before, which an event may have borrowed.
    Starting,
    Inside,
    Escaped,
}

/// The receiving half of an end. Whatever it is fed, the next `START` puts it back in step.
#[derive(Debug, Default)]
pub struct Decoder {
    state: State,
    /// With room for the byte that shows a frame to be too long.
    body: heapless::Vec<u8, { MAX_BODY + 1 }>,
    expected: Sequence,
}

impl Decoder {
    /// Takes the next byte from the line.
    pub fn push(&mut self, byte: u8) -> Option<Event<'_>> {
        if self.state == State::Starting {
            self.body.clear();
            self.state = State::Inside;
        }
        let before = core::mem::take(&mut self.state);
        match (before, byte) {
            (State::Outside, START) => self.state = State::Starting,
            (State::Outside, _) => return Some(Event::Text(byte)),
            (_, START) => {
                self.state = State::Starting;
                return Some(Event::Damaged(&self.body));
            }
            (_, END) => return Some(self.finish()),
            (_, ESCAPE) => self.state = State::Escaped,
            _ => {
                let ends_line = matches!(byte, b'\r' | b'\n');
                let escaped = before == State::Escaped && !ends_line;
                let kept = self.body.push(if escaped { byte ^ ESCAPED_BIT } else { byte });
                if ends_line || kept.is_err() || self.body.is_full() {
                    return Some(Event::Damaged(&self.body));
                }
                self.state = State::Inside;
            }
        }
        None
    }

    fn finish(&mut self) -> Event<'_> {
        let Some(frame) = parse(&self.body) else { return Event::Damaged(&self.body) };
        let in_turn = frame.sequence == self.expected || frame.message.is_greeting();
        self.expected = frame.sequence.next();
        if in_turn { Event::Frame(frame) } else { Event::Damaged(&self.body) }
    }
}

fn parse(body: &[u8]) -> Option<Frame<'_>> {
    let (content, &checksum) = body.split_last_chunk()?;
    let (&[sequence, channel], message) = content.split_first_chunk()?;
    let message = Message::read(message)?;
    (CRC.checksum(content) == u32::from_le_bytes(checksum)).then_some(Frame {
        sequence: Sequence(sequence),
        channel: Channel(channel),
        message,
    })
}
