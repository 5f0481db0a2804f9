//! Constant expressions, with C's precedence.

use super::{Parser, literal};
use crate::error::{Cause, Result};
use crate::lexer::Kind;
use crate::syntax::{Expression, ExpressionKind};
use crate::value::{BinaryOp, UnaryOp, Value};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.binding_tighter_than(0)
    }

    fn binding_tighter_than(&mut self, floor: u8) -> Result<Expression> {
        let first = self.operand()?;
        let mut rest = Vec::new();
        while let Some((op, precedence)) = self.binary_operator().filter(|&(_, p)| p > floor) {
            let at = self.advance().at;
            if op == BinaryOp::ShiftRight {
                self.advance();
            }
            rest.push((op, at, self.nested(|p| p.binding_tighter_than(precedence))?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expression { at: first.at, kind: ExpressionKind::Chain(Box::new(first), rest) })
    }

    fn binary_operator(&self) -> Option<(BinaryOp, u8)> {
        let (token, second) = (self.peek(), self.peek_second());
        Some(match token.text {
            "||" => (BinaryOp::Or, 1),
            "&&" => (BinaryOp::And, 2),
            "|" => (BinaryOp::BitOr, 3),
            "^" => (BinaryOp::BitXor, 4),
            "&" => (BinaryOp::BitAnd, 5),
            "==" => (BinaryOp::Equal, 6),
            "!=" => (BinaryOp::NotEqual, 6),
            ">" if second.text == ">" && second.at.offset == token.at.offset + 1 => {
                (BinaryOp::ShiftRight, 8)
            }
            "<" => (BinaryOp::Less, 7),
            ">" => (BinaryOp::Greater, 7),
            "<=" => (BinaryOp::LessOrEqual, 7),
            ">=" => (BinaryOp::GreaterOrEqual, 7),
            "<<" => (BinaryOp::ShiftLeft, 8),
            "+" => (BinaryOp::Add, 9),
            "-" => (BinaryOp::Subtract, 9),
            "*" => (BinaryOp::Multiply, 10),
            "/" => (BinaryOp::Divide, 10),
            "%" => (BinaryOp::Remainder, 10),
            _ => return None,
        })
    }

    fn operand(&mut self) -> Result<Expression> {
        let token = self.peek();
        let kind = match (token.kind, token.text) {
            (Kind::Number, text) => self.literal(literal::number(text))?,
            (Kind::String, text) => self.literal(literal::string(text).map(Value::String))?,
            (Kind::Char, text) => self.literal(literal::character(text))?,
            (_, text @ ("true" | "false")) => self.literal(Ok(Value::Boolean(text == "true")))?,
            (Kind::Word, _) => {
                let name = self.dotted_name()?.text;
                self.mentions.push(name.clone());
                ExpressionKind::Reference(name)
            }
            (_, "+") => self.unary(UnaryOp::Plus)?,
            (_, "-") => self.unary(UnaryOp::Negate)?,
            (_, "!") => self.unary(UnaryOp::Not)?,
            (_, "~") => self.unary(UnaryOp::Complement)?,
            (_, "{") => ExpressionKind::Array(self.list("{", "}", Self::expression)?),
            (_, "(") => {
                self.advance();
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                inner.kind
            }
            _ => return Err(self.expected("a value")),
        };
        Ok(Expression { at: token.at, kind })
    }

    fn literal(&mut self, value: Result<Value, Cause>) -> Result<ExpressionKind> {
        let at = self.advance().at;
        value.map(ExpressionKind::Literal).map_err(|cause| at.fault(cause))
    }

    fn unary(&mut self, op: UnaryOp) -> Result<ExpressionKind> {
        self.advance();
        Ok(ExpressionKind::Unary(op, Box::new(self.nested(Self::operand)?)))
    }
}
