//! Text to tokens.

use winnow::combinator::{alt, delimited, not, opt, preceded, repeat};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, none_of, one_of, take_till, take_until, take_while};

use crate::error::{Cause, Result};
use crate::source::{FileId, Position};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A name or a keyword: only the parser can tell, as `in` may be part of a package's name.
    Word,
    Number,
    String,
    Char,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Position,
    /// The inside of the last `/** */` comment since the token before.
    pub doc: &'a str,
}

type Lexed<T> = Result<T, EmptyError>;

/// Splits `source` into tokens, of which the last is [`Kind::End`].
pub fn tokenize(file: FileId, source: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = source;
    loop {
        let mut doc = "";
        while let Ok(Some(found)) = opt(blank).parse_next(&mut rest) {
            doc = found.unwrap_or(doc);
        }
        let at = Position { file, offset: source.len() - rest.len() };
        if rest.is_empty() {
            tokens.push(Token { kind: Kind::End, text: "", at, doc });
            return Ok(tokens);
        }
        let Ok((after, (kind, text))) = token.with_taken().parse_peek(rest) else {
            return Err(at.fault(diagnose(rest)));
        };
        tokens.push(Token { kind, text, at, doc });
        rest = after;
    }
}

fn diagnose(rest: &str) -> Cause {
    match rest.chars().next() {
        Some('/') => Cause::Unclosed("comment"),
        Some('"') => Cause::Unclosed("string"),
        Some('\'') => Cause::Unclosed("character literal"),
        Some(char::REPLACEMENT_CHARACTER) | None => Cause::Encoding,
        Some(other) => Cause::Character(other),
    }
}

/// White space or a comment. Gives the text if it is a doc comment.
fn blank<'a>(input: &mut &'a str) -> Lexed<Option<&'a str>> {
    // Editors leave zero-width spaces, byte-order marks and DOS's end-of-file mark behind.
    let space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}');
    alt((
        take_while(1.., space).value(None),
        ("//", take_till(0.., '\n')).value(None),
        delimited("/*", take_until(0.., "*/"), "*/").map(|text: &'a str| text.strip_prefix('*')),
    ))
    .parse_next(input)
}

fn token(input: &mut &str) -> Lexed<Kind> {
    // `>>` is two tokens, because it may close two lists of type arguments.
    let pair = alt(("<<", "<=", ">=", "==", "!=", "&&", "||"));
    alt((
        number.value(Kind::Number),
        take_while(1.., is_word).value(Kind::Word),
        quoted('"').value(Kind::String),
        quoted('\'').value(Kind::Char),
        pair.value(Kind::Symbol),
        preceded(not("/*"), one_of(b"{}()[]<>;,.=@+-*/%&|^~!")).value(Kind::Symbol),
    ))
    .parse_next(input)
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// All that looks like one number. The parser says whether it is.
fn number(input: &mut &str) -> Lexed<()> {
    let hex = (alt(("0x", "0X")), take_while(0.., is_word));
    let exponent = (one_of(['e', 'E']), one_of(['+', '-']));
    let tail = repeat(0.., alt((exponent.void(), one_of((is_word, '.')).void())));
    alt((hex.void(), preceded((opt('.'), one_of('0'..='9')), tail))).parse_next(input)
}

fn quoted<'a>(quote: char) -> impl Parser<&'a str, (), EmptyError> {
    let character = alt((preceded('\\', any), none_of([quote, '\n'])));
    delimited(quote, repeat(0.., character), quote)
}
