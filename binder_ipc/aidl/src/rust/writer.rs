//! Lays out generated code.

use std::collections::HashSet;

/// Collects lines, and indents them by the braces at their ends.
///
/// `$Vec` in a line means the `Vec` of the binder library's prelude. It comes out as a bare name,
/// unless the input has a type of that name.
pub struct Writer {
    text: String,
    depth: usize,
    prelude: String,
    shadowed: HashSet<String>,
}

/// Adds formatted lines to a [`Writer`].
macro_rules! emit {
    ($writer:expr, $($format:tt)*) => { $writer.lines(&format!($($format)*)) };
}
pub(super) use emit;

impl Writer {
    pub fn new(prelude: String, shadowed: HashSet<String>) -> Self {
        Self { text: String::new(), depth: 0, prelude, shadowed }
    }

    pub fn import_prelude(&mut self) {
        emit!(self, "use {}::*;", self.prelude);
    }

    pub fn lines(&mut self, code: &str) {
        for line in code.lines().map(str::trim) {
            if line.starts_with('}') {
                self.depth -= 1;
            }
            self.line(&self.expand(line));
            if line.ends_with('{') {
                self.depth += 1;
            }
        }
    }

    fn expand(&self, line: &str) -> String {
        let mut pieces = line.split('$');
        let mut expanded = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let name = piece.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
            if self.shadowed.contains(name) {
                expanded = expanded + &self.prelude + "::";
            }
            expanded += piece;
        }
        expanded
    }

    fn line(&mut self, line: &str) {
        if !line.is_empty() {
            self.text += &"    ".repeat(self.depth);
        }
        self.text += line;
        self.text.push('\n');
    }

    /// An empty line, unless a block starts here.
    pub fn gap(&mut self) {
        if !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    /// The inside of a `/** */` comment as a doc comment.
    pub fn doc(&mut self, comment: &str) {
        let lines: Vec<_> = comment.lines().map(as_plain_text).collect();
        for line in lines.join("\n").trim().lines() {
            self.line(format!("/// {line}").trim_end());
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// One line of a comment in which Markdown finds no code block, link or HTML.
fn as_plain_text(line: &str) -> String {
    // Indentation would start a code block, and rustc refuses marks that turn the text around.
    let breaks = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let words = line.trim().trim_matches('*').split(breaks).filter(|word| !word.is_empty());
    let line = words.collect::<Vec<_>>().join(" ");
    let keep_spans = !line.contains("``") && line.matches('`').count().is_multiple_of(2);
    let (mut text, mut in_span) = (String::new(), false);
    for c in line.chars() {
        if c == '`' && keep_spans {
            in_span = !in_span;
        } else if !in_span && "\\`~[]<".contains(c) {
            text.push('\\');
        }
        text.push(c);
    }
    text
}
