//! A condition as a tree, and its value for a row.

use super::value::{self, Affinity, Arithmetic};
use super::{Result, parser};
use crate::table::Column;
use alloc::{borrow::Cow, boxed::Box, vec::Vec};
use core::{cmp::Ordering, ops::RangeInclusive};
use morula_api::{Field, Selection};

/// A selection, ready to be tried on rows.
pub struct Condition<'a>(Expression<'a>);

impl<'a> Condition<'a> {
    pub fn compile(selection: &'a Selection, columns: &[Column]) -> Result<Self> {
        parser::parse(selection, columns).map(Self)
    }

    pub fn holds(&self, row: &[Field]) -> bool {
        self.0.truth(row) == Some(true)
    }

    /// The part of `ids` in which rows could be selected.
    pub fn narrow(&self, ids: RangeInclusive<i64>) -> RangeInclusive<i64> {
        self.0.narrow(ids)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Like `Equal`, but null is a value like any other.
    Is,
}

impl Comparison {
    fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal | Self::Is => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Lower,
    Upper,
    Length,
}

/// One comparison of a [`Expression::Test`]'s subject.
#[derive(Debug)]
pub struct Check<'a> {
    pub comparison: Comparison,
    pub with: Expression<'a>,
    /// What to make of the subject first.
    pub convert: Option<Affinity>,
    pub ignore_case: bool,
}

/// How several truths make one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Join {
    All,
    Any,
}

impl Join {
    /// In three-valued logic, where `None` is unknown.
    fn of(self, truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
        let decisive = self == Self::Any;
        let mut result = Some(!decisive);
        for truth in truths {
            if truth == Some(decisive) {
                return truth;
            }
            result = result.and(truth);
        }
        result
    }
}

#[derive(Debug)]
pub enum Expression<'a> {
    Value(Field<'a>),
    Column(usize),
    Convert(Affinity, Box<Self>),
    Call(Function, Box<Self>),
    Compute(Arithmetic, Box<[Self; 2]>),
    /// A comparison has one check, `BETWEEN` needs all of two, and `IN` any of many.
    Test(Box<Self>, Join, Vec<Check<'a>>),
    Like {
        text: Box<Self>,
        pattern: Field<'a>,
        escape: Option<char>,
    },
    Not(Box<Self>),
    Join(Join, Vec<Self>),
}

impl Expression<'_> {
    fn value<'a>(&'a self, row: &'a [Field]) -> Field<'a> {
        match self {
            Self::Value(value) => value.borrowed(),
            Self::Column(index) => row[*index].borrowed(),
            Self::Convert(affinity, inner) => affinity.apply(inner.value(row)),
            Self::Call(function, argument) => call(*function, &argument.value(row)),
            Self::Compute(operation, operands) => {
                operation.apply(&operands[0].value(row), &operands[1].value(row)).into()
            }
            Self::Test(..) | Self::Like { .. } | Self::Not(_) | Self::Join(..) => {
                self.truth(row).into()
            }
        }
    }

    fn truth(&self, row: &[Field]) -> Option<bool> {
        match self {
            Self::Test(subject, join, checks) => {
                let subject = subject.value(row);
                join.of(checks.iter().map(|check| check.truth(subject.borrowed(), row)))
            }
            Self::Like { text, pattern, escape } => {
                let (text, pattern) = (text.value(row), value::to_text(pattern)?);
                Some(value::is_like(&value::to_text(&text)?, &pattern, *escape))
            }
            Self::Not(inner) => inner.truth(row).map(|truth| !truth),
            Self::Join(join, parts) => join.of(parts.iter().map(|part| part.truth(row))),
            _ => value::to_truth(&self.value(row)),
        }
    }

    fn narrow(&self, ids: RangeInclusive<i64>) -> RangeInclusive<i64> {
        match self {
            Self::Join(Join::All, parts) => parts.iter().fold(ids, |ids, part| part.narrow(ids)),
            Self::Test(subject, join, checks) if matches!(**subject, Self::Column(0)) => {
                let merge = |(a, b): (i64, i64), (c, d)| match join {
                    Join::All => (a.max(c), b.min(d)),
                    Join::Any => (a.min(c), b.max(d)),
                };
                let (low, high) = checks.iter().map(Check::bounds).reduce(merge).unwrap_or((1, 0));
                low.max(*ids.start())..=high.min(*ids.end())
            }
            _ => ids,
        }
    }
}

impl Check<'_> {
    fn truth(&self, subject: Field, row: &[Field]) -> Option<bool> {
        let subject = self.convert.into_iter().fold(subject, |it, affinity| affinity.apply(it));
        let other = self.with.value(row);
        let is_known = subject != Field::Null && other != Field::Null;
        (is_known || self.comparison == Comparison::Is)
            .then(|| self.comparison.accepts(value::compare(&subject, &other, self.ignore_case)))
    }

    /// No integer outside these passes.
    fn bounds(&self) -> (i64, i64) {
        use Comparison::*;
        match (self.comparison, &self.with) {
            (Equal | Is, &Expression::Value(Field::Integer(n))) => (n, n),
            (Less | AtMost, &Expression::Value(Field::Integer(n))) => (i64::MIN, n),
            (Greater | AtLeast, &Expression::Value(Field::Integer(n))) => (n, i64::MAX),
            _ => (i64::MIN, i64::MAX),
        }
    }
}

fn call(function: Function, argument: &Field) -> Field<'static> {
    if let (Function::Length, Field::Blob(bytes)) = (function, argument) {
        return Field::Integer(bytes.len() as i64);
    }
    value::to_text(argument).map_or(Field::Null, |text| match function {
        Function::Lower => Field::Text(Cow::Owned(text.to_ascii_lowercase())),
        Function::Upper => Field::Text(Cow::Owned(text.to_ascii_uppercase())),
        Function::Length => Field::Integer(text.chars().count() as i64),
    })
}
