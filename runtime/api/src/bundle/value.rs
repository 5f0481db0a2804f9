//! What a bundle holds.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use binder::{Binder, SharedMemory};

use crate::{Bundle, ComponentName, Intent, Uri};

macro_rules! values {
    ($($(#[$doc:meta])* $variant:ident($type:ty),)*) => {
        /// What a [`Bundle`] holds. Each of these types converts into it, as does `&str`, and an
        /// iterator of them collects into a list.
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
    Intent(Box<Intent>),
    /// Another bundle.
    Bundle(Bundle),
    /// An array or list.
    List(Vec<Value>),
    /// A binder object.
    Binder(Binder),
    /// Shared memory, for what is too large to copy.
    Memory(SharedMemory),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<Intent> for Value {
    fn from(intent: Intent) -> Self {
        Self::Intent(intent.into())
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

macro_rules! getters {
    ($($as:ident, $get:ident: $variant:ident($value:ident) -> $type:ty = $result:expr;)*) => {
        impl Value {$(
            #[doc = concat!("The contents, if this is a [`Value::", stringify!($variant), "`].")]
            pub fn $as(&self) -> Option<$type> {
                if let Self::$variant($value) = self { Some($result) } else { None }
            }
        )*}

        impl Bundle {$(
            #[doc = concat!("The value of `key`, if it is a [`Value::", stringify!($variant), "`].")]
            pub fn $get(&self, key: &str) -> Option<$type> {
                self.get(key)?.$as()
            }
        )*}
    };
}

getters! {
    as_bool, get_bool: Bool(value) -> bool = *value;
    as_int, get_int: Int(value) -> i32 = *value;
    as_long, get_long: Long(value) -> i64 = *value;
    as_float, get_float: Float(value) -> f32 = *value;
    as_double, get_double: Double(value) -> f64 = *value;
    as_str, get_str: String(value) -> &str = value;
    as_bytes, get_bytes: Bytes(value) -> &[u8] = value;
    as_uri, get_uri: Uri(value) -> &Uri = value;
    as_component, get_component: Component(value) -> &ComponentName = value;
    as_intent, get_intent: Intent(value) -> &Intent = value;
    as_bundle, get_bundle: Bundle(value) -> &Bundle = value;
    as_list, get_list: List(value) -> &[Value] = value;
    as_binder, get_binder: Binder(value) -> &Binder = value;
    as_memory, get_memory: Memory(value) -> &SharedMemory = value;
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::Long(number) => number.fmt(f),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Double(number) => write!(f, "{number:?}"),
            Self::String(text) => f.write_str(text),
            Self::Bytes(bytes) => write!(f, "byte[{}]", bytes.len()),
            Self::Uri(uri) => uri.fmt(f),
            Self::Component(name) => name.fmt(f),
            Self::Intent(intent) => intent.fmt(f),
            Self::Bundle(bundle) => bundle.fmt(f),
            Self::List(items) => {
                let items = items.iter().map(|item| fmt::from_fn(move |f| item.fmt(f)));
                f.debug_list().entries(items).finish()
            }
            Self::Binder(_) => f.write_str("Binder"),
            Self::Memory(memory) => write!(f, "SharedMemory[{}]", memory.size()),
        }
    }
}
