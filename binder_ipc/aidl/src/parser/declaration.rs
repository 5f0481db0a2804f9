//! Interfaces, parcelables, unions and enums, and their members.

use super::{Parser, literal};
use crate::error::Result;
use crate::lexer::Kind;
use crate::syntax::{
    Annotation, Annotations, Body, Declaration, Direction, Enumerator, Expression, ExpressionKind,
    Method, Name, Parameter, Variable,
};
use crate::value::Value;

const KEYWORDS: [&str; 4] = ["interface", "parcelable", "union", "enum"];

/// What comes before the word that tells which kind of declaration or member this is.
pub struct Preamble {
    doc: String,
    annotations: Annotations,
    oneway: bool,
}

impl Parser<'_> {
    pub(super) fn preamble(&mut self) -> Result<Preamble> {
        let mut doc = self.peek().doc;
        let mut annotations = Annotations::default();
        self.annotations(&mut annotations)?;
        if doc.is_empty() {
            doc = self.peek().doc;
        }
        let oneway = self.eat("oneway");
        self.annotations(&mut annotations)?;
        Ok(Preamble { doc: doc.to_owned(), annotations, oneway })
    }

    pub(super) fn declaration(&mut self, preamble: Preamble) -> Result<Declaration> {
        let Preamble { doc, annotations, oneway } = preamble;
        if oneway && !self.at("interface") {
            return Err(self.expected("`interface` after `oneway`"));
        }
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| self.eat(keyword)) else {
            return Err(self.expected("`interface`, `parcelable`, `union` or `enum`"));
        };
        let name = self.dotted_name()?;
        let parameters = match keyword {
            "parcelable" | "union" => self.optional_list("<", ">", Self::name)?,
            _ => Vec::new(),
        };
        let (mut constants, mut nested) = (Vec::new(), Vec::new());
        let body = match keyword {
            "enum" => Body::Enum(self.list("{", "}", Self::enumerator)?),
            "union" => {
                let fields = self.members(&mut constants, &mut nested, Self::field)?;
                nested.push(tag_enum(&name, &annotations, &fields));
                Body::Union(fields)
            }
            _ if !self.at("{") => self.declared(keyword == "parcelable")?,
            "parcelable" => {
                Body::Parcelable(self.members(&mut constants, &mut nested, Self::field)?)
            }
            _ => Body::Interface(self.members(&mut constants, &mut nested, |p, preamble| {
                p.method(Preamble { oneway: oneway || preamble.oneway, ..preamble })
            })?),
        };
        Ok(Declaration { name, doc, annotations, parameters, constants, nested, body })
    }

    fn declared(&mut self, is_parcelable: bool) -> Result<Body> {
        let mut rust_type = None;
        while ["cpp_header", "ndk_header", "rust_type"].contains(&self.peek().text) {
            let key = self.advance();
            if self.peek().kind != Kind::String {
                return Err(self.expected("a string"));
            }
            let value = self.advance();
            if key.text == "rust_type" {
                let text = literal::string(value.text).map_err(|cause| value.at.fault(cause))?;
                rust_type = Some(Name { text, at: value.at });
            }
        }
        if !self.eat(";") {
            return Err(self.expected("`{` or `;`"));
        }
        Ok(Body::Declared { is_parcelable, rust_type })
    }

    /// A body in braces. Gives the members that are neither constants nor nested types.
    fn members<T>(
        &mut self,
        constants: &mut Vec<Variable>,
        nested: &mut Vec<Declaration>,
        member: impl Fn(&mut Self, Preamble) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.eat("}") {
            if self.eat(";") {
                continue;
            }
            if self.peek().kind == Kind::End {
                return Err(self.expected("`}`"));
            }
            let preamble = self.preamble()?;
            if KEYWORDS.iter().any(|keyword| self.at(keyword)) {
                nested.push(self.nested(|p| p.declaration(preamble))?);
            } else if self.eat("const") {
                constants.push(self.variable(preamble, true)?);
            } else {
                members.push(member(self, preamble)?);
            }
        }
        Ok(members)
    }

    fn field(&mut self, preamble: Preamble) -> Result<Variable> {
        self.variable(preamble, false)
    }

    fn variable(&mut self, preamble: Preamble, needs_value: bool) -> Result<Variable> {
        if preamble.oneway {
            return Err(self.expected("an interface or its method after `oneway`"));
        }
        let ty = self.ty(preamble.annotations)?;
        let name = self.name()?;
        if needs_value && !self.at("=") {
            return Err(self.expected("`=`"));
        }
        let value = self.assignment()?;
        self.expect(";")?;
        Ok(Variable { name, doc: preamble.doc, ty, value })
    }

    fn enumerator(&mut self) -> Result<Enumerator> {
        let doc = self.peek().doc.to_owned();
        self.annotations(&mut Annotations::default())?;
        Ok(Enumerator { doc, name: self.name()?, value: self.assignment()? })
    }

    fn method(&mut self, Preamble { doc, annotations, oneway }: Preamble) -> Result<Method> {
        let result = self.ty(annotations)?;
        let name = self.name()?;
        let parameters = self.list("(", ")", Self::parameter)?;
        let code = self.assignment()?;
        self.expect(";")?;
        Ok(Method { name, doc, oneway, result, parameters, code })
    }

    fn parameter(&mut self) -> Result<Parameter> {
        let mut annotations = Annotations::default();
        self.annotations(&mut annotations)?;
        let direction =
            [("in", Direction::In), ("out", Direction::Out), ("inout", Direction::InOut)]
                .into_iter()
                .find_map(|(keyword, direction)| self.eat(keyword).then_some(direction));
        Ok(Parameter { direction, ty: self.ty(annotations)?, name: self.name()? })
    }

    fn assignment(&mut self) -> Result<Option<Expression>> {
        self.eat("=").then(|| self.expression()).transpose()
    }
}

/// The enum `Tag` that every union implies, with an enumerator for each field.
fn tag_enum(union: &Name, annotations: &Annotations, fields: &[Variable]) -> Declaration {
    let backing = if annotations.has("FixedSize") { "byte" } else { "int" };
    let kind = ExpressionKind::Literal(Value::String(backing.to_owned()));
    let arguments = vec![("type".to_owned(), Expression { at: union.at, kind })];
    let enumerator =
        |field: &Variable| Enumerator { name: field.name.clone(), doc: String::new(), value: None };
    Declaration {
        name: Name { text: "Tag".to_owned(), at: union.at },
        doc: format!("Which field a `{}` holds.", union.text),
        annotations: Annotations(vec![Annotation { name: "Backing".to_owned(), arguments }]),
        parameters: Vec::new(),
        constants: Vec::new(),
        nested: Vec::new(),
        body: Body::Enum(fields.iter().map(enumerator).collect()),
    }
}
