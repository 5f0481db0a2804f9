//! Splits a script into lines of words.

use super::Mistake;
use alloc::{string::String, vec::Vec};
use core::{iter::Peekable, str::Chars};

/// The lines that have words, each with the number of the line where it starts.
pub struct Lines<'a> {
    chars: Peekable<Chars<'a>>,
    number: u32,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { chars: text.trim_start_matches('\u{feff}').chars().peekable(), number: 1 }
    }

    fn take(&mut self) -> Option<char> {
        let next = self.chars.next();
        self.number += u32::from(next == Some('\n'));
        next
    }

    fn skip_while(&mut self, skip: impl Fn(char) -> bool) {
        while self.chars.next_if(|&c| skip(c)).is_some() {}
    }

    fn line(&mut self) -> Result<Vec<String>, Mistake> {
        let mut words = Vec::new();
        // `None` between words, since `""` is a word.
        let mut word: Option<String> = None;
        loop {
            match self.take() {
                None | Some('\n') => break,
                Some(' ' | '\t' | '\r') => words.extend(word.take()),
                Some('#') if word.is_none() => self.skip_while(|c| c != '\n'),
                Some('"') => self.quoted(word.get_or_insert_default())?,
                Some('\\') => {
                    if let Some(c) = self.escaped() {
                        word.get_or_insert_default().push(c);
                    }
                }
                Some(c) => word.get_or_insert_default().push(c),
            }
        }
        words.extend(word);
        Ok(words)
    }

    /// As on Android, a backslash means nothing between quotes.
    fn quoted(&mut self, word: &mut String) -> Result<(), Mistake> {
        loop {
            match self.take().ok_or(Mistake::UnclosedQuote)? {
                '"' => return Ok(()),
                '\r' if self.chars.peek() == Some(&'\n') => {}
                c => word.push(c),
            }
        }
    }

    /// What follows a backslash: nothing, if that continues the line.
    fn escaped(&mut self) -> Option<char> {
        self.skip_while(|c| c == '\r');
        match self.take()? {
            '\n' => {
                self.skip_while(|c| c == ' ' || c == '\t');
                None
            }
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            c => Some(c),
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = (u32, Result<Vec<String>, Mistake>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.chars.peek()?;
            let (number, line) = (self.number, self.line());
            if !line.as_ref().is_ok_and(Vec::is_empty) {
                return Some((number, line));
            }
        }
    }
}
