//! AIDL's types in Rust.

use super::{Scope, angle_brackets};
use crate::model::{Kind, Primitive, Type};

/// Bytes in bulk are `u8`, as everywhere in Rust, though one alone is signed.
pub const BYTE: Type = Type::Primitive(Primitive::Byte);

pub fn primitive(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Boolean => "bool",
        Primitive::Byte => "i8",
        Primitive::Char => "u16",
        Primitive::Int => "i32",
        Primitive::Long => "i64",
        Primitive::Float => "f32",
        Primitive::Double => "f64",
    }
}

impl Scope<'_> {
    /// The type of a field or a result.
    pub(super) fn owned(self, ty: &Type) -> String {
        let applied =
            |arguments: &[Type]| angle_brackets(arguments.iter().map(|ty| self.owned(ty)));
        match ty {
            Type::Primitive(which) => primitive(*which).to_owned(),
            Type::String => "$String".to_owned(),
            Type::Binder => "$Binder".to_owned(),
            Type::Holder => "$ParcelableHolder".to_owned(),
            Type::Any => "$Untyped".to_owned(),
            Type::Array(element) | Type::List(element) => {
                format!("$Vec<{}>", self.element(element))
            }
            Type::FixedArray(element, size) => format!("[{}; {size}]", self.element(element)),
            Type::Map(value) if **value == Type::Any => "$UntypedMap".to_owned(),
            Type::Map(value) => format!("$BTreeMap<$String, {}>", self.owned(value)),
            Type::Nullable(inner) => format!("$Option<{}>", self.owned(inner)),
            Type::Boxed(inner) => format!("$Box<{}>", self.owned(inner)),
            Type::Item(id, arguments) => {
                let path = self.layout.path(self.module, *id);
                match self.program[*id].kind {
                    Kind::Interface { .. } => format!("$Strong<dyn {path}>"),
                    _ => path + &applied(arguments),
                }
            }
            Type::Outside(name, arguments) => {
                self.layout.outside_path(self.module, name) + &applied(arguments)
            }
            Type::Parameter(index) => self.parameters[*index].clone(),
        }
    }

    fn element(self, ty: &Type) -> String {
        if *ty == BYTE { "u8".to_owned() } else { self.owned(ty) }
    }

    /// The type of an `in` parameter or a constant.
    pub(super) fn borrowed(self, ty: &Type) -> String {
        match ty {
            _ if self.is_copy(ty) => self.owned(ty),
            Type::String => "&str".to_owned(),
            Type::Array(element) | Type::List(element) => format!("&[{}]", self.element(element)),
            Type::Nullable(inner) => format!("$Option<{}>", self.borrowed(inner)),
            _ => format!("&{}", self.owned(ty)),
        }
    }

    /// The expression that lends `variable`, of the owned type, as the borrowed one.
    pub(super) fn lend(self, variable: &str, ty: &Type) -> String {
        match ty {
            _ if self.is_copy(ty) => variable.to_owned(),
            Type::Nullable(inner) => match **inner {
                Type::String | Type::Array(_) | Type::List(_) => format!("{variable}.as_deref()"),
                _ => format!("{variable}.as_ref()"),
            },
            _ => format!("&{variable}"),
        }
    }

    fn is_copy(self, ty: &Type) -> bool {
        match ty {
            Type::Primitive(_) => true,
            Type::Item(id, _) => matches!(self.program[*id].kind, Kind::Enum { .. }),
            _ => false,
        }
    }
}
