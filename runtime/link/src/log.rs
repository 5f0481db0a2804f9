//! The lines of `logcat`. The shell writes the main log's, and the host the kernel's.

use core::fmt::{self, Write};

/// When a record was written, and by whom.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Since power-on.
    pub micros: u64,
    pub pid: u32,
    pub tid: u32,
}

/// Power-on is midnight on 1 January.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { micros, pid, tid } = self;
        let (seconds, millis) = (micros / 1_000_000, micros / 1000 % 1000);
        let (mut month, mut day) = (1, seconds / 86_400 % 365);
        for days in [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if day < days {
                break;
            }
            (month, day) = (month + 1, day - days);
        }
        let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        write!(f, "{month:02}-{:02} {hour:02}:{minute:02}:{second:02}.{millis:03}", day + 1)?;
        write!(f, " {pid:5} {tid:5}")
    }
}

/// A record in Android's `threadtime` format. Each line of the message gets the whole prefix, so
/// that no message can pass for another's record.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub struct LogLines<'a> {
    pub origin: Origin,
    /// One of `VDIWEF`.
    pub level: char,
    pub tag: &'a [u8],
    pub message: &'a [u8],
}

impl fmt::Display for LogLines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { origin, level, tag, message } = *self;
        let (tag, padding) = (Printable(tag), 8usize.saturating_sub(tag.len()));
        for line in message.strip_suffix(b"\n").unwrap_or(message).split(|&byte| byte == b'\n') {
            writeln!(f, "{origin} {level} {tag}{:padding$}: {}", "", Printable(line))?;
        }
        Ok(())
    }
}

/// Shows any bytes as text that a terminal will not act on.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a [u8]);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                if c.is_control() && c != '\t' {
                    write!(f, "\\x{:02X}", u32::from(c))?;
                } else {
                    f.write_char(c)?;
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        Ok(())
    }
}
