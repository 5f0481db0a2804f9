//! The command language: the part of POSIX `sh` that needs no files.

use alloc::{string::String, vec::Vec};

/// How deeply `$(...)` may nest.
pub const MAX_NESTING: usize = 8;

/// Commands, in order.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Script(pub(crate) Vec<Command>);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Command {
    pub runs: Condition,
    pub words: Vec<Vec<Part>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Always,
    AfterSuccess,
    AfterFailure,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Text(String),
    /// `$?`.
    Status,
    /// `$(...)`. Unless it is quoted, its output is split into words.
    Output {
        script: Script,
        quoted: bool,
    },
}

/// Why nothing of a script is run.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("no closing {0}")]
    Unclosed(char),
    #[error("'{0}' needs a command on each side")]
    MissingCommand(&'static str),
    #[error("'{0}' is not supported; quote it to pass it on")]
    Unsupported(char),
    #[error("$(...) is nested more than {MAX_NESTING} deep")]
    TooDeep,
}

type Result<T> = core::result::Result<T, SyntaxError>;

impl core::str::FromStr for Script {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self> {
        Parser { rest: text, depth: 0 }.script()
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    fn next(&mut self) -> Option<char> {
        let c = self.peek()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn script(&mut self) -> Result<Script> {
        let mut commands = Vec::new();
        // The `&&` or `||` that still lacks its right side.
        let mut pending = None;
        loop {
            let words = self.words()?;
            let has_command = !words.is_empty();
            if has_command {
                let runs = pending.take().map_or(Condition::Always, |(_, runs)| runs);
                commands.push(Command { runs, words });
            }
            if self.eat("\n") {
                continue;
            }
            if let Some((operator, _)) = pending {
                return Err(SyntaxError::MissingCommand(operator));
            }
            let operators = [("&&", Condition::AfterSuccess), ("||", Condition::AfterFailure)];
            pending = operators.into_iter().find(|(operator, _)| self.eat(operator));
            match pending {
                Some(_) if has_command => continue,
                Some((operator, _)) => return Err(SyntaxError::MissingCommand(operator)),
                None => {}
            }
            match (self.next(), self.depth) {
                (Some(';'), _) => {}
                (None, 0) | (Some(')'), 1..) => return Ok(Script(commands)),
                (None, _) => return Err(SyntaxError::Unclosed(')')),
                (Some(other), _) => return Err(SyntaxError::Unsupported(other)),
            }
        }
    }

    /// Reads up to the next operator.
    fn words(&mut self) -> Result<Vec<Vec<Part>>> {
        let mut words = Vec::new();
        loop {
            while [" ", "\t", "\r", "\\\n"].iter().any(|blank| self.eat(blank)) {}
            if self.eat("#") {
                self.rest = self.rest.trim_start_matches(|c| c != '\n');
            }
            match self.word()? {
                word if word.is_empty() => return Ok(words),
                word => words.push(word),
            }
        }
    }

    fn word(&mut self) -> Result<Vec<Part>> {
        let mut word = Vec::new();
        while let Some(c) = self.peek().filter(|&c| !" \t\r\n;&|<>()`".contains(c)) {
            self.next();
            match c {
                '\'' => {
                    let (text, rest) = self.rest.split_once(c).ok_or(SyntaxError::Unclosed(c))?;
                    text_of(&mut word).push_str(text);
                    self.rest = rest;
                }
                '"' => self.double_quoted(&mut word)?,
                '\\' if self.eat("\n") => {}
                '\\' => text_of(&mut word).push(self.next().unwrap_or(c)),
                '$' => self.dollar(&mut word, false)?,
                _ => text_of(&mut word).push(c),
            }
        }
        Ok(word)
    }

    fn double_quoted(&mut self, word: &mut Vec<Part>) -> Result<()> {
        // Even `""` is a word.
        text_of(word);
        loop {
            match self.next().ok_or(SyntaxError::Unclosed('"'))? {
                '"' => return Ok(()),
                '\\' if self.eat("\n") => {}
                '\\' if self.rest.starts_with(['"', '\\', '$', '`']) => {
                    text_of(word).extend(self.next());
                }
                '$' => self.dollar(word, true)?,
                c => text_of(word).push(c),
            }
        }
    }

    /// There are no variables, so any other `$` is itself, as in the name of a nested class.
    fn dollar(&mut self, word: &mut Vec<Part>, quoted: bool) -> Result<()> {
        if self.eat("?") {
            word.push(Part::Status);
        } else if self.eat("(") {
            if self.depth == MAX_NESTING {
                return Err(SyntaxError::TooDeep);
            }
            self.depth += 1;
            word.push(Part::Output { script: self.script()?, quoted });
            self.depth -= 1;
        } else {
            text_of(word).push('$');
        }
        Ok(())
    }
}

/// The text that ends `word`, which is added if need be.
fn text_of(word: &mut Vec<Part>) -> &mut String {
    if !matches!(word.last(), Some(Part::Text(_))) {
        word.push(Part::Text(String::new()));
    }
    match word.last_mut() {
        Some(Part::Text(text)) => text,
        _ => unreachable!("the word has just been made to end in text"),
    }
}
