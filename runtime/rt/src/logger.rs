//! The main log. The `log` crate's macros write to it, with their target as the tag.

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use sys::{Uid, limits::LOG_RECORD_BYTES, log::Level};

/// Warnings that apps' calls may cause in one process in a second.
const PROVOKED_WARNINGS: u32 = 64;

/// Writes one record, cut to the size that the kernel keeps.
pub fn write(level: Level, tag: &str, message: fmt::Arguments) {
    if let Some(text) = message.as_str() {
        return sys::log_write(level, tag.as_bytes(), text.as_bytes());
    }
    let mut line = Line::default();
    let _ = line.write_fmt(message);
    sys::log_write(level, tag.as_bytes(), line.as_str().as_bytes());
}

/// As much text as a record holds. It needs no heap, so it serves in a panic.
#[derive(Default)]
pub(crate) struct Line(heapless::String<LOG_RECORD_BYTES>);

impl Line {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fits = text.floor_char_boundary(LOG_RECORD_BYTES - self.0.len());
        self.0.write_str(&text[..fits])?;
        if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

/// The kernel limits what an app logs, but not what it gets the system to log about it.
#[cold]
fn is_one_warning_too_many() -> bool {
    static SECOND: AtomicU64 = AtomicU64::new(0);
    static COUNT: AtomicU32 = AtomicU32::new(0);

    if Uid(binder::calling_uid()).is_system() {
        return false;
    }
    let second = crate::time::uptime().as_secs();
    if SECOND.swap(second, Relaxed) != second {
        COUNT.store(0, Relaxed);
    }
    COUNT.fetch_add(1, Relaxed) >= PROVOKED_WARNINGS
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let level = match record.level() {
            log::Level::Error => Level::Error,
            log::Level::Warn if is_one_warning_too_many() => return,
            log::Level::Warn => Level::Warn,
            log::Level::Info => Level::Info,
            log::Level::Debug => Level::Debug,
            log::Level::Trace => Level::Verbose,
        };
        write(level, record.target(), *record.args());
    }

    fn flush(&self) {}
}

pub(crate) fn init() {
    let _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Trace);
}
