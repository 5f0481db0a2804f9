//! What frames say.

use crate::Origin;

/// Tells apart the sessions that share the line. The host opens one by using its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel(pub u8);

impl Channel {
    /// Carries the messages that are about the line itself.
    pub const CONTROL: Self = Self(0);
}

/// Where a command's output goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Results.
    Stdout,
    /// Complaints.
    Stderr,
}

/// What the system runs on, which decides what its counters mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    /// A board: cycles are real.
    Hardware,
    /// QEMU without `-icount`: "cycles" are nanoseconds.
    Emulated,
    /// QEMU with `-icount`: instructions are exact.
    EmulatedCounting,
}

/// Why an end stops sending frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Farewell {
    /// The host is done, and the line goes back to plain text.
    Detach,
    /// The machine is switching off.
    PowerOff,
    /// The machine is restarting.
    Reboot,
    /// A frame from the host was lost or damaged. Only a new `Hello` is heard now.
    Damaged,
}

/// The content of a frame. Byte strings hold at most [`MAX_PAYLOAD`](crate::MAX_PAYLOAD).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message<'a> {
    /// From the host: switch to frames, and end whatever an earlier host began.
    Hello {
        /// Names this attempt. The host repeats it until it is welcomed.
        nonce: u32,
    },
    /// The answer to `Hello`.
    Welcome {
        /// The `Hello`'s.
        nonce: u32,
        /// The shell's [`VERSION`](crate::VERSION).
        version: u8,
        /// What the system runs on.
        platform: Platform,
        /// Picks the table that decodes `KernelLog`.
        build_id: u64,
    },
    /// From either end.
    Goodbye(Farewell),
    /// From the shell: it has taken the frames up to this one out of the kernel's ring.
    Ack(crate::Sequence),

    /// From the host: more of the commands that `Run` will start.
    Script(&'a [u8]),
    /// From the host: run the script.
    Run,
    /// From the host: make the channel a terminal, with a prompt and line editing.
    Terminal {
        /// Its width, or zero if that is not known.
        columns: u16,
    },
    /// From the host: keys for a terminal, or the input that a script wants. None at all is its end.
    Input(&'a [u8]),
    /// From the host: end the channel's session, and what runs in it.
    Close,

    /// From the shell: any bytes.
    Output(Stream, &'a [u8]),
    /// From the shell: a record of the kernel's log, as a `defmt` frame.
    KernelLog(Origin, &'a [u8]),
    /// From the shell: the script wants up to this many more bytes of input.
    Want(u32),
    /// From the shell: the script has finished with this status.
    Done(u8),
    /// From the shell: the channel's session has ended with this status.
    Exit(u8),
}

/// The first byte of a frame.
mod kind {
    pub const HELLO: u8 = 1;
    pub const WELCOME: u8 = 2;
    pub const GOODBYE: u8 = 3;
    pub const ACK: u8 = 4;
    pub const SCRIPT: u8 = 16;
    pub const RUN: u8 = 17;
    pub const TERMINAL: u8 = 18;
    pub const INPUT: u8 = 19;
    pub const CLOSE: u8 = 20;
    pub const STDOUT: u8 = 32;
    pub const STDERR: u8 = 33;
    pub const KERNEL_LOG: u8 = 34;
    pub const DONE: u8 = 35;
    pub const EXIT: u8 = 36;
    pub const WANT: u8 = 37;
}

/// The most that a message's kind and fixed fields take.
pub(crate) const MAX_FIELDS: usize = 17;

const PLATFORMS: [Platform; 3] =
    [Platform::Hardware, Platform::Emulated, Platform::EmulatedCounting];
const FAREWELLS: [Farewell; 4] =
    [Farewell::Detach, Farewell::PowerOff, Farewell::Reboot, Farewell::Damaged];

impl<'a> Message<'a> {
    /// Whether the sender's numbering may start anew here.
    pub(crate) fn is_greeting(&self) -> bool {
        matches!(self, Self::Hello { .. } | Self::Welcome { .. })
    }

    pub(crate) fn write(self, put: &mut impl FnMut(&[u8])) {
        let mut all = |parts: &[&[u8]]| parts.iter().for_each(|part| put(part));
        match self {
            Self::Hello { nonce } => all(&[&[kind::HELLO], &nonce.to_le_bytes()]),
            Self::Welcome { nonce, version, platform, build_id } => all(&[
                &[kind::WELCOME],
                &nonce.to_le_bytes(),
                &[version, platform as u8],
                &build_id.to_le_bytes(),
            ]),
            Self::Goodbye(why) => all(&[&[kind::GOODBYE, why as u8]]),
            Self::Ack(sequence) => all(&[&[kind::ACK, sequence.0]]),
            Self::Script(text) => all(&[&[kind::SCRIPT], text]),
            Self::Run => all(&[&[kind::RUN]]),
            Self::Terminal { columns } => all(&[&[kind::TERMINAL], &columns.to_le_bytes()]),
            Self::Input(keys) => all(&[&[kind::INPUT], keys]),
            Self::Close => all(&[&[kind::CLOSE]]),
            Self::Output(Stream::Stdout, bytes) => all(&[&[kind::STDOUT], bytes]),
            Self::Output(Stream::Stderr, bytes) => all(&[&[kind::STDERR], bytes]),
            Self::KernelLog(Origin { micros, pid, tid }, record) => all(&[
                &[kind::KERNEL_LOG],
                &micros.to_le_bytes(),
                &pid.to_le_bytes(),
                &tid.to_le_bytes(),
                record,
            ]),
            Self::Want(len) => all(&[&[kind::WANT], &len.to_le_bytes()]),
            Self::Done(status) => all(&[&[kind::DONE, status]]),
            Self::Exit(status) => all(&[&[kind::EXIT, status]]),
        }
    }

    /// Bytes after the known fields are ignored, so that a message can grow.
    pub(crate) fn read(bytes: &'a [u8]) -> Option<Self> {
        let mut fields = Fields(bytes);
        Some(match fields.u8()? {
            kind::HELLO => Self::Hello { nonce: fields.u32()? },
            kind::WELCOME => Self::Welcome {
                nonce: fields.u32()?,
                version: fields.u8()?,
                platform: *PLATFORMS.get(usize::from(fields.u8()?))?,
                build_id: fields.u64()?,
            },
            kind::GOODBYE => Self::Goodbye(*FAREWELLS.get(usize::from(fields.u8()?))?),
            kind::ACK => Self::Ack(crate::Sequence(fields.u8()?)),
            kind::SCRIPT => Self::Script(fields.0),
            kind::RUN => Self::Run,
            kind::TERMINAL => Self::Terminal { columns: u16::from_le_bytes(fields.take()?) },
            kind::INPUT => Self::Input(fields.0),
            kind::CLOSE => Self::Close,
            kind::STDOUT => Self::Output(Stream::Stdout, fields.0),
            kind::STDERR => Self::Output(Stream::Stderr, fields.0),
            kind::KERNEL_LOG => {
                let (micros, pid, tid) = (fields.u64()?, fields.u32()?, fields.u32()?);
                Self::KernelLog(Origin { micros, pid, tid }, fields.0)
            }
            kind::WANT => Self::Want(fields.u32()?),
            kind::DONE => Self::Done(fields.u8()?),
            kind::EXIT => Self::Exit(fields.u8()?),
            _ => return None,
        })
    }
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*field)
    }

    fn u8(&mut self) -> Option<u8> {
        self.take().map(u8::from_le_bytes)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }
}
