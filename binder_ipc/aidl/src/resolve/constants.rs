//! Evaluates constant expressions on demand, so that they may refer to each other in any order.

use super::Resolver;
use super::types::spell;
use crate::error::{Cause, Result};
use crate::model::{ItemId, Primitive, Type};
use crate::source::Position;
use crate::syntax::{self, Body, Enumerator, Expression, ExpressionKind, Variable};
use crate::value::{BinaryOp, Integer, Value};

/// How deep evaluation may go, through all the constants on its way.
const MAX_DEPTH: usize = 256;

/// An enum's enumerator, or another type's constant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot {
    pub owner: ItemId,
    pub index: usize,
}

impl Resolver<'_> {
    pub(super) fn value_of(&mut self, slot: Slot, used_at: Position) -> Result<Value> {
        let declaration = self.symbols[slot.owner].declaration;
        match self.values.get(&slot) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => {
                let name = match &declaration.body {
                    Body::Enum(enumerators) => &enumerators[slot.index].name,
                    _ => &declaration.constants[slot.index].name,
                };
                return Err(used_at.fault(Cause::Cycle(name.text.clone())));
            }
            None => self.values.insert(slot, None),
        };
        let value = match &declaration.body {
            Body::Enum(enumerators) => self.enumerator(slot, enumerators)?,
            _ => self.constant(slot.owner, &declaration.constants[slot.index])?,
        };
        self.values.insert(slot, Some(value.clone()));
        Ok(value)
    }

    fn constant(&mut self, scope: ItemId, constant: &Variable) -> Result<Value> {
        let ty = self.ty(scope, &constant.ty)?;
        match &constant.value {
            Some(value) if matches!(ty, Type::Primitive(_) | Type::String) || self.is_enum(&ty) => {
                self.typed(scope, value, &ty, &constant.ty)
            }
            _ => Err(constant.ty.name.at.fault(Cause::ConstantType(spell(&constant.ty)))),
        }
    }

    /// An enumerator without a value counts on from the last one that has one.
    fn enumerator(&mut self, Slot { owner, index }: Slot, all: &[Enumerator]) -> Result<Value> {
        let long = |value: usize| Value::Integer(Integer { value: value as i64, is_long: true });
        let at = all[index].name.at;
        let value = match (&all[index].value, all[..index].iter().rposition(|e| e.value.is_some()))
        {
            (Some(expression), _) => self.evaluate(owner, expression)?,
            (None, Some(base)) => (self.value_of(Slot { owner, index: base }, at)?)
                .binary(BinaryOp::Add, long(index - base))
                .map_err(|cause| at.fault(cause))?,
            (None, None) => long(index),
        };
        let (backing, spelled) = self.backing(owner)?;
        let value = fit_integer(&value, backing, &spelled).map_err(|cause| at.fault(cause))?;
        Ok(Value::Enumerator { of: owner, index, value })
    }

    /// The type that holds an enum's values, and its name.
    pub(super) fn backing(&mut self, id: ItemId) -> Result<(Primitive, String)> {
        let annotations = &self.symbols[id].declaration.annotations;
        let Some(argument) = annotations.argument("Backing", "type") else {
            let name = &self.symbols[id].declaration.name;
            if annotations.has("Backing") {
                return Err(name.at.fault(Cause::Backing));
            }
            return Ok((Primitive::Byte, "byte".to_owned()));
        };
        let name = self.string(id, argument)?;
        match Primitive::named(&name) {
            Some(backing @ (Primitive::Byte | Primitive::Int | Primitive::Long)) => {
                Ok((backing, name))
            }
            _ => Err(argument.at.fault(Cause::Backing)),
        }
    }

    /// The value of `expression` as a `ty`, which was spelled as `written`.
    pub(super) fn typed(
        &mut self,
        scope: ItemId,
        expression: &Expression,
        ty: &Type,
        written: &syntax::Type,
    ) -> Result<Value> {
        let value = self.evaluate(scope, expression)?;
        convert(value, ty, &spell(written)).map_err(|cause| expression.at.fault(cause))
    }

    pub(super) fn integer(&mut self, scope: ItemId, expression: &Expression) -> Result<i64> {
        let integer = fit_integer(&self.evaluate(scope, expression)?, Primitive::Long, "int");
        Ok(integer.map_err(|cause| expression.at.fault(cause))?.value)
    }

    pub(super) fn string(&mut self, scope: ItemId, expression: &Expression) -> Result<String> {
        match self.evaluate(scope, expression)? {
            Value::String(text) => Ok(text),
            other => Err(expression.at.fault(mismatch(&other, "String"))),
        }
    }

    fn evaluate(&mut self, scope: ItemId, expression: &Expression) -> Result<Value> {
        let at = expression.at;
        if self.depth == MAX_DEPTH {
            return Err(at.fault(Cause::TooDeep(MAX_DEPTH)));
        }
        // A fault ends the whole run, so the early returns need not count down.
        self.depth += 1;
        let value = match &expression.kind {
            ExpressionKind::Literal(value) => value.clone(),
            ExpressionKind::Reference(name) => match self.find_constant(scope, name) {
                Some(slot) => self.value_of(slot, at)?,
                None => (self.outside_constant(scope, name))
                    .ok_or_else(|| at.fault(Cause::UnknownConstant(name.clone())))?,
            },
            ExpressionKind::Array(elements) => {
                let values = elements.iter().map(|element| self.evaluate(scope, element));
                Value::Array(values.collect::<Result<_>>()?)
            }
            ExpressionKind::Unary(op, operand) => {
                self.evaluate(scope, operand)?.unary(*op).map_err(|cause| at.fault(cause))?
            }
            ExpressionKind::Chain(first, rest) => {
                rest.iter().try_fold(self.evaluate(scope, first)?, |left, (op, at, right)| {
                    left.binary(*op, self.evaluate(scope, right)?).map_err(|cause| at.fault(cause))
                })?
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn outside_constant(&self, scope: ItemId, name: &str) -> Option<Value> {
        let (ty, name) = name.rsplit_once('.')?;
        let of = self.symbols.lookup(scope, ty).filter(|of| self.symbols.get(of).is_none())?;
        Some(Value::Outside { of, name: name.to_owned() })
    }

    fn find_constant(&self, scope: ItemId, name: &str) -> Option<Slot> {
        let member = |owner: ItemId, name: &str| {
            let declaration = self.symbols[owner].declaration;
            let index = match &declaration.body {
                Body::Enum(enumerators) => enumerators.iter().position(|e| e.name.text == name),
                _ => declaration.constants.iter().position(|constant| constant.name.text == name),
            };
            Some(Slot { owner, index: index? })
        };
        match name.rsplit_once('.') {
            Some((ty, name)) => member(self.symbols.get(&self.symbols.lookup(scope, ty)?)?, name),
            None => self.symbols.outward(scope).find_map(|owner| member(owner, name)),
        }
    }
}

fn convert(value: Value, ty: &Type, spelled: &str) -> Result<Value, Cause> {
    use Primitive::{Boolean, Byte, Char, Double, Float, Int, Long};
    match (ty.non_null(), value) {
        (Type::Primitive(width @ (Byte | Int | Long)), value) => {
            fit_integer(&value, *width, spelled).map(Value::Integer)
        }
        (Type::Primitive(Boolean), value) => {
            Ok(Value::Boolean(fit_integer(&value, Long, spelled)?.value != 0))
        }
        (Type::Primitive(Float), value) if let Some(exact) = value.float() => match exact as f32 {
            rounded if rounded.is_finite() => Ok(Value::Float(rounded.into())),
            _ => Err(Cause::Range { value: format!("{exact:?}"), ty: spelled.to_owned() }),
        },
        (Type::Primitive(Double), value) if let Some(exact) = value.float() => {
            Ok(Value::Float(exact))
        }
        (Type::Primitive(Char), value @ Value::Char(_)) => Ok(value),
        (Type::String, value @ Value::String(_)) => Ok(value),
        (Type::Item(id, _), value @ Value::Enumerator { of, .. }) if of == *id => Ok(value),
        (Type::Outside(ty, _), Value::Outside { of, name }) if of == *ty => {
            Ok(Value::Outside { of, name })
        }
        (Type::FixedArray(_, size), Value::Array(values)) if values.len() != *size => {
            Err(Cause::ElementCount { expected: *size, found: values.len() })
        }
        (
            Type::Array(element) | Type::FixedArray(element, _) | Type::List(element),
            Value::Array(values),
        ) => {
            let spelled = spelled.strip_suffix("[]").unwrap_or(spelled);
            let values = values.into_iter().map(|value| convert(value, element, spelled));
            values.collect::<Result<_, _>>().map(Value::Array)
        }
        (_, value) => Err(mismatch(&value, spelled)),
    }
}

fn fit_integer(value: &Value, width: Primitive, spelled: &str) -> Result<Integer, Cause> {
    let value = value.integer().ok_or_else(|| mismatch(value, spelled))?.value;
    let fits = match width {
        Primitive::Byte => i8::try_from(value).is_ok(),
        Primitive::Int => i32::try_from(value).is_ok(),
        _ => true,
    };
    if !fits {
        return Err(Cause::Range { value: value.to_string(), ty: spelled.to_owned() });
    }
    Ok(Integer { value, is_long: width == Primitive::Long })
}

fn mismatch(value: &Value, spelled: &str) -> Cause {
    Cause::Mismatch { found: value.describe(), ty: spelled.to_owned() }
}
