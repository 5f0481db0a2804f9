//! Splits a condition or a sort order into tokens.

use super::{MAX_TEXT_BYTES, Result, value};
use alloc::{borrow::Cow, string::String};
use core::fmt::Display;
use morula_api::{ComponentError, ErrorKind, Field};

/// Longer ones first.
const SYMBOLS: [&str; 18] =
    ["<=", ">=", "<>", "!=", "==", "=", "<", ">", "(", ")", ",", "+", "-", "*", "/", "%", "&", "|"];

#[derive(Debug, Default, PartialEq)]
pub enum Token<'a> {
    /// A keyword or a bare name.
    Word(&'a str),
    /// A name in quotes, which is never a keyword, and which quotes those are.
    Quoted(String, char),
    Literal(Field<'a>),
    /// `?`, or `?N` with its number.
    Parameter(Option<usize>),
    Symbol(&'static str),
    #[default]
    End,
}

/// A text, read with one token of look-ahead.
pub struct Tokens<'a> {
    /// What the text is, for errors.
    what: &'static str,
    next: Token<'a>,
    /// The text from the start of `next`.
    here: &'a str,
    /// The text after `next`.
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(what: &'static str, text: &'a str) -> Result<Self> {
        let mut tokens = Self { what, next: Token::End, here: text, rest: text };
        if text.len() > MAX_TEXT_BYTES {
            return Err(tokens.too_much(format_args!("is over {MAX_TEXT_BYTES} bytes long")));
        }
        tokens.take().map(|_| tokens)
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.next
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        self.here = self.rest.trim_ascii_start();
        let (token, len) = self.scan()?;
        self.rest = &self.here[len..];
        Ok(core::mem::replace(&mut self.next, token))
    }

    /// Whether the next token is this keyword or symbol.
    pub fn is(&self, wanted: &str) -> bool {
        matches!(self.next, Token::Word(it) | Token::Symbol(it) if it.eq_ignore_ascii_case(wanted))
    }

    /// Takes the next token if it is this keyword or symbol.
    pub fn eat(&mut self, wanted: &str) -> Result<bool> {
        if self.is(wanted) { self.take().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted)? { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.next == Token::End { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    pub fn name(&mut self) -> Result<Cow<'a, str>> {
        let name = match &self.next {
            Token::Word(name) => Cow::Borrowed(*name),
            Token::Quoted(name, _) => Cow::Owned(name.clone()),
            _ => return Err(self.expected("a column")),
        };
        self.take().map(|_| name)
    }

    /// Reads the name after `COLLATE`, and says whether it ignores case.
    pub fn collation(&mut self) -> Result<bool> {
        for name in ["NOCASE", "LOCALIZED", "UNICODE", "BINARY"] {
            if self.eat(name)? {
                return Ok(name != "BINARY");
            }
        }
        Err(self.expected("NOCASE or BINARY"))
    }

    pub fn expected(&self, wanted: &str) -> ComponentError {
        let Self { what, here, .. } = self;
        ComponentError::invalid(match here.is_empty() {
            true => alloc::format!("bad {what}: expected {wanted} at its end"),
            false => alloc::format!("bad {what}: expected {wanted} at \"{here:.24}\""),
        })
    }

    pub fn too_much(&self, problem: impl Display) -> ComponentError {
        ComponentError::new(ErrorKind::LimitReached, format_args!("the {} {problem}", self.what))
    }

    /// The token at `here`, and its length.
    fn scan(&self) -> Result<(Token<'a>, usize)> {
        let text = self.here;
        let run = |from: usize, fits: fn(char) -> bool| {
            text[from..].find(|c| !fits(c)).map_or(text.len(), |len| from + len)
        };
        let is_word = |c: char| c == '_' || c.is_ascii_alphanumeric() || !c.is_ascii();
        Ok(match text.chars().next() {
            None => (Token::End, 0),
            Some('\'') => self.quoted('\'').map(|(it, len)| (Token::Literal(it.into()), len))?,
            Some(quote @ ('"' | '`')) => {
                self.quoted(quote).map(|(name, len)| (Token::Quoted(name, quote), len))?
            }
            Some('?') => {
                let len = run(1, |c| c.is_ascii_digit());
                let number = (len > 1).then(|| text[1..len].parse().unwrap_or(usize::MAX));
                (Token::Parameter(number), len)
            }
            Some('0'..='9' | '.') => match value::leading_number(text) {
                Some((number, len)) if run(len, is_word) == len => (Token::Literal(number), len),
                _ => return Err(self.expected("a number")),
            },
            Some(first) if is_word(first) => {
                let len = run(0, is_word);
                (Token::Word(&text[..len]), len)
            }
            // In SQL this starts a comment, so it must not pass for two minus signs.
            Some(_) if text.starts_with("--") => return Err(self.expected("no comment")),
            Some(_) => match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => return Err(self.expected("a column, a value or an operator")),
            },
        })
    }

    /// What is between the quotes at `here`, where two of them stand for one.
    fn quoted(&self, quote: char) -> Result<(String, usize)> {
        let (mut text, mut rest) = (String::new(), &self.here[1..]);
        loop {
            let parts = rest.split_once(quote).ok_or_else(|| self.expected("a closing quote"))?;
            text.push_str(parts.0);
            let Some(after) = parts.1.strip_prefix(quote) else {
                return Ok((text, self.here.len() - parts.1.len()));
            };
            text.push(quote);
            rest = after;
        }
    }
}
