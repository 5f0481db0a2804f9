//! A serial line, as bytes with deadlines.

use crate::{Error, Result};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{FlockOperation, Mode, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, OptionalActions, QueueSelector};
use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::{Duration, Instant};

const BAUD: u32 = 115_200;
/// A line that is silent for this long has said all that it had to say.
const QUIET: Duration = Duration::from_millis(500);
const MAX_LAST_WORDS: usize = 16 << 10;

/// When to stop waiting, if ever.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// Wait for ever.
    pub const NEVER: Self = Self(None);

    /// That long from now.
    pub fn after(timeout: impl Into<Option<Duration>>) -> Self {
        Self(timeout.into().and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    /// The time that is left.
    pub fn remaining(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// Whether the time is up.
    pub fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }

    pub(crate) fn within(self, limit: Duration) -> Self {
        Self::after(self.remaining().map_or(limit, |left| left.min(limit)))
    }
}

/// What ended a wait on the line.
pub(crate) enum Wake {
    Byte(u8),
    /// Of the other files that were watched, this one has something to read.
    Other(usize),
    Deadline,
    Closed,
}

/// The host's end of the UART.
pub struct Line {
    input: OwnedFd,
    output: OwnedFd,
    received: VecDeque<u8>,
    /// Sent while reading, so that neither end can block the other by not reading.
    unsent: Vec<u8>,
}

impl Line {
    /// Reads from `input` and writes to `output`.
    pub fn new(input: OwnedFd, output: OwnedFd) -> io::Result<Self> {
        rustix::io::ioctl_fionbio(&input, true)?;
        rustix::io::ioctl_fionbio(&output, true)?;
        Ok(Self { input, output, received: VecDeque::new(), unsent: Vec::new() })
    }

    /// Opens a serial device at 115200 baud, 8N1.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            let device =
                rustix::fs::open(path, flags, Mode::empty()).map_err(|error| match error {
                    Errno::ACCESS => {
                        io::Error::other("permission denied; join its group, often dialout")
                    }
                    other => other.into(),
                })?;
            let mut mode =
                termios::tcgetattr(&device).map_err(|_| io::Error::other("not a serial device"))?;
            rustix::fs::flock(&device, FlockOperation::NonBlockingLockExclusive)
                .map_err(|_| io::Error::other("another program is using it"))?;
            mode.make_raw();
            mode.set_speed(BAUD)?;
            mode.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
            mode.control_modes -= ControlModes::CRTSCTS | ControlModes::CSTOPB;
            termios::tcsetattr(&device, OptionalActions::Now, &mode)?;
            termios::tcflush(&device, QueueSelector::IFlush)?;
            Self::new(device.try_clone()?, device)
        };
        open().map_err(|cause| Error::Device { path: path.into(), cause })
    }

    /// Sends bytes, without waiting.
    pub fn write(&mut self, bytes: &[u8]) {
        self.unsent.extend_from_slice(bytes);
        self.flush();
    }

    fn flush(&mut self) {
        match rustix::io::write(&self.output, &self.unsent) {
            Ok(len) => drop(self.unsent.drain(..len)),
            Err(Errno::AGAIN | Errno::INTR) => {}
            // The other end has gone. Reading will say so, after its last words.
            Err(_) => self.unsent.clear(),
        }
    }

    /// Reads plain text up to and including `end`, or until the line closes if there is none.
    pub fn read_until(&mut self, end: Option<&str>, deadline: Deadline) -> Result<String> {
        let mut text = Vec::new();
        while !end.is_some_and(|end| text.ends_with(end.as_bytes())) {
            match self.wait(&[], deadline)? {
                Wake::Byte(byte) => text.push(byte),
                Wake::Closed if end.is_none() => break,
                Wake::Closed => return Err(Error::from_text(&text, Error::Closed)),
                Wake::Deadline | Wake::Other(_) => {
                    return Err(Error::from_text(&text, Error::TimedOut));
                }
            }
            self.check_for_panic(&text)?;
        }
        Ok(String::from_utf8_lossy(&text).into())
    }

    /// Fails with the whole report if `text` has just begun one.
    pub(crate) fn check_for_panic(&mut self, text: &[u8]) -> Result<()> {
        if text.ends_with(crate::error::PANIC.as_bytes()) {
            return Err(self.last_words(text.to_vec()));
        }
        Ok(())
    }

    /// Reads the rest of the unexpected text that starts with `text`.
    pub(crate) fn last_words(&mut self, mut text: Vec<u8>) -> Error {
        let limit = text.len() + MAX_LAST_WORDS;
        while text.len() < limit
            && let Ok(Wake::Byte(byte)) = self.wait(&[], Deadline::after(QUIET))
        {
            text.push(byte);
        }
        Error::from_text(&text, Error::Garbled)
    }

    pub(crate) fn wait(
        &mut self,
        others: &[Option<BorrowedFd>],
        deadline: Deadline,
    ) -> Result<Wake> {
        loop {
            if let Some(byte) = self.received.pop_front() {
                return Ok(Wake::Byte(byte));
            }
            if deadline.has_passed() {
                return Ok(Wake::Deadline);
            }
            let watched = others.iter().flatten().copied().chain([self.input.as_fd()]);
            let mut files: Vec<_> =
                watched.map(|file| PollFd::from_borrowed_fd(file, PollFlags::IN)).collect();
            if !self.unsent.is_empty() {
                files.push(PollFd::from_borrowed_fd(self.output.as_fd(), PollFlags::OUT));
            }
            let timeout = deadline.remaining().and_then(|left| left.try_into().ok());
            match poll(&mut files, timeout.as_ref()) {
                Ok(_) | Err(Errno::INTR) => {}
                Err(error) => return Err(io::Error::from(error).into()),
            }
            let mut ready = (0..others.len()).filter(|&at| others[at].is_some()).zip(&files);
            if let Some((at, _)) = ready.find(|(_, file)| !file.revents().is_empty()) {
                return Ok(Wake::Other(at));
            }
            if !self.unsent.is_empty() {
                self.flush();
            }
            let mut bytes = [0; 4096];
            match rustix::io::read(&self.input, &mut bytes) {
                Ok(0) | Err(Errno::IO) => return Ok(Wake::Closed),
                Ok(len) => self.received.extend(&bytes[..len]),
                Err(Errno::AGAIN | Errno::INTR) => {}
                Err(error) => return Err(io::Error::from(error).into()),
            }
        }
    }
}
