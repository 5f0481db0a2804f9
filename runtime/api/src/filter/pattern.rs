//! The patterns that intent filters and path permissions apply to parts of a URI.

use alloc::sync::Arc;
use core::fmt;

use binder::{Error, Parcel, Reader, Result};

use super::advanced_glob;
use crate::wire::{Field, record};

/// How a pattern's text is read. The values are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternKind {
    /// The whole string.
    Literal = 0,
    /// Its start.
    Prefix = 1,
    /// `.` is any character, `*` repeats the one before it, and `\` escapes.
    Glob = 2,
    /// Also has sets (`[a-z]`, `[^/]`), `+` and counts (`{2,4}`).
    AdvancedGlob = 3,
    /// Its end.
    Suffix = 4,
}

/// A pattern for a path or a scheme-specific part.
///
/// As on Android, globs never backtrack: `.*\.pdf` does not match `/a.b.pdf`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternMatcher {
    kind: PatternKind,
    text: Arc<str>,
}

impl PatternMatcher {
    /// The pattern `text`, read as `kind`.
    pub fn new(kind: PatternKind, text: &str) -> Self {
        Self { kind, text: text.into() }
    }

    /// How the text is read.
    pub fn kind(&self) -> PatternKind {
        self.kind
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// False for an advanced glob with a syntax error, which matches nothing.
    pub fn is_well_formed(&self) -> bool {
        self.kind != PatternKind::AdvancedGlob || advanced_glob::is_well_formed(&self.text)
    }

    /// Whether `text` fits the pattern.
    pub fn matches(&self, text: &str) -> bool {
        match self.kind {
            PatternKind::Literal => text == self.text(),
            PatternKind::Prefix => text.starts_with(self.text()),
            PatternKind::Suffix => text.ends_with(self.text()),
            PatternKind::Glob => glob(&self.text, text),
            PatternKind::AdvancedGlob => advanced_glob::matches(&self.text, text),
        }
    }
}

/// Splits off the pattern's first character, taking a backslash as an escape.
pub(super) fn split_symbol(pattern: &str) -> Option<(char, &str)> {
    let mut chars = pattern.strip_prefix('\\').unwrap_or(pattern).chars();
    Some((chars.next()?, chars.as_str()))
}

/// Keeps two of Android's oddities, which manifests have been written against: an escaped dot on
/// its own still takes any character, and only `.*` may be left over when the text ends.
fn glob(mut pattern: &str, mut text: &str) -> bool {
    while !text.is_empty() && pattern != ".*" {
        let step = if let Some(rest) = pattern.strip_prefix(".*") {
            split_symbol(rest).and_then(|(stop, rest)| Some((rest, text.split_once(stop)?.1)))
        } else {
            split_symbol(pattern).and_then(|(symbol, rest)| match rest.strip_prefix('*') {
                Some(rest) => Some((rest, text.trim_start_matches(symbol))),
                None => Some((rest, text.strip_prefix(|c| symbol == '.' || symbol == c)?)),
            })
        };
        let Some(left) = step else { return false };
        (pattern, text) = left;
    }
    matches!(pattern, "" | ".*")
}

/// Android's shape: `PatternMatcher{PREFIX: /notes}`.
impl fmt::Display for PatternMatcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            PatternKind::Literal => "LITERAL",
            PatternKind::Prefix => "PREFIX",
            PatternKind::Glob => "GLOB",
            PatternKind::AdvancedGlob => "ADVANCED",
            PatternKind::Suffix => "SUFFIX",
        };
        write!(f, "PatternMatcher{{{kind}: {}}}", self.text)
    }
}

impl Field for PatternKind {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&(*self as u32))
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let kinds = [Self::Literal, Self::Prefix, Self::Glob, Self::AdvancedGlob, Self::Suffix];
        kinds.get(reader.read_u32()? as usize).copied().ok_or(Error::BadValue)
    }
}

record!(PatternMatcher { kind, text });
