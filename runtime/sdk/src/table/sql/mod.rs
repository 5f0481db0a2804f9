//! The part of SQLite's language that selections and sort orders are written in.
//!
//! Only the condition's own text is ever read as syntax. Arguments join the tree as values.

mod expression;
mod lexer;
mod order;
mod parser;
mod value;

pub(super) use expression::Condition;
pub(super) use order::Order;
pub(super) use value::Affinity;

/// Bytes in a condition or a sort order.
const MAX_TEXT_BYTES: usize = 16 << 10;
/// How deeply a condition's parts may be nested. A run of `AND`s or `OR`s is one level.
const MAX_DEPTH: u32 = 64;
/// Bytes in a `LIKE` pattern. Matching can cost the pattern's length times the text's.
const MAX_PATTERN_BYTES: usize = 1024;
/// Bytes of arguments in a condition, each counted as often as it is used.
const MAX_ARGUMENT_BYTES: usize = 1 << 20;

type Result<T> = core::result::Result<T, morula_api::ComponentError>;
