//! A map of named values that can cross processes.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::{ComponentName, Intent, Uri};

/// Named values: an intent's extras, an activity's saved state. Clones share their contents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bundle(Option<Arc<BTreeMap<String, Value>>>);

macro_rules! values {
    ($($(#[$doc:meta])* $variant:ident($type:ty),)*) => {
        /// What a [`Bundle`] holds.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Value {
            /// A key with no value.
            Null,
            $($(#[$doc])* $variant($type),)*
        }

        $(impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        })*
    };
}

values! {
    /// A boolean.
    Bool(bool),
    /// A 32-bit integer.
    Int(i32),
    /// A 64-bit integer.
    Long(i64),
    /// A 32-bit float.
    Float(f32),
    /// A 64-bit float.
    Double(f64),
    /// Text.
    String(String),
    /// Raw bytes.
    Bytes(Vec<u8>),
    /// A URI.
    Uri(Uri),
    /// The name of a component.
    Component(ComponentName),
    /// An intent.
    Intent(Intent),
    /// Another bundle.
    Bundle(Bundle),
    /// An array or list of values.
    List(Vec<Value>),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl Bundle {
    /// An empty bundle, which allocates nothing.
    pub const fn new() -> Self {
        Self(None)
    }

    /// Whether the bundle has no key.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.as_ref()?.get(key)
    }

    /// Sets `key`, replacing any value that it had.
    pub fn put(&mut self, key: &str, value: impl Into<Value>) {
        Arc::make_mut(self.0.get_or_insert_default()).insert(key.into(), value.into());
    }
}
