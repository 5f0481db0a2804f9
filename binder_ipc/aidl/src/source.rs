//! Source files: their encodings, and positions in them.

use std::path::PathBuf;

use crate::error::{Cause, Error, Fault};

/// A place in one of the [`Sources`].
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub file: FileId,
    pub offset: usize,
}

impl Position {
    pub fn fault(self, cause: Cause) -> Fault {
        Fault { at: self, cause }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FileId(usize);

/// The text of every file that has been read.
#[derive(Default)]
pub struct Sources(Vec<(PathBuf, String)>);

impl Sources {
    pub fn add(&mut self, path: PathBuf, bytes: &[u8]) -> (FileId, &str) {
        let id = FileId(self.0.len());
        self.0.push((path, decode(bytes).replace("\r\n", "\n").replace('\r', "\n")));
        (id, &self.0[id.0].1)
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().map(|(path, _)| path)
    }

    /// Gives a fault the path, line and column that a person can find.
    pub fn locate(&self, Fault { at, cause }: Fault) -> Error {
        let (path, text) = &self.0[at.file.0];
        let before = &text[..at.offset];
        Error::Source {
            path: path.clone(),
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            cause: cause.to_string(),
        }
    }
}

/// Bytes that fit no encoding become U+FFFD, which the lexer lets pass in comments only.
fn decode(bytes: &[u8]) -> String {
    // Without a byte-order mark, the zeros around the first character, an ASCII one, tell.
    match bytes {
        [_, _, 0, 0, ..] => decode_utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => decode_utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
    .trim_start_matches('\u{feff}')
    .to_owned()
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&quad| unit(quad));
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
