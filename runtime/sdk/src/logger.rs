//! Sends the `log` crate's macros to the system's log.

use crate::host::host;
use core::fmt::{self, Write};
use log::{Level, LevelFilter, Log, Metadata, Record};

/// Text on the stack, cut off at about what the log keeps of a line.
#[derive(Default)]
pub(crate) struct Line(heapless::String<1024>);

impl Line {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fits = &text[..text.floor_char_boundary(self.0.capacity() - self.0.len())];
        (self.0.write_str(fits).is_ok() && fits.len() == text.len()).then_some(()).ok_or(fmt::Error)
    }
}

struct Logger;

pub(crate) fn install() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(LevelFilter::Trace);
    }
}

impl Log for Logger {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let priority = match record.level() {
            Level::Trace => 2,
            Level::Debug => 3,
            Level::Info => 4,
            Level::Warn => 5,
            Level::Error => 6,
        };
        let mut line = Line::default();
        let message = record.args().as_str().unwrap_or_else(|| {
            let _ = line.write_fmt(*record.args());
            line.as_str()
        });
        (host().log)(priority, record.target().into(), message.into());
    }

    fn flush(&self) {}
}
