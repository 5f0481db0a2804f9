//! A map of named values that can cross processes.

mod value;
mod wire;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use core::fmt;

use binder::Parcel;
use once_cell::race::OnceBox;
pub use value::Value;
pub(crate) use wire::Depth;

type Map = BTreeMap<String, Value>;

/// Named values: an intent's extras, an activity's saved state. Clones share their contents.
///
/// A bundle from another process stays as bytes until it is read, so the system passes it on
/// without looking inside. If those bytes are malformed it reads as empty, and
/// [`check`](Self::check) says why.
///
/// ```
/// # use morula_api::Bundle;
/// let state = Bundle::new().with("draft", "milk").with("cursor", 4);
/// assert_eq!(state.get_str("draft"), Some("milk"));
/// assert_eq!(state.get_int("draft"), None);
/// ```
#[derive(Clone, Default)]
pub struct Bundle(Contents);

#[derive(Clone, Default)]
enum Contents {
    #[default]
    Empty,
    Built(Arc<Map>),
    Received(Arc<Received>),
}

struct Received {
    entries: Parcel,
    decoded: OnceBox<binder::Result<Map>>,
}

impl Received {
    fn decoded(&self) -> &binder::Result<Map> {
        self.decoded
            .get_or_init(|| Box::new(wire::read_map(&mut self.entries.reader(), Depth::TOP)))
    }
}

impl Bundle {
    /// The most that a bundle may take up in a parcel.
    pub const MAX_BYTES: usize = 1 << 20;
    /// How deeply bundles, lists and intents may be nested in a bundle.
    pub const MAX_DEPTH: u32 = 32;
    /// The most binder objects and shared memories that a bundle may take along.
    pub const MAX_OBJECTS: usize = 64;

    /// An empty bundle, which allocates nothing.
    pub const fn new() -> Self {
        Self(Contents::Empty)
    }

    /// Whether the bundle has no key. This does not decode it.
    pub fn is_empty(&self) -> bool {
        match &self.0 {
            Contents::Empty => true,
            Contents::Built(map) => map.is_empty(),
            Contents::Received(_) => false,
        }
    }

    /// The bytes that its entries take up in a parcel. One from another process is not decoded.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        match &self.0 {
            Contents::Empty => 0,
            Contents::Built(_) => Parcel::of(self).map_or(Self::MAX_BYTES, |parcel| parcel.size()),
            Contents::Received(received) => received.entries.size(),
        }
    }

    /// How many binder objects and shared memories it holds. This does not decode it either.
    #[doc(hidden)]
    pub fn object_count(&self) -> usize {
        match &self.0 {
            Contents::Empty => 0,
            Contents::Built(_) => Parcel::of(self).map_or(0, |parcel| parcel.object_count()),
            Contents::Received(received) => received.entries.object_count(),
        }
    }

    /// How many keys it has.
    pub fn len(&self) -> usize {
        self.map().map_or(0, Map::len)
    }

    /// Whether it has `key`, with a value of any type.
    pub fn contains(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.map()?.get(key)
    }

    /// The keys, in order, and their values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.map().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }

    /// Sets `key`, replacing any value that it had.
    pub fn put(&mut self, key: &str, value: impl Into<Value>) {
        self.edit(|map| map.insert(key.into(), value.into()));
    }

    /// [`put`](Self::put), for chaining.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.put(key, value);
        self
    }

    /// Sets every key that `other` has.
    pub fn put_all(&mut self, other: &Self) {
        other.iter().for_each(|(key, value)| self.put(key, value.clone()));
    }

    /// Takes `key` out, and returns its value.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.edit(|map| map.remove(key))
    }

    /// Decodes a bundle from another process, and reports what is wrong with it.
    pub fn check(&self) -> binder::Result<()> {
        match &self.0 {
            Contents::Received(received) => received.decoded().as_ref().map(drop).map_err(|e| *e),
            Contents::Empty | Contents::Built(_) => Ok(()),
        }
    }

    fn map(&self) -> Option<&Map> {
        match &self.0 {
            Contents::Empty => None,
            Contents::Built(map) => Some(map),
            Contents::Received(received) => received.decoded().as_ref().ok(),
        }
    }

    fn edit<T>(&mut self, change: impl FnOnce(&mut Map) -> T) -> T {
        if let Contents::Built(map) = &mut self.0 {
            return change(Arc::make_mut(map));
        }
        let mut map = self.map().cloned().unwrap_or_default();
        let result = change(&mut map);
        self.0 = Contents::Built(map.into());
        result
    }
}

impl PartialEq for Bundle {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// As Android shows it: `Bundle[{count=2, text=milk}]`.
impl fmt::Display for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Bundle[{")?;
        for (index, (key, value)) in self.iter().enumerate() {
            write!(f, "{}{key}={value}", if index == 0 { "" } else { ", " })?;
        }
        f.write_str("}]")
    }
}
