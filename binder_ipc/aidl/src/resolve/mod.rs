//! Syntax trees to a checked [`Program`].

mod constants;
mod methods;
mod recursion;
mod symbols;
mod types;

use std::collections::{HashMap, HashSet};

use self::constants::Slot;
use self::symbols::Symbols;
use crate::error::{Cause, Result};
use crate::model::{Constant, Field, Item, ItemId, Kind, Program, Type};
use crate::rust::is_path;
use crate::syntax::{Body, Enumerator, File, Name, Variable};
use crate::value::Value;

/// `supplied` are the qualified names of types that need neither a file nor an import.
pub fn resolve<'a>(files: &'a [File], supplied: impl Iterator<Item = &'a str>) -> Result<Program> {
    let symbols = Symbols::new(files, supplied)?;
    let mut resolver = Resolver { symbols: &symbols, values: HashMap::new(), depth: 0 };
    let items = symbols.ids().map(|id| resolver.item(id)).collect::<Result<_>>()?;
    recursion::box_cycles(Program(items), &symbols)
}

struct Resolver<'a> {
    symbols: &'a Symbols<'a>,
    /// `None` while a constant is being evaluated, which is how a cycle shows.
    values: HashMap<Slot, Option<Value>>,
    depth: usize,
}

impl Resolver<'_> {
    fn item(&mut self, id: ItemId) -> Result<Item> {
        let symbol = &self.symbols[id];
        let declaration = symbol.declaration;
        check_unique("type parameter", &declaration.parameters)?;
        check_unique("constant", declaration.constants.iter().map(|constant| &constant.name))?;
        let kind = match &declaration.body {
            Body::Interface(methods) => {
                let descriptor = match declaration.annotations.argument("Descriptor", "value") {
                    Some(value) => Some(self.string(id, value)?)
                        .filter(|descriptor| descriptor.is_ascii())
                        .ok_or(value.at.fault(Cause::Descriptor))?,
                    None => symbol.name.clone(),
                };
                Kind::Interface { descriptor, methods: self.methods(id, methods)? }
            }
            Body::Parcelable(fields) => Kind::Parcelable(self.fields(id, fields)?),
            Body::Union(fields) => {
                self.check_not_empty(id, fields)?;
                if let Some(value) = fields[1..].iter().find_map(|field| field.value.as_ref()) {
                    return Err(value.at.fault(Cause::UnionDefault));
                }
                Kind::Union(self.fields(id, fields)?)
            }
            Body::Enum(enumerators) => self.enumeration(id, enumerators)?,
            Body::Declared { rust_type: Some(path), .. } if !is_path(&path.text) => {
                return Err(path.at.fault(Cause::RustPath(path.text.escape_debug().to_string())));
            }
            Body::Declared { rust_type, .. } => {
                Kind::Declared { rust_type: rust_type.as_ref().map(|path| path.text.clone()) }
            }
        };
        let constants = declaration.constants.iter().enumerate().map(|(index, constant)| {
            Ok(Constant {
                name: constant.name.text.clone(),
                doc: constant.doc.clone(),
                ty: self.ty(id, &constant.ty)?,
                value: self.value_of(Slot { owner: id, index }, constant.name.at)?,
            })
        });
        Ok(Item {
            name: symbol.name.clone(),
            parent: symbol.parent,
            doc: declaration.doc.clone(),
            parameters: declaration.parameters.iter().map(|name| name.text.clone()).collect(),
            constants: constants.collect::<Result<_>>()?,
            kind,
        })
    }

    fn fields(&mut self, id: ItemId, fields: &[Variable]) -> Result<Vec<Field>> {
        check_unique("field", fields.iter().map(|field| &field.name))?;
        let in_parcelable = matches!(self.symbols[id].declaration.body, Body::Parcelable(_));
        let fields = fields.iter().map(|field| {
            let ty = if in_parcelable {
                self.field_type(id, &field.ty)?
            } else {
                self.ty(id, &field.ty)?
            };
            let default = field.value.as_ref().map(|value| self.typed(id, value, &ty, &field.ty));
            let default = default.transpose()?;
            Ok(Field { name: field.name.text.clone(), doc: field.doc.clone(), ty, default })
        });
        fields.collect()
    }

    fn enumeration(&mut self, id: ItemId, enumerators: &[Enumerator]) -> Result<Kind> {
        self.check_not_empty(id, enumerators)?;
        check_unique("enumerator", enumerators.iter().map(|enumerator| &enumerator.name))?;
        let (backing, _) = self.backing(id)?;
        let enumerators = enumerators.iter().enumerate().map(|(index, enumerator)| {
            Ok(Constant {
                name: enumerator.name.text.clone(),
                doc: enumerator.doc.clone(),
                ty: Type::Primitive(backing),
                value: self.value_of(Slot { owner: id, index }, enumerator.name.at)?,
            })
        });
        Ok(Kind::Enum { backing, enumerators: enumerators.collect::<Result<_>>()? })
    }

    fn check_not_empty<T>(&self, id: ItemId, members: &[T]) -> Result<()> {
        let name = &self.symbols[id].declaration.name;
        if members.is_empty() {
            Err(name.at.fault(Cause::Empty(name.text.clone())))
        } else {
            Ok(())
        }
    }
}

fn check_unique<'n>(kind: &'static str, names: impl IntoIterator<Item = &'n Name>) -> Result<()> {
    let mut seen = HashSet::new();
    match names.into_iter().find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(name.at.fault(Cause::Duplicate { kind, name: name.text.clone() })),
        None => Ok(()),
    }
}
