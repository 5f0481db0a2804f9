//! Makes a tree of a condition, by precedence climbing.

use super::expression::{Check, Comparison, Expression, Function, Join};
use super::lexer::{Token, Tokens};
use super::value::{self, Affinity, Arithmetic};
use super::{MAX_ARGUMENT_BYTES, MAX_DEPTH, MAX_PATTERN_BYTES, Result};
use crate::table::column::{self, Column};
use alloc::{boxed::Box, vec, vec::Vec};
use morula_api::{ComponentError, Field, Selection};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Whole,
    Or,
    And,
    Not,
    Equality,
    Ordering,
    Bits,
    Sum,
    Product,
    Collate,
}

#[derive(Clone, Copy)]
enum Operator {
    Join(Join),
    Compare(Comparison),
    Compute(Arithmetic),
    /// `IN`, `BETWEEN` or `LIKE`, perhaps after `NOT`.
    Predicate,
    Collate,
}

const OPERATORS: [(&str, Level, Operator); 23] = [
    ("OR", Level::Or, Operator::Join(Join::Any)),
    ("AND", Level::And, Operator::Join(Join::All)),
    ("=", Level::Equality, Operator::Compare(Comparison::Equal)),
    ("==", Level::Equality, Operator::Compare(Comparison::Equal)),
    ("!=", Level::Equality, Operator::Compare(Comparison::Unequal)),
    ("<>", Level::Equality, Operator::Compare(Comparison::Unequal)),
    ("IS", Level::Equality, Operator::Compare(Comparison::Is)),
    ("NOT", Level::Equality, Operator::Predicate),
    ("IN", Level::Equality, Operator::Predicate),
    ("BETWEEN", Level::Equality, Operator::Predicate),
    ("LIKE", Level::Equality, Operator::Predicate),
    ("<", Level::Ordering, Operator::Compare(Comparison::Less)),
    ("<=", Level::Ordering, Operator::Compare(Comparison::AtMost)),
    (">", Level::Ordering, Operator::Compare(Comparison::Greater)),
    (">=", Level::Ordering, Operator::Compare(Comparison::AtLeast)),
    ("&", Level::Bits, Operator::Compute(Arithmetic::BitAnd)),
    ("|", Level::Bits, Operator::Compute(Arithmetic::BitOr)),
    ("+", Level::Sum, Operator::Compute(Arithmetic::Add)),
    ("-", Level::Sum, Operator::Compute(Arithmetic::Subtract)),
    ("*", Level::Product, Operator::Compute(Arithmetic::Multiply)),
    ("/", Level::Product, Operator::Compute(Arithmetic::Divide)),
    ("%", Level::Product, Operator::Compute(Arithmetic::Remainder)),
    ("COLLATE", Level::Collate, Operator::Collate),
];

const FUNCTIONS: [(&str, Function); 3] =
    [("lower", Function::Lower), ("upper", Function::Upper), ("length", Function::Length)];

/// An expression, with what a comparison needs to know of it.
struct Term<'a> {
    expression: Expression<'a>,
    /// Only a column has one.
    affinity: Option<Affinity>,
    /// Set by `COLLATE`.
    ignore_case: Option<bool>,
    /// The height of its tree.
    depth: u32,
}

impl<'a> Term<'a> {
    fn new(expression: Expression<'a>, depth: u32) -> Self {
        Self { expression, affinity: None, ignore_case: None, depth: depth + 1 }
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate { Self::new(Expression::Not(self.expression.into()), self.depth) } else { self }
    }

    fn compute(self, operation: Arithmetic, other: Self) -> Self {
        let operands = Box::new([self.expression, other.expression]);
        Self::new(Expression::Compute(operation, operands), self.depth.max(other.depth))
    }

    fn join(mut self, join: Join, other: Self) -> Self {
        match &mut self.expression {
            Expression::Join(same, parts) if *same == join => {
                parts.push(other.expression);
                Self::new(self.expression, other.depth.max(self.depth - 1))
            }
            _ => {
                let parts = vec![self.expression, other.expression];
                Self::new(Expression::Join(join, parts), self.depth.max(other.depth))
            }
        }
    }

    fn test(self, join: Join, others: impl IntoIterator<Item = (Comparison, Self)>) -> Self {
        let mut depth = self.depth;
        let checks = others.into_iter().map(|(comparison, other)| {
            depth = depth.max(other.depth);
            let with = match (conversion(other.affinity, self.affinity), other.expression) {
                (None, expression) => expression,
                (Some(to), Expression::Value(value)) => Expression::Value(to.apply(value)),
                (Some(to), expression) => Expression::Convert(to, expression.into()),
            };
            let ignore_case = self.ignore_case.or(other.ignore_case).unwrap_or(false);
            let convert = conversion(self.affinity, other.affinity);
            Check { comparison, with, convert, ignore_case }
        });
        let checks = checks.collect();
        Self::new(Expression::Test(self.expression.into(), join, checks), depth)
    }
}

/// What an operand is made into before it is compared with `other`. This is why `_id = ?` finds a
/// row though its argument is text.
fn conversion(own: Option<Affinity>, other: Option<Affinity>) -> Option<Affinity> {
    match (own, other) {
        (Some(Affinity::Numeric), _) => None,
        (_, Some(Affinity::Numeric)) | (None, Some(Affinity::Text)) => other,
        _ => None,
    }
}

struct Parser<'a, 'c> {
    tokens: Tokens<'a>,
    columns: &'c [Column],
    arguments: &'a [Field<'static>],
    /// The highest number of a `?` so far.
    arguments_used: usize,
    argument_bytes: usize,
    /// How many calls of `expression` are under way.
    nesting: u32,
}

pub fn parse<'a>(selection: &'a Selection, columns: &[Column]) -> Result<Expression<'a>> {
    let tokens = Tokens::new("selection", selection.condition())?;
    let arguments = selection.arguments();
    let mut parser =
        Parser { tokens, columns, arguments, arguments_used: 0, argument_bytes: 0, nesting: 0 };
    let expression = match parser.tokens.peek() {
        Token::End => Expression::Value(true.into()),
        _ => parser.expression(Level::Whole)?.expression,
    };
    parser.tokens.expect_end()?;
    match (parser.arguments_used, arguments.len()) {
        (used, given) if used == given => Ok(expression),
        (used, given) => Err(ComponentError::invalid(format_args!(
            "the selection takes {used} arguments, and has {given}"
        ))),
    }
}

impl<'a> Parser<'a, '_> {
    /// Reads operands, and the operators between them that bind more tightly than `floor`.
    fn expression(&mut self, floor: Level) -> Result<Term<'a>> {
        self.nesting += 1;
        self.check_depth(self.nesting)?;
        let mut left = self.operand()?;
        while let Some(&(_, level, operator)) =
            OPERATORS.iter().find(|(word, level, _)| *level > floor && self.tokens.is(word))
        {
            left = self.operation(left, level, operator)?;
            self.check_depth(left.depth)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn check_depth(&self, depth: u32) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(self.tokens.too_much(format_args!("is nested over {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    fn operation(&mut self, left: Term<'a>, level: Level, operator: Operator) -> Result<Term<'a>> {
        if !matches!(operator, Operator::Predicate) {
            self.tokens.take()?;
        }
        Ok(match operator {
            Operator::Join(join) => left.join(join, self.expression(level)?),
            Operator::Compute(operation) => left.compute(operation, self.expression(level)?),
            Operator::Compare(comparison) => {
                let negate = comparison == Comparison::Is && self.tokens.eat("NOT")?;
                left.test(Join::All, [(comparison, self.expression(level)?)]).negated_if(negate)
            }
            Operator::Collate => Term { ignore_case: Some(self.tokens.collation()?), ..left },
            Operator::Predicate => {
                let negate = self.tokens.eat("NOT")?;
                self.predicate(left)?.negated_if(negate)
            }
        })
    }

    fn predicate(&mut self, subject: Term<'a>) -> Result<Term<'a>> {
        if self.tokens.eat("BETWEEN")? {
            let low = self.expression(Level::Not)?;
            self.tokens.expect("AND")?;
            let high = self.expression(Level::Equality)?;
            Ok(subject.test(Join::All, [(Comparison::AtLeast, low), (Comparison::AtMost, high)]))
        } else if self.tokens.eat("IN")? {
            self.tokens.expect("(")?;
            let mut items = Vec::new();
            while !self.tokens.eat(")")? {
                if !items.is_empty() {
                    self.tokens.expect(",")?;
                }
                let item = self.expression(Level::Whole)?;
                items.push((Comparison::Equal, Term { affinity: None, ignore_case: None, ..item }));
            }
            Ok(subject.test(Join::Any, items))
        } else if self.tokens.eat("LIKE")? {
            self.like(subject)
        } else {
            Err(self.tokens.expected("IN, BETWEEN or LIKE"))
        }
    }

    fn like(&mut self, text: Term<'a>) -> Result<Term<'a>> {
        let pattern = Affinity::Text.apply(self.constant("a pattern")?);
        if value::to_text(&pattern).is_some_and(|pattern| pattern.len() > MAX_PATTERN_BYTES) {
            let problem = format_args!("has a pattern of over {MAX_PATTERN_BYTES} bytes");
            return Err(self.tokens.too_much(problem));
        }
        let mut escape = None;
        if self.tokens.eat("ESCAPE")? {
            let wrong = self.tokens.expected("one character");
            let given = self.constant("one character")?;
            escape = Some(given.as_text().and_then(|text| text.parse().ok()).ok_or(wrong)?);
        }
        let like = Expression::Like { text: text.expression.into(), pattern, escape };
        Ok(Term::new(like, text.depth))
    }

    fn constant(&mut self, wanted: &str) -> Result<Field<'a>> {
        let wrong = self.tokens.expected(wanted);
        match self.expression(Level::Equality)?.expression {
            Expression::Value(value) => Ok(value),
            _ => Err(wrong),
        }
    }

    fn operand(&mut self) -> Result<Term<'a>> {
        let constant = |value| Term::new(Expression::Value(value), 0);
        if self.tokens.eat("(")? {
            let inner = self.expression(Level::Whole)?;
            return self.tokens.expect(")").map(|()| inner);
        } else if self.tokens.eat("NOT")? {
            return Ok(self.expression(Level::Not)?.negated_if(true));
        } else if self.tokens.eat("-")? {
            let (zero, operand) = (Field::Integer(0), self.expression(Level::Collate)?);
            return Ok(match &operand.expression {
                Expression::Value(it) => constant(Arithmetic::Subtract.apply(&zero, it).into()),
                _ => constant(zero).compute(Arithmetic::Subtract, operand),
            });
        }
        for (word, value) in [("NULL", Field::Null), ("TRUE", 1.into()), ("FALSE", 0.into())] {
            if self.tokens.eat(word)? {
                return Ok(constant(value));
            }
        }
        let value = match self.tokens.peek() {
            // As in SQLite, what names no column is text.
            Token::Quoted(text, '"') if column::position(self.columns, text).is_err() => {
                text.clone().into()
            }
            Token::Word(_) | Token::Quoted(..) => return self.named(),
            Token::Literal(value) => value.clone(),
            &Token::Parameter(number) => self.argument(number)?,
            Token::Symbol(_) | Token::End => {
                return Err(self.tokens.expected("a column or a value"));
            }
        };
        self.tokens.take().map(|_| constant(value))
    }

    /// A column, or a call of a function.
    fn named(&mut self) -> Result<Term<'a>> {
        let name = self.tokens.name()?;
        if !self.tokens.eat("(")? {
            let index = column::position(self.columns, &name)?;
            let affinity = Some(self.columns[index].affinity());
            return Ok(Term { affinity, ..Term::new(Expression::Column(index), 0) });
        }
        let Some((_, function)) = FUNCTIONS.iter().find(|it| it.0.eq_ignore_ascii_case(&name))
        else {
            return Err(ComponentError::invalid(format_args!("no such function: {name:.64}")));
        };
        let argument = self.expression(Level::Whole)?;
        self.tokens.expect(")")?;
        Ok(Term::new(Expression::Call(*function, argument.expression.into()), argument.depth))
    }

    fn argument(&mut self, number: Option<usize>) -> Result<Field<'a>> {
        let number = number.unwrap_or(self.arguments_used + 1);
        let Some(argument) = number.checked_sub(1).and_then(|at| self.arguments.get(at)) else {
            let message = format_args!("the selection has no argument {number}");
            return Err(ComponentError::invalid(message));
        };
        self.arguments_used = self.arguments_used.max(number);
        let bytes = argument.as_text().map(str::as_bytes).or(argument.as_blob());
        self.argument_bytes += bytes.map_or(0, <[u8]>::len);
        if self.argument_bytes > MAX_ARGUMENT_BYTES {
            let problem = format_args!("uses over {MAX_ARGUMENT_BYTES} bytes of arguments");
            return Err(self.tokens.too_much(problem));
        }
        Ok(Affinity::Blob.apply(argument.borrowed()))
    }
}
