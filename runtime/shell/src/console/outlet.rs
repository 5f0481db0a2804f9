//! The way out to the line, in whichever form its other end reads.

use super::{JobId, NoThread, Port};
use alloc::{string::String, vec::Vec};
use link::{Channel, Encoder, Message, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A terminal, or nobody.
    Plain,
    /// The host that greeted with this nonce.
    Framed { nonce: u32 },
    /// A host that has been told goodbye.
    HungUp,
}

pub struct Outlet<P> {
    pub port: P,
    pub mode: Mode,
    encoder: Encoder,
    wire: Vec<u8>,
    jobs_started: u64,
}

impl<P: Port> Outlet<P> {
    pub fn new(port: P) -> Self {
        let encoder = Encoder::default();
        Self { port, mode: Mode::Plain, encoder, wire: Vec::new(), jobs_started: 0 }
    }

    pub fn send(&mut self, channel: Channel, message: Message) {
        self.wire.clear();
        match (self.mode, message) {
            (Mode::Framed { .. }, _) => _ = self.encoder.encode(channel, message, &mut self.wire),
            (Mode::Plain, Message::Output(_, text)) => {
                for &byte in text {
                    self.wire.extend((byte == b'\n').then_some(b'\r'));
                    self.wire.push(byte);
                }
            }
            _ => return,
        }
        self.port.write(&self.wire);
    }

    pub fn print(&mut self, channel: Channel, stream: Stream, bytes: &[u8]) {
        for piece in bytes.chunks(link::MAX_PAYLOAD) {
            self.send(channel, Message::Output(stream, piece));
        }
    }

    pub fn start(
        &mut self,
        channel: Channel,
        script: String,
        status: u8,
    ) -> Result<JobId, NoThread> {
        self.jobs_started += 1;
        let job = JobId { channel, number: self.jobs_started };
        self.port.start(job, script, status).map(|()| job)
    }
}
