//! A checked program: every name resolved and every constant evaluated.

use std::ops::Index;

pub use crate::syntax::Direction;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(pub usize);

/// Every declared type. An item comes before those nested in it.
pub struct Program(pub Vec<Item>);

impl Program {
    pub fn items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        self.0.iter().enumerate().map(|(index, item)| (ItemId(index), item))
    }

    /// The enum `Tag` of a union, which is the last of the types nested in it.
    pub fn tag_of(&self, union: ItemId) -> ItemId {
        let tag = self.0.iter().rposition(|item| item.parent == Some(union));
        ItemId(tag.expect("the parser gives each union a tag"))
    }
}

impl Index<ItemId> for Program {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.0[id.0]
    }
}

pub struct Item {
    /// In full, as in `android.os.IFoo.Nested`.
    pub name: String,
    pub parent: Option<ItemId>,
    pub doc: String,
    pub parameters: Vec<String>,
    pub constants: Vec<Constant>,
    pub kind: Kind,
}

impl Item {
    pub fn fields(&self) -> &[Field] {
        match &self.kind {
            Kind::Parcelable(fields) | Kind::Union(fields) => fields,
            _ => &[],
        }
    }

    pub fn methods(&self) -> &[Method] {
        if let Kind::Interface { methods, .. } = &self.kind { methods } else { &[] }
    }

    /// The types of its fields, parameters and results.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let of_methods = self.methods().iter().flat_map(|method| {
            method.parameters.iter().map(|parameter| &parameter.ty).chain(&method.result)
        });
        self.fields().iter().map(|field| &field.ty).chain(of_methods)
    }
}

pub enum Kind {
    Interface { descriptor: String, methods: Vec<Method> },
    Parcelable(Vec<Field>),
    Union(Vec<Field>),
    Enum { backing: Primitive, enumerators: Vec<Constant> },
    Declared { rust_type: Option<String> },
}

pub struct Constant {
    pub name: String,
    pub doc: String,
    pub ty: Type,
    pub value: Value,
}

pub struct Field {
    pub name: String,
    pub doc: String,
    pub ty: Type,
    pub default: Option<Value>,
}

pub struct Method {
    pub name: String,
    pub doc: String,
    pub oneway: bool,
    /// Counted from the first call transaction.
    pub code: u32,
    pub result: Option<Type>,
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub name: String,
    pub direction: Direction,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Primitive(Primitive),
    String,
    Binder,
    Holder,
    /// An element of a `List` or `Map` that has no type arguments.
    Any,
    Array(Box<Type>),
    FixedArray(Box<Type>, usize),
    /// Travels as an array does, but its length is not sent ahead as an `out` parameter.
    List(Box<Type>),
    /// From strings to this.
    Map(Box<Type>),
    Nullable(Box<Type>),
    /// On the heap, because it leads back to the type that holds it.
    Boxed(Box<Type>),
    Item(ItemId, Vec<Type>),
    /// A type of which only the qualified name is known.
    Outside(String, Vec<Type>),
    /// A generic parcelable's parameter, by position.
    Parameter(usize),
}

impl Type {
    /// This type and all that it is made of, as far as `descend` allows.
    pub fn parts(&self, descend: impl Fn(&Type) -> bool) -> Vec<&Type> {
        let mut parts = vec![self];
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            next += 1;
            match part {
                _ if !descend(part) => {}
                Self::Array(inner)
                | Self::FixedArray(inner, _)
                | Self::List(inner)
                | Self::Map(inner)
                | Self::Nullable(inner)
                | Self::Boxed(inner) => parts.push(inner),
                Self::Item(_, arguments) | Self::Outside(_, arguments) => parts.extend(arguments),
                _ => {}
            }
        }
        parts
    }

    pub fn non_null(&self) -> &Type {
        if let Self::Nullable(inner) = self { inner } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Boolean,
    Byte,
    Char,
    Int,
    Long,
    Float,
    Double,
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "boolean" => Self::Boolean,
            "byte" => Self::Byte,
            "char" => Self::Char,
            "int" => Self::Int,
            "long" => Self::Long,
            "float" => Self::Float,
            "double" => Self::Double,
            _ => return None,
        })
    }
}
