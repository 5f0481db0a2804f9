//! System properties: short named strings that every process may read.

use alloc::{collections::BTreeMap, string::String};

/// Bytes in a name.
pub const MAX_NAME: usize = 256;
/// Bytes in a value, as on Android.
pub const MAX_VALUE: usize = 91;
/// Bytes in the value of a property that is set once.
pub const MAX_READ_ONLY_VALUE: usize = 1024;
/// Properties in the system.
pub const MAX_COUNT: usize = 4096;

/// Why a property was not set, or a text not expanded.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("a name is 1 to {MAX_NAME} letters, digits and `_-@:`, in parts joined by dots")]
    BadName,
    #[error("the value has {len} bytes, and the limit is {limit}")]
    ValueTooLong { len: usize, limit: usize },
    #[error("the property is read-only, and already set")]
    ReadOnly,
    #[error("there are already {MAX_COUNT} properties")]
    TooMany,
    #[error("`${{` has no `}}`")]
    Unclosed,
    #[error("property `{0}` is not set, and has no default")]
    Unset(String),
}

/// The properties, in order of name.
#[derive(Debug, Default)]
pub struct Properties(BTreeMap<String, String>);

impl Properties {
    /// A property's value, which is empty if it was never set.
    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    /// Every name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Sets a property. One whose name starts with `ro.` can be set once.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.check(name, value)?;
        self.0.insert(name.into(), value.into());
        Ok(())
    }

    pub(crate) fn check(&self, name: &str, value: &str) -> Result<(), Error> {
        check_name(name)?;
        let read_only = name.starts_with("ro.");
        let limit = if read_only { MAX_READ_ONLY_VALUE } else { MAX_VALUE };
        if value.len() > limit {
            return Err(Error::ValueTooLong { len: value.len(), limit });
        }
        match self.0.contains_key(name) {
            true if read_only => Err(Error::ReadOnly),
            false if self.0.len() == MAX_COUNT => Err(Error::TooMany),
            _ => Ok(()),
        }
    }

    /// Replaces `${name}`, `${name:-default}` and `$$`. What is put in is not expanded again.
    pub fn expand(&self, text: &str) -> Result<String, Error> {
        let mut expanded = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('$') {
            expanded.push_str(before);
            let Some(braced) = after.strip_prefix('{') else {
                expanded.push('$');
                rest = after.strip_prefix('$').unwrap_or(after);
                continue;
            };
            let (reference, after) = braced.split_once('}').ok_or(Error::Unclosed)?;
            let (name, default) = reference.split_once(":-").unwrap_or((reference, ""));
            check_name(name)?;
            let value = [self.get(name), default].into_iter().find(|value| !value.is_empty());
            expanded.push_str(value.ok_or_else(|| Error::Unset(name.into()))?);
            rest = after;
        }
        Ok(expanded + rest)
    }
}

pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-@:".contains(&byte);
    let is_part = |part: &str| !part.is_empty() && part.bytes().all(allowed);
    (name.len() <= MAX_NAME && name.split('.').all(is_part)).then_some(()).ok_or(Error::BadName)
}
