//! Constants and default values in Rust.

use std::collections::HashSet;

use super::names::{Case, distinct};
use super::types::BYTE;
use super::{Scope, commas};
use crate::model::{Constant, Field, ItemId, Kind, Primitive, Program, Type};
use crate::value::Value;

/// The items that implement `Default`: all but those that need a binder or an outside type.
pub fn items_with_default(program: &Program) -> HashSet<ItemId> {
    let mut found = HashSet::new();
    loop {
        let known = found.len();
        for (id, item) in program.items() {
            let field_has = |field: &Field| has_default(&field.ty, &found);
            let has = match &item.kind {
                Kind::Enum { .. } => true,
                Kind::Parcelable(fields) => fields.iter().all(field_has),
                Kind::Union(fields) => field_has(&fields[0]),
                Kind::Interface { .. } | Kind::Declared { .. } => false,
            };
            if has {
                found.insert(id);
            }
        }
        if found.len() == known {
            return found;
        }
    }
}

pub fn has_default(ty: &Type, items: &HashSet<ItemId>) -> bool {
    match ty {
        Type::Binder | Type::Outside(..) | Type::Parameter(_) => false,
        Type::Item(id, _) => items.contains(id),
        Type::FixedArray(inner, _) | Type::Boxed(inner) => has_default(inner, items),
        _ => true,
    }
}

/// The default value of a type that has one.
pub fn zero(ty: &Type) -> String {
    match ty {
        // Long arrays do not implement `Default`.
        Type::FixedArray(element, _) => format!("::core::array::from_fn(|_| {})", zero(element)),
        _ => "$Default::default()".to_owned(),
    }
}

pub fn enumerator_names(enumerators: &[Constant]) -> Vec<String> {
    distinct(enumerators.iter().map(|enumerator| &enumerator.name), Case::Constant)
}

/// A string literal, with nothing in it that the writer would expand.
pub fn string(text: &str) -> String {
    format!("{text:?}").replace('$', "\\x24")
}

impl Scope<'_> {
    /// What a field holds when nobody has set it, if there is such a value.
    pub(super) fn initial(self, field: &Field) -> Option<String> {
        match &field.default {
            Some(value) => Some(self.owned_value(value, &field.ty)),
            None => has_default(&field.ty, self.with_default).then(|| zero(&field.ty)),
        }
    }

    fn owned_value(self, value: &Value, ty: &Type) -> String {
        match (ty, value) {
            (Type::Nullable(inner), _) => format!("$Some({})", self.owned_value(value, inner)),
            (Type::String, _) => format!("$String::from({})", self.literal(value, ty)),
            (Type::Array(_) | Type::List(_), _) => {
                format!("$Vec::from({})", self.literal(value, ty))
            }
            _ => self.literal(value, ty),
        }
    }

    pub(super) fn literal(self, value: &Value, ty: &Type) -> String {
        match value {
            Value::Boolean(value) => value.to_string(),
            Value::Integer(integer) => integer.value.to_string(),
            Value::Float(value) if *ty == Type::Primitive(Primitive::Float) => {
                format!("{:?}", *value as f32)
            }
            Value::Float(value) => format!("{value:?}"),
            Value::Char(unit) => format!("{unit:#06x}"),
            Value::String(text) => string(text),
            Value::Array(values) => {
                let (Type::Array(element) | Type::List(element) | Type::FixedArray(element, _)) =
                    ty
                else {
                    unreachable!("values have been checked against their types")
                };
                let elements = values.iter().map(|value| match value {
                    Value::Integer(byte) if **element == BYTE => (byte.value as u8).to_string(),
                    _ => self.owned_value(value, element),
                });
                format!("[{}]", commas(elements))
            }
            Value::Outside { name, .. } => {
                format!("{}::{}", self.owned(ty), Case::Constant.apply(name))
            }
            Value::Enumerator { of, index, value } => match &self.program[*of].kind {
                Kind::Enum { enumerators, .. } if matches!(ty, Type::Item(..)) => {
                    format!("{}::{}", self.owned(ty), enumerator_names(enumerators)[*index])
                }
                _ => value.value.to_string(),
            },
        }
    }
}
