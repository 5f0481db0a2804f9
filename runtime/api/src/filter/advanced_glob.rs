//! `pathAdvancedPattern`: a row of character classes, each taking as much as its count allows.

use super::pattern::split_symbol;

enum Class<'a> {
    Any,
    One(char),
    /// The text between the brackets, after any `^`.
    Set {
        members: &'a str,
        negated: bool,
    },
}

impl Class<'_> {
    fn contains(&self, c: char) -> bool {
        match *self {
            Self::Any => true,
            Self::One(symbol) => symbol == c,
            Self::Set { mut members, negated } => {
                while let Some((low, rest)) = split_symbol(members) {
                    let (high, rest) =
                        rest.strip_prefix('-').and_then(split_symbol).unwrap_or((low, rest));
                    if (low..=high).contains(&c) {
                        return !negated;
                    }
                    members = rest;
                }
                negated
            }
        }
    }
}

struct Term<'a> {
    class: Class<'a>,
    min: usize,
    max: usize,
}

fn split_class(pattern: &str) -> Option<(Class<'_>, &str)> {
    if let Some(set) = pattern.strip_prefix('[') {
        let (negated, set) = set.strip_prefix('^').map_or((false, set), |set| (true, set));
        let mut rest = set;
        while !rest.starts_with(']') {
            rest = split_symbol(rest)?.1;
        }
        let members = &set[..set.len() - rest.len()];
        return (!members.is_empty()).then(|| (Class::Set { members, negated }, &rest[1..]));
    }
    match pattern.as_bytes().first()? {
        b'*' | b'+' | b'{' => None,
        b'.' => Some((Class::Any, &pattern[1..])),
        _ => split_symbol(pattern).map(|(symbol, rest)| (Class::One(symbol), rest)),
    }
}

fn split_term(pattern: &str) -> Option<(Term<'_>, &str)> {
    let (class, rest) = split_class(pattern)?;
    let (min, max, rest) = match rest.as_bytes().first() {
        Some(b'*') => (0, usize::MAX, &rest[1..]),
        Some(b'+') => (1, usize::MAX, &rest[1..]),
        Some(b'{') => {
            let (counts, rest) = rest[1..].split_once('}')?;
            let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
            let max = if max.is_empty() { usize::MAX } else { max.parse().ok()? };
            (min.parse().ok()?, max, rest)
        }
        _ => (1, 1, rest),
    };
    (min <= max).then_some((Term { class, min, max }, rest))
}

pub(super) fn is_well_formed(mut pattern: &str) -> bool {
    while let Some((_, rest)) = split_term(pattern) {
        pattern = rest;
    }
    pattern.is_empty()
}

pub(super) fn matches(mut pattern: &str, text: &str) -> bool {
    let mut text = text.chars().peekable();
    while let Some((term, rest)) = split_term(pattern) {
        let taken = core::iter::from_fn(|| text.next_if(|&c| term.class.contains(c)));
        if taken.take(term.max).count() < term.min {
            return false;
        }
        pattern = rest;
    }
    pattern.is_empty() && text.next().is_none()
}
