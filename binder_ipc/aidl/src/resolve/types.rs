//! Types as written to types as meant.

use super::Resolver;
use crate::error::{Cause, Result};
use crate::model::{ItemId, Primitive, Type};
use crate::syntax::{self, Body, Declaration, Expression};

/// The most elements in a fixed-size array, all dimensions together.
const MAX_FIXED_ELEMENTS: usize = 1 << 20;

impl Resolver<'_> {
    pub(super) fn ty(&mut self, scope: ItemId, written: &syntax::Type) -> Result<Type> {
        match self.field_type(scope, written)? {
            Type::Holder => Err(written.name.at.fault(Cause::Holder)),
            ty => Ok(ty),
        }
    }

    /// Like [`Self::ty`], but allows a `ParcelableHolder`.
    pub(super) fn field_type(&mut self, scope: ItemId, written: &syntax::Type) -> Result<Type> {
        let at = written.name.at;
        let nullable = written.annotations.has("nullable");
        let mut ty = self.base(scope, written)?;
        if ty == Type::Holder && !written.dimensions.is_empty() {
            return Err(at.fault(Cause::Holder));
        }
        if nullable {
            if written.dimensions.is_empty() && !self.can_be_null(&ty) {
                return Err(at.fault(Cause::NotNullable(written.name.text.clone())));
            }
            // As on Android, a nullable array or list may hold nulls too.
            ty = match ty {
                element if !written.dimensions.is_empty() => self.or_null(element),
                Type::List(element) => Type::List(Box::new(self.or_null(*element))),
                other => other,
            };
        }
        ty = self.with_dimensions(scope, ty, written)?;
        Ok(if nullable { Type::Nullable(Box::new(ty)) } else { ty })
    }

    fn base(&mut self, scope: ItemId, written: &syntax::Type) -> Result<Type> {
        let (name, at) = (&written.name.text, written.name.at);
        let arguments = written.arguments.iter().map(|argument| self.ty(scope, argument));
        let mut arguments: Vec<Type> = arguments.collect::<Result<_>>()?;
        let found = arguments.len();
        let taking = |expected, ty| {
            let mismatch =
                || at.fault(Cause::TypeArguments { name: name.clone(), expected, found });
            if found == expected { Ok(ty) } else { Err(mismatch()) }
        };
        if name == "void" {
            return Err(at.fault(Cause::Void));
        }
        if let Some(primitive) = Primitive::named(name) {
            return taking(0, Type::Primitive(primitive));
        }
        let parameters = &self.symbols[scope].declaration.parameters;
        if let Some(index) = parameters.iter().position(|parameter| parameter.text == *name) {
            return taking(0, Type::Parameter(index));
        }
        let unknown = || at.fault(Cause::UnknownType(name.clone()));
        let qualified = self.symbols.lookup(scope, name).ok_or_else(unknown)?;
        match qualified.as_str() {
            "java.lang.String" => taking(0, Type::String),
            "android.os.IBinder" => taking(0, Type::Binder),
            "android.os.ParcelableHolder" => taking(0, Type::Holder),
            "java.util.List" if found == 0 => Ok(Type::List(Box::new(Type::Any))),
            "java.util.List" => taking(1, Type::List(Box::new(arguments.remove(0)))),
            "java.util.Map" if found == 0 => Ok(Type::Map(Box::new(Type::Any))),
            "java.util.Map" if arguments[0] != Type::String => {
                Err(written.arguments[0].name.at.fault(Cause::MapKey))
            }
            "java.util.Map" => taking(2, Type::Map(Box::new(arguments.remove(found - 1)))),
            _ => match self.symbols.get(&qualified) {
                Some(id) => {
                    let Declaration { parameters, body, .. } = self.symbols[id].declaration;
                    // Like `List`, a generic type that is written in Java may be used bare.
                    if found == 0 && matches!(body, Body::Declared { .. }) {
                        return Ok(Type::Item(id, vec![Type::Any; parameters.len()]));
                    }
                    taking(parameters.len(), Type::Item(id, arguments))
                }
                None => Ok(Type::Outside(qualified, arguments)),
            },
        }
    }

    fn with_dimensions(
        &mut self,
        scope: ItemId,
        element: Type,
        written: &syntax::Type,
    ) -> Result<Type> {
        let mut limit = MAX_FIXED_ELEMENTS;
        written.dimensions.iter().rev().try_fold(element, |element, size| {
            let Some(size) = size else { return Ok(Type::Array(Box::new(element))) };
            let size = self.array_size(scope, size, limit)?;
            limit /= size;
            Ok(Type::FixedArray(Box::new(element), size))
        })
    }

    fn array_size(&mut self, scope: ItemId, written: &Expression, limit: usize) -> Result<usize> {
        let size = self.integer(scope, written)?;
        let valid = usize::try_from(size).ok().filter(|size| (1..=limit).contains(size));
        valid.ok_or(written.at.fault(Cause::ArraySize { size, limit }))
    }

    fn or_null(&self, ty: Type) -> Type {
        if self.can_be_null(&ty) { Type::Nullable(Box::new(ty)) } else { ty }
    }

    fn can_be_null(&self, ty: &Type) -> bool {
        !self.is_enum(ty)
            && !matches!(
                ty,
                Type::Primitive(_)
                    | Type::Holder
                    | Type::Any
                    | Type::Nullable(_)
                    | Type::Parameter(_)
            )
    }

    pub(super) fn is_enum(&self, ty: &Type) -> bool {
        matches!(ty, Type::Item(id, _) if matches!(self.symbols[*id].declaration.body, Body::Enum(_)))
    }
}

/// A type as an error message names it.
pub fn spell(written: &syntax::Type) -> String {
    written.name.text.clone() + &"[]".repeat(written.dimensions.len())
}
