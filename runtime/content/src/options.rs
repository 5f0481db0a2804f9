//! The command line, which is Android's.

use alloc::{string::String, vec::Vec};
use morula_api::{Bundle, ContentValues, Field, Query, Selection, Uri, Value};

pub const USAGE: &str = "\
usage: content query   --uri URI [--projection COLUMN:COLUMN...] [--where CONDITION] [--sort ORDER]
       content insert  --uri URI --bind BINDING...
       content update  --uri URI --bind BINDING... [--where CONDITION]
       content delete  --uri URI [--where CONDITION]
       content call    --uri URI --method NAME [--arg TEXT] [--extra BINDING]...
       content gettype --uri URI
BINDING is NAME:TYPE:VALUE, and TYPE one of s (string), i, l (integers), f, d (floats), b (boolean)
and n (null). Each --where-arg TEXT is the value of the next ? in the condition.
";

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    Query,
    Insert,
    Update,
    Delete,
    Call,
    GetType,
}

#[derive(Debug, thiserror::Error)]
pub enum UsageError {
    #[error("Unsupported operation: {0}")]
    UnknownVerb(&'static str),
    #[error("Unsupported argument: {0}")]
    UnknownOption(&'static str),
    #[error("Argument expected after \"{0}\"")]
    MissingValue(&'static str),
    #[error("Did you specify {0}?")]
    Missing(&'static str),
    #[error("{0} is not a content://AUTHORITY URI")]
    BadUri(&'static str),
    #[error("Binding not well formed: {0}")]
    BadBinding(&'static str),
}

pub struct Options {
    pub verb: Verb,
    pub uri: Uri,
    pub authority: String,
    pub query: Query,
    pub values: ContentValues,
    pub method: &'static str,
    pub argument: Option<&'static str>,
    pub extras: Bundle,
}

impl Options {
    pub fn parse(
        verb: &'static str,
        mut words: impl Iterator<Item = &'static str>,
    ) -> Result<Self, UsageError> {
        use Verb::{Call, Delete, GetType, Insert, Update};
        let verb = match verb {
            "query" => Verb::Query,
            "insert" => Insert,
            "update" => Update,
            "delete" => Delete,
            "call" => Call,
            "gettype" => GetType,
            _ => return Err(UsageError::UnknownVerb(verb)),
        };
        let (mut uri, mut method, mut argument) = (None, None, None);
        let (mut query, mut condition, mut arguments) = (Query::all(), "", Vec::new());
        let (mut values, mut extras) = (ContentValues::new(), Bundle::new());
        while let Some(option) = words.next() {
            let mut value = || words.next().ok_or(UsageError::MissingValue(option));
            match (option, verb) {
                ("--uri", _) => uri = Some(value()?),
                // There is one user.
                ("--user", _) => _ = value()?,
                ("--projection", Verb::Query) => query = query.with_projection(value()?.split(':')),
                ("--sort", Verb::Query) => query = query.with_sort_order(value()?),
                ("--where", Verb::Query | Update | Delete) => condition = value()?,
                ("--where-arg", Verb::Query | Update | Delete) => arguments.push(value()?),
                ("--bind", Insert | Update) => {
                    let (column, value) = binding(value()?)?;
                    values.put(&column, field(value));
                }
                ("--method", Call) => method = Some(value()?),
                ("--arg", Call) => argument = Some(value()?),
                ("--extra", Call) => {
                    let (key, value) = binding(value()?)?;
                    extras.put(&key, value);
                }
                _ => return Err(UsageError::UnknownOption(option)),
            }
        }

        let text = uri.ok_or(UsageError::Missing("--uri"))?;
        let uri = Uri::parse(text);
        let authority = uri.authority().filter(|_| uri.scheme() == Some("content"));
        let authority = authority.ok_or(UsageError::BadUri(text))?.into_owned();
        match verb {
            Insert | Update if values.iter().len() == 0 => {
                return Err(UsageError::Missing("--bind"));
            }
            Call if method.is_none() => return Err(UsageError::Missing("--method")),
            _ => {}
        }
        let rows = arguments.into_iter().fold(Selection::new(condition), Selection::with_argument);
        let (query, method) = (query.with_selection(rows), method.unwrap_or_default());
        Ok(Self { verb, uri, authority, query, values, method, argument, extras })
    }
}

/// Reads `NAME:TYPE:VALUE`. The value may hold colons; one in the name is written `\:`.
fn binding(text: &'static str) -> Result<(String, Value), UsageError> {
    let read = || {
        let (end, _) = text.match_indices(':').find(|&(at, _)| !text[..at].ends_with('\\'))?;
        let (kind, value) = text[end + 1..].split_once(':')?;
        let value = match kind {
            "s" => value.replace("\\:", ":").into(),
            "i" => Value::Int(value.parse().ok()?),
            "l" => Value::Long(value.parse().ok()?),
            "f" => Value::Float(value.parse().ok()?),
            "d" => Value::Double(value.parse().ok()?),
            "b" => Value::Bool(value.to_ascii_lowercase().parse().ok()?),
            "n" => Value::Null,
            _ => return None,
        };
        Some((text[..end].replace("\\:", ":"), value))
    };
    read().ok_or(UsageError::BadBinding(text))
}

fn field(value: Value) -> Field<'static> {
    match value {
        Value::String(text) => Field::Text(text.into()),
        Value::Int(number) => Field::Integer(number.into()),
        Value::Long(number) => Field::Integer(number),
        Value::Bool(truth) => Field::Integer(truth.into()),
        Value::Float(number) => Field::Real(number.into()),
        Value::Double(number) => Field::Real(number),
        _ => Field::Null,
    }
}
