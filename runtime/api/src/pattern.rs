//! The patterns that intent filters and path permissions apply to parts of a URI.

use alloc::sync::Arc;

/// How a pattern's text is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternKind {
    /// The whole string.
    Literal = 0,
    /// Its start.
    Prefix = 1,
}

/// A pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternMatcher {
    kind: PatternKind,
    text: Arc<str>,
}
