//! Constant values and their arithmetic, which is C's with every overflow an error.

use crate::error::{Cause, Result};
use crate::model::ItemId;

/// Keeps constants that double each other from filling the memory.
const MAX_STRING_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub enum Value {
    Boolean(bool),
    Integer(Integer),
    Float(f64),
    Char(u16),
    String(String),
    Array(Vec<Value>),
    Enumerator {
        of: ItemId,
        index: usize,
        value: Integer,
    },
    /// An enumerator of a type of which only the qualified name is known.
    Outside {
        of: String,
        name: String,
    },
}

/// Bytes and booleans take part in arithmetic as `int`s, so there are two widths.
#[derive(Clone, Copy, Debug)]
pub struct Integer {
    pub value: i64,
    pub is_long: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BinaryOp {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Value {
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Boolean(_) => "a boolean",
            Self::Integer(_) => "an integer",
            Self::Float(_) => "a floating-point number",
            Self::Char(_) => "a character",
            Self::String(_) => "a string",
            Self::Array(_) => "an array",
            Self::Enumerator { .. } => "this enumerator",
            Self::Outside { .. } => "a constant from a file that was not found",
        }
    }

    pub fn integer(&self) -> Option<Integer> {
        match *self {
            Self::Boolean(value) => Some(Integer { value: value.into(), is_long: false }),
            Self::Integer(value) | Self::Enumerator { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn float(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value),
            Self::Integer(integer) => Some(integer.value as f64),
            _ => None,
        }
    }

    fn operand(&self) -> Result<Integer, Cause> {
        self.integer().ok_or(Cause::Operand(self.describe()))
    }

    pub fn unary(self, op: UnaryOp) -> Result<Self, Cause> {
        match (op, &self) {
            (UnaryOp::Plus, Self::Float(_)) => return Ok(self),
            (UnaryOp::Negate, Self::Float(value)) => return Ok(Self::Float(-value)),
            _ => {}
        }
        let Integer { value, is_long } = self.operand()?;
        let value = i128::from(value);
        match op {
            UnaryOp::Plus => narrow(value, is_long),
            UnaryOp::Negate => narrow(-value, is_long),
            UnaryOp::Complement => narrow(!value, is_long),
            UnaryOp::Not => Ok(Self::Boolean(value == 0)),
        }
    }

    pub fn binary(self, op: BinaryOp, right: Self) -> Result<Self, Cause> {
        match (self, right) {
            (Self::String(left), Self::String(right)) if op == BinaryOp::Add => {
                if left.len() + right.len() > MAX_STRING_BYTES {
                    return Err(Cause::StringLength(MAX_STRING_BYTES));
                }
                Ok(Self::String(left + &right))
            }
            (Self::Float(left), right) if let Some(right) = right.float() => {
                floats(left, op, right)
            }
            (left, Self::Float(right)) if let Some(left) = left.float() => floats(left, op, right),
            (left, right) => integers(left.operand()?, op, right.operand()?),
        }
    }
}

fn floats(left: f64, op: BinaryOp, right: f64) -> Result<Value, Cause> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide if right == 0.0 => return Err(Cause::DivisionByZero),
        BinaryOp::Divide => left / right,
        _ => return Err(Cause::Operand("a floating-point number")),
    };
    if result.is_finite() { Ok(Value::Float(result)) } else { Err(Cause::Overflow("double")) }
}

fn integers(left: Integer, op: BinaryOp, right: Integer) -> Result<Value, Cause> {
    let is_long = left.is_long || right.is_long;
    let (a, b) = (i128::from(left.value), i128::from(right.value));
    let number = |exact| narrow(exact, is_long);
    let truth = |holds| Ok(Value::Boolean(holds));
    match op {
        BinaryOp::Or => truth(a != 0 || b != 0),
        BinaryOp::And => truth(a != 0 && b != 0),
        BinaryOp::Equal => truth(a == b),
        BinaryOp::NotEqual => truth(a != b),
        BinaryOp::Less => truth(a < b),
        BinaryOp::Greater => truth(a > b),
        BinaryOp::LessOrEqual => truth(a <= b),
        BinaryOp::GreaterOrEqual => truth(a >= b),
        BinaryOp::BitOr => number(a | b),
        BinaryOp::BitXor => number(a ^ b),
        BinaryOp::BitAnd => number(a & b),
        BinaryOp::Add => number(a + b),
        BinaryOp::Subtract => number(a - b),
        BinaryOp::Multiply => number(a * b),
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => Err(Cause::DivisionByZero),
        BinaryOp::Divide => number(a / b),
        BinaryOp::Remainder => number(a % b),
        BinaryOp::ShiftLeft => shift_left(a, b, is_long),
        BinaryOp::ShiftRight => shift_left(a, -b, is_long),
    }
}

/// A negative count shifts the other way. A bit may move into the sign, but not beyond it.
fn shift_left(value: i128, count: i128, is_long: bool) -> Result<Value, Cause> {
    let bits = if is_long { 64 } else { 32 };
    if count.abs() >= bits {
        return Err(overflow(is_long));
    }
    let exact = if count < 0 { value >> -count } else { value << count };
    narrow(if exact >> (bits - 1) == 1 { exact - (1 << bits) } else { exact }, is_long)
}

fn narrow(exact: i128, is_long: bool) -> Result<Value, Cause> {
    let value = if is_long { i64::try_from(exact) } else { i32::try_from(exact).map(i64::from) };
    value.map(|value| Value::Integer(Integer { value, is_long })).map_err(|_| overflow(is_long))
}

fn overflow(is_long: bool) -> Cause {
    Cause::Overflow(if is_long { "long" } else { "int" })
}
