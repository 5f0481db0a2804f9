//! The two logs. Writing to one is a copy into a ring; nothing here touches the UART.

use crate::arch::cpu;
use bytemuck::{Zeroable, bytes_of, pod_read_unaligned};
use spin::mutex::SpinMutex;
use sys::Instant;
use sys::limits::{LOG_BYTES_PER_SECOND, LOG_RECORD_BYTES};
use sys::log::{Cursor, Header, Level};

const HEADER: usize = size_of::<Header>();
const LONGEST: usize = HEADER + LOG_RECORD_BYTES;

pub static MAIN_LOG: SpinMutex<Ring<[u8; (256 << 10) + LONGEST]>> = SpinMutex::new(Ring::new());
pub static KERNEL_LOG: SpinMutex<FrameLog> =
    SpinMutex::new(FrameLog { ring: Ring::new(), frame_len: 0, fresh: false });

/// The newest records that fit. A position counts all bytes ever written. A record never wraps: one
/// that starts near the end runs on into the spare bytes after it.
pub struct Ring<Bytes: ?Sized = [u8]> {
    oldest: u64,
    end: u64,
    bytes: Bytes,
}

impl<const SIZE: usize> Ring<[u8; SIZE]> {
    const fn new() -> Self {
        assert!((SIZE - LONGEST).is_power_of_two());
        Self { oldest: 0, end: 0, bytes: [0; SIZE] }
    }
}

impl Ring {
    #[inline]
    fn capacity(&self) -> u64 {
        (self.bytes.len() - LONGEST) as u64
    }

    #[inline]
    fn index(&self, position: u64) -> usize {
        (position & (self.capacity() - 1)) as usize
    }

    fn header(&self, position: u64) -> Header {
        pod_read_unaligned(&self.bytes[self.index(position)..][..HEADER])
    }

    fn after(position: u64, header: &Header) -> u64 {
        position + (HEADER + usize::from(header.len)).next_multiple_of(8) as u64
    }

    /// Where the next record's bytes go.
    #[inline]
    pub fn draft(&mut self) -> &mut [u8] {
        while self.end - self.oldest > self.capacity() - LONGEST as u64 {
            self.oldest = Self::after(self.oldest, &self.header(self.oldest));
        }
        let start = self.index(self.end) + HEADER;
        &mut self.bytes[start..][..LOG_RECORD_BYTES]
    }

    /// Makes a record of the draft.
    #[inline]
    pub fn commit(&mut self, header: &Header) {
        let start = self.index(self.end);
        self.bytes[start..][..HEADER].copy_from_slice(bytes_of(header));
        self.end = Self::after(self.end, header);
    }

    /// The record at `cursor`, or the oldest if that is gone, and the cursor after it.
    pub fn read(&self, cursor: Cursor) -> Option<(Header, &[u8], Cursor)> {
        let position = Some(cursor.0.max(self.oldest)).filter(|&position| position < self.end)?;
        let mut header = self.header(position);
        // A cursor that was made up points at anything.
        header.len = header.len.min(LOG_RECORD_BYTES as u16);
        let bytes = &self.bytes[self.index(position) + HEADER..][..header.len.into()];
        Some((header, bytes, Cursor(Self::after(position, &header))))
    }

    pub fn clear(&mut self) {
        self.oldest = self.end;
    }

    /// Adds a record of the kernel's making, about whomever `header` names.
    pub fn write(&mut self, header: Header, level: Level, tag: &str, message: &str) {
        let text = tag.bytes().chain(message.bytes());
        let len = self.draft().iter_mut().zip(text).map(|(to, byte)| *to = byte).count() as u16;
        let (time, tag_len, level) = (cpu::now(), tag.len() as u8, level as u8);
        self.commit(&Header { time, len, tag_len, level, ..header });
    }
}

/// The kernel's own log, in which each record is a `defmt` frame.
pub struct FrameLog {
    pub ring: Ring<[u8; (16 << 10) + LONGEST]>,
    frame_len: usize,
    /// There is a record that the readers have not been woken for.
    fresh: bool,
}

impl FrameLog {
    pub fn extend_frame(&mut self, bytes: &[u8]) {
        let room = &mut Ring::draft(&mut self.ring)[self.frame_len..];
        let len = bytes.len().min(room.len());
        room[..len].copy_from_slice(&bytes[..len]);
        self.frame_len += len;
    }

    pub fn end_frame(&mut self) {
        let len = core::mem::take(&mut self.frame_len) as u16;
        let header = Header { time: cpu::now(), len, level: Level::Info as u8, ..Header::zeroed() };
        Ring::commit(&mut self.ring, &header);
        self.fresh = true;
    }

    pub fn take_fresh(&mut self) -> bool {
        core::mem::take(&mut self.fresh)
    }
}

/// What an app has logged in its current second. Without a limit, one could wipe out all others' lines.
#[derive(Default)]
pub struct Allowance {
    until: u64,
    used: usize,
}

pub enum Verdict {
    Allowed,
    /// The first record that is too many.
    Exceeded,
    Dropped,
}

impl Allowance {
    #[inline]
    pub fn spend(&mut self, now: Instant, len: usize) -> Verdict {
        if now.0 >= self.until {
            *self = Self { until: now.0 + cpu::ticks_per_second(), used: 0 };
        }
        if self.used > LOG_BYTES_PER_SECOND {
            return Verdict::Dropped;
        }
        self.used += HEADER + len;
        if self.used > LOG_BYTES_PER_SECOND { Verdict::Exceeded } else { Verdict::Allowed }
    }
}
