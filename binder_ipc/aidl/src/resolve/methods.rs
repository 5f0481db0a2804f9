//! An interface's methods: directions, oneway and transaction codes.

use std::collections::HashMap;

use super::types::spell;
use super::{Resolver, check_unique};
use crate::error::{Cause, Result};
use crate::model::{Direction, ItemId, Method, Parameter, Type};
use crate::syntax::{self, Body};

/// Android keeps the last hundred call codes for methods that its compiler adds.
const MAX_CODE: u32 = 0x00ff_ffff - 1 - 100;

/// The directions that a parameter of some type can have.
enum Directions {
    OnlyIn,
    /// Any, and since it makes a difference it has to be written.
    Any,
    /// An outside type may turn out to be of either sort.
    Unknown,
}

impl Resolver<'_> {
    pub(super) fn methods(
        &mut self,
        scope: ItemId,
        written: &[syntax::Method],
    ) -> Result<Vec<Method>> {
        check_unique("method", written.iter().map(|method| &method.name))?;
        let mut owners = HashMap::new();
        let methods = written.iter().zip(0..).map(|(method, index)| {
            if method.code.is_some() != written[0].code.is_some() {
                return Err(method.name.at.fault(Cause::MixedCodes));
            }
            let Some(explicit) = &method.code else { return self.method(scope, method, index) };
            let code = self.integer(scope, explicit)?;
            let valid = u32::try_from(code).ok().filter(|&code| code <= MAX_CODE);
            let code =
                valid.ok_or(explicit.at.fault(Cause::CodeRange { code, limit: MAX_CODE }))?;
            match owners.insert(code, method.name.text.clone()) {
                Some(owner) => Err(explicit.at.fault(Cause::DuplicateCode { code, owner })),
                None => self.method(scope, method, code),
            }
        });
        methods.collect()
    }

    fn method(&mut self, scope: ItemId, written: &syntax::Method, code: u32) -> Result<Method> {
        let syntax::Method { name, doc, oneway, result, parameters, .. } = written;
        let is_void = spell(result) == "void" && result.arguments.is_empty();
        if *oneway && !is_void {
            return Err(result.name.at.fault(Cause::OnewayResult));
        }
        check_unique("parameter", parameters.iter().map(|parameter| &parameter.name))?;
        let result = if is_void { None } else { Some(self.ty(scope, result)?) };
        let parameters =
            parameters.iter().map(|parameter| self.parameter(scope, parameter, *oneway));
        let parameters = parameters.collect::<Result<_>>()?;
        Ok(Method {
            name: name.text.clone(),
            doc: doc.clone(),
            oneway: *oneway,
            code,
            result,
            parameters,
        })
    }

    fn parameter(
        &mut self,
        scope: ItemId,
        written: &syntax::Parameter,
        oneway: bool,
    ) -> Result<Parameter> {
        let ty = self.ty(scope, &written.ty)?;
        let name = written.name.text.clone();
        let cause = match (written.direction, self.directions(&ty)) {
            (None, Directions::Any) => Cause::MissingDirection(name),
            (Some(Direction::Out | Direction::InOut), _) if oneway => Cause::OnewayOutput,
            (Some(Direction::Out | Direction::InOut), Directions::OnlyIn) => {
                Cause::OnlyIn(spell(&written.ty))
            }
            (direction, _) => {
                return Ok(Parameter { name, direction: direction.unwrap_or(Direction::In), ty });
            }
        };
        Err(written.ty.name.at.fault(cause))
    }

    fn directions(&self, ty: &Type) -> Directions {
        match ty.non_null() {
            Type::Primitive(_) | Type::String | Type::Binder => Directions::OnlyIn,
            Type::Outside(..) => Directions::Unknown,
            Type::Item(id, _) => {
                let declaration = self.symbols[*id].declaration;
                match declaration.body {
                    Body::Interface(_) | Body::Enum(_) => Directions::OnlyIn,
                    Body::Declared { is_parcelable: false, .. } => Directions::OnlyIn,
                    _ if declaration.annotations.has("JavaOnlyImmutable") => Directions::OnlyIn,
                    _ => Directions::Any,
                }
            }
            _ => Directions::Any,
        }
    }
}
