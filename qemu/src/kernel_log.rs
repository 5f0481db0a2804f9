//! The kernel's `defmt` records as lines of `logcat`.

use builder::{BuildId, SymbolStore};
use defmt_decoder::Table;
use link::{LogLines, Origin};
use std::cell::OnceCell;
use std::path::PathBuf;

pub(crate) struct KernelLog {
    elf: PathBuf,
    /// Read when the first record comes.
    table: OnceCell<Option<Table>>,
}

impl KernelLog {
    pub fn new(symbols: &SymbolStore, id: BuildId) -> Self {
        Self { elf: symbols.kernel(id), table: OnceCell::new() }
    }

    pub fn format(&self, origin: Origin, record: &[u8]) -> String {
        let table =
            self.table.get_or_init(|| Table::parse(&std::fs::read(&self.elf).ok()?).ok()?);
        let (level, message) = match table.as_ref().map(|table| table.decode(record)) {
            Some(Ok((frame, _))) => {
                let level = match frame.level().map(|level| level.as_str()) {
                    Some("trace") => 'V',
                    Some("debug") => 'D',
                    Some("warn") => 'W',
                    Some("error") => 'E',
                    _ => 'I',
                };
                (level, frame.display_message().to_string())
            }
            Some(Err(error)) => ('W', format!("{record:02x?} cannot be decoded: {error}")),
            None => {
                ('W', format!("{record:02x?} cannot be decoded without {}", self.elf.display()))
            }
        };
        LogLines { origin, level, tag: b"kernel", message: message.as_bytes() }.to_string()
    }
}
