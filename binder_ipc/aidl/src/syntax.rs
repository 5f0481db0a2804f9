//! The syntax tree: a file as it was written, with no name looked up yet.

use crate::source::Position;
use crate::value::{BinaryOp, UnaryOp, Value};

/// A name, which may have dots in it.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub at: Position,
}

impl Name {
    pub fn last(&self) -> &str {
        last_segment(&self.text)
    }
}

pub fn last_segment(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, last)| last)
}

/// `scope.name`, or `name` alone in the unnamed package.
pub fn qualify(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.to_owned() } else { format!("{scope}.{name}") }
}

#[derive(Debug)]
pub struct File {
    pub package: String,
    pub imports: Vec<Name>,
    pub declarations: Vec<Declaration>,
    /// The names of the types and constants that it uses, which may lead to other files.
    pub mentions: Vec<String>,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub doc: String,
    pub annotations: Annotations,
    pub parameters: Vec<Name>,
    pub constants: Vec<Variable>,
    pub nested: Vec<Declaration>,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Interface(Vec<Method>),
    Parcelable(Vec<Variable>),
    Union(Vec<Variable>),
    Enum(Vec<Enumerator>),
    /// `parcelable Foo;` or `interface IFoo;`, whose code is written by hand.
    Declared {
        is_parcelable: bool,
        rust_type: Option<Name>,
    },
}

/// A field or a constant.
#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub doc: String,
    pub ty: Type,
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub struct Enumerator {
    pub name: Name,
    pub doc: String,
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub struct Method {
    pub name: Name,
    pub doc: String,
    pub oneway: bool,
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub code: Option<Expression>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub direction: Option<Direction>,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Debug)]
pub struct Type {
    pub name: Name,
    pub annotations: Annotations,
    pub arguments: Vec<Type>,
    /// One entry for each `[]` or `[size]`, outermost first.
    pub dimensions: Vec<Option<Expression>>,
}

#[derive(Debug, Default)]
pub struct Annotations(pub Vec<Annotation>);

#[derive(Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: Vec<(String, Expression)>,
}

impl Annotations {
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|annotation| annotation.name == name)
    }

    pub fn argument(&self, name: &str, key: &str) -> Option<&Expression> {
        let arguments = self.0.iter().filter(|a| a.name == name).flat_map(|a| &a.arguments);
        arguments.filter(|(k, _)| k == key).map(|(_, value)| value).next()
    }
}

#[derive(Debug)]
pub struct Expression {
    pub at: Position,
    pub kind: ExpressionKind,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Literal(Value),
    Reference(String),
    Array(Vec<Expression>),
    Unary(UnaryOp, Box<Expression>),
    /// Operations applied from left to right. Kept flat, so that a long `A | B | ...` is not deep.
    Chain(Box<Expression>, Vec<(BinaryOp, Position, Expression)>),
}
