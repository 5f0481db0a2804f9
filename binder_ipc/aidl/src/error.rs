//! All that can be wrong with the input.

use std::io;
use std::path::PathBuf;

use crate::source::Position;

/// Why compiling failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// A file is not valid AIDL.
    #[error("{}:{line}:{column}: {cause}", path.display())]
    #[non_exhaustive]
    Source {
        /// The file.
        path: PathBuf,
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// What was given as a Rust path is not one.
    #[error("`{0}` is not a Rust path")]
    RustPath(String),
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.into(), cause }
    }
}

/// A mistake in a source file, before its line and column are worked out.
#[derive(Debug)]
pub struct Fault {
    pub at: Position,
    pub cause: Cause,
}

pub type Result<T, E = Fault> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("unexpected character {0:?}")]
    Character(char),
    #[error("this text is not Unicode: save the file as UTF-8")]
    Encoding,
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    #[error("unknown escape sequence in this literal")]
    Escape,
    #[error("a `char` holds exactly one UTF-16 unit")]
    CharLength,
    #[error("`{0}` is not a number, or is too large for its type")]
    Number(String),
    #[error("expected {expected}, found {found}")]
    Expected { expected: String, found: String },
    #[error("nested more than {0} levels deep")]
    TooDeep(usize),

    #[error("unknown type `{0}`: declare it or import it")]
    UnknownType(String),
    #[error("unknown constant `{0}`")]
    UnknownConstant(String),
    #[error("{kind} `{name}` is declared twice")]
    Duplicate { kind: &'static str, name: String },
    #[error("this import has the same name as `{0}`")]
    ImportClash(String),
    #[error("`{name}` takes {expected} type argument(s), not {found}")]
    TypeArguments { name: String, expected: usize, found: usize },
    #[error("`void` can only be the result of a method")]
    Void,
    #[error("`{0}` cannot be @nullable")]
    NotNullable(String),
    #[error("the keys of a Map must be `String`")]
    MapKey,
    #[error("`ParcelableHolder` can only be the type of a parcelable's field")]
    Holder,
    #[error("an array's size must be from 1 to {limit}, not {size}")]
    ArraySize { size: i64, limit: usize },
    #[error("an enum is backed by \"byte\", \"int\" or \"long\"")]
    Backing,
    #[error("a descriptor must be ASCII")]
    Descriptor,
    #[error("`{0}` needs at least one member")]
    Empty(String),
    #[error("only the first field of a union can have a default value")]
    UnionDefault,
    #[error("`{0}` contains itself: make a field on the way @nullable")]
    Recursive(String),
    #[error("`{0}` is not a Rust path")]
    RustPath(String),

    #[error("a oneway method cannot return a value")]
    OnewayResult,
    #[error("a oneway method cannot have an `out` or `inout` parameter")]
    OnewayOutput,
    #[error("`{0}` needs a direction: `in`, `out` or `inout`")]
    MissingDirection(String),
    #[error("a parameter of type `{0}` can only be `in`")]
    OnlyIn(String),
    #[error("either all methods of an interface have a transaction code, or none has")]
    MixedCodes,
    #[error("transaction code {code} already belongs to `{owner}`")]
    DuplicateCode { code: u32, owner: String },
    #[error("a transaction code must be from 0 to {limit}, not {code}")]
    CodeRange { code: i64, limit: u32 },

    #[error("constant `{0}` depends on itself")]
    Cycle(String),
    #[error("this operation overflows `{0}`")]
    Overflow(&'static str),
    #[error("division by zero")]
    DivisionByZero,
    #[error("this operator does not apply to {0}")]
    Operand(&'static str),
    #[error("a string constant holds at most {0} bytes")]
    StringLength(usize),
    #[error("{value} is out of range for `{ty}`")]
    Range { value: String, ty: String },
    #[error("{found} is not a value of type `{ty}`")]
    Mismatch { found: &'static str, ty: String },
    #[error("expected {expected} elements, found {found}")]
    ElementCount { expected: usize, found: usize },
    #[error("a constant cannot have type `{0}`")]
    ConstantType(String),
}
