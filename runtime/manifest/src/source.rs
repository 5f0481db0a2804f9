//! An XML file, in whichever encoding its editor saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use roxmltree::{Document, ParsingOptions};

use crate::{Problem, Result};

const MAX_BYTES: usize = 4 << 20;
/// How the compiled manifest inside an APK starts.
const BINARY_XML: [u8; 4] = [3, 0, 8, 0];

pub(crate) struct Source {
    pub file: PathBuf,
    text: String,
    /// The offset of each line's start.
    lines: Vec<usize>,
}

impl Source {
    pub fn read(file: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(file)
            .and_then(|it| it.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| whole(file, cause))?;
        Self::decode(file, &bytes)
    }

    pub fn decode(file: &Path, bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_BYTES {
            return Err(whole(file, format!("the file is larger than {} MiB", MAX_BYTES >> 20)));
        } else if bytes.starts_with(&BINARY_XML) {
            return Err(whole(file, "this is the binary XML of an APK; use the manifest's source"));
        }
        let encoding = encoding_of(bytes).map_err(|cause| whole(file, cause))?;
        let mut decoder = encoding.new_decoder_with_bom_removal();
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);

        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let source = Self { file: file.into(), text, lines };
        if outcome == DecoderResult::InputEmpty {
            return Ok(source);
        }
        let cause = format!(
            "this is not {}; save the file as UTF-8, or name its encoding in <?xml … ?>",
            encoding.name()
        );
        Err(source.problem(source.text.len(), cause))
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        // Android's own strings.xml files define entities.
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| {
            use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
            let at = error.pos();
            let cause = error.to_string().replace(&format!(" at {at}"), "");
            let mut problem = self.problem(self.text.len(), format!("malformed XML: {cause}"));
            if !matches!(error, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream) {
                problem.position = Some((at.row, at.col));
            }
            problem
        })
    }

    /// The line and the column of a byte.
    pub fn position(&self, offset: usize) -> (u32, u32) {
        let line = self.lines.partition_point(|&start| start <= offset);
        let before = self.text.get(self.lines[line - 1]..offset).unwrap_or("");
        (line as u32, before.chars().count() as u32 + 1)
    }

    pub fn problem(&self, offset: usize, cause: impl ToString) -> Problem {
        Problem { position: Some(self.position(offset)), ..whole(&self.file, cause) }
    }
}

/// A problem that has no place in the file.
pub(crate) fn whole(file: &Path, cause: impl ToString) -> Problem {
    Problem { file: file.into(), position: None, cause: cause.to_string() }
}

/// A byte-order mark decides; then the width of the first character; then the declaration.
fn encoding_of(bytes: &[u8]) -> std::result::Result<&'static Encoding, Cow<'static, str>> {
    match (bytes, Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..], _) => {
            Err("the file is UTF-32, or not text; save it as UTF-8".into())
        }
        (_, Some((encoding, _))) => Ok(encoding),
        ([_, 0, ..], _) => Ok(UTF_16LE),
        ([0, ..], _) => Ok(UTF_16BE),
        _ => declared_encoding(bytes).map_or(Ok(UTF_8), |label| {
            // A file that says UTF-16 in single bytes was converted after it was written.
            Encoding::for_label_no_replacement(label).map(Encoding::output_encoding).ok_or_else(
                || format!("the encoding {:?} is unknown", String::from_utf8_lossy(label)).into(),
            )
        }),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let at = declaration.windows(8).position(|word| word == b"encoding")?;
    declaration[at..].split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}
