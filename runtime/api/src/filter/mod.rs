//! Which intents a component takes.

mod advanced_glob;
mod matching;
mod pattern;
mod uri_matcher;

use alloc::sync::Arc;
use alloc::vec::Vec;

use binder::{Error, Parcel, Reader, Result};
pub use matching::{Match, NoMatch};
pub use pattern::{PatternKind, PatternMatcher};
pub use uri_matcher::UriMatcher;

use crate::wire::{Field, parcelable, record};

/// The intents that a component takes, as an `<intent-filter>` describes them.
///
/// ```
/// # use morula_api::{Intent, IntentFilter, Match, NoMatch, action};
/// let filter = IntentFilter::new().with_action(action::VIEW).with_scheme("geo");
/// let view = Intent::new().with_action(action::VIEW);
/// assert_eq!(filter.matches(&view), Err(NoMatch::Data));
/// assert_eq!(filter.matches(&view.with_data("geo:0,0")), Ok(Match::Scheme));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntentFilter {
    priority: i32,
    actions: Vec<Arc<str>>,
    categories: Vec<Arc<str>>,
    types: Vec<Arc<str>>,
    schemes: Vec<Arc<str>>,
    authorities: Vec<Authority>,
    paths: Vec<PatternMatcher>,
    scheme_specific_parts: Vec<PatternMatcher>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Authority {
    host: Arc<str>,
    port: Option<u16>,
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

fn texts(list: &[Arc<str>]) -> impl ExactSizeIterator<Item = &str> {
    list.iter().map(|text| &**text)
}

impl IntentFilter {
    /// A filter with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the priority: among several matches, higher ones come first.
    #[must_use]
    pub fn with_priority(mut self, priority: i32) -> Self {
        self.priority = priority;
        self
    }

    /// Adds an action. An intent's action has to be one of the filter's.
    #[must_use]
    pub fn with_action(mut self, action: &str) -> Self {
        add(&mut self.actions, action.into());
        self
    }

    /// Adds a category. All of an intent's categories have to be among the filter's.
    #[must_use]
    pub fn with_category(mut self, category: &str) -> Self {
        add(&mut self.categories, category.into());
        self
    }

    /// Adds a MIME type: `text/plain`, `text/*` or `*/*`. Case matters.
    #[must_use]
    pub fn with_type(mut self, mime_type: &str) -> Self {
        add(&mut self.types, mime_type.into());
        self
    }

    /// Adds a scheme. Case matters.
    #[must_use]
    pub fn with_scheme(mut self, scheme: &str) -> Self {
        add(&mut self.schemes, scheme.into());
        self
    }

    /// Adds a host, which may start with `*`. Hosts count only in a filter that has a scheme.
    #[must_use]
    pub fn with_authority(mut self, host: &str, port: Option<u16>) -> Self {
        add(&mut self.authorities, Authority { host: host.into(), port });
        self
    }

    /// Adds a path. Paths count only in a filter that has a host.
    #[must_use]
    pub fn with_path(mut self, path: PatternMatcher) -> Self {
        add(&mut self.paths, path);
        self
    }

    /// Adds a pattern for all that follows the scheme. If it fits, hosts and paths are not tried.
    #[must_use]
    pub fn with_scheme_specific_part(mut self, part: PatternMatcher) -> Self {
        add(&mut self.scheme_specific_parts, part);
        self
    }

    /// The priority.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// The actions.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = &str> {
        texts(&self.actions)
    }

    /// The categories.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &str> {
        texts(&self.categories)
    }

    /// Whether `category` is among the categories.
    pub fn has_category(&self, category: &str) -> bool {
        self.categories().any(|other| other == category)
    }

    /// The MIME types.
    pub fn types(&self) -> impl ExactSizeIterator<Item = &str> {
        texts(&self.types)
    }

    /// The schemes.
    pub fn schemes(&self) -> impl ExactSizeIterator<Item = &str> {
        texts(&self.schemes)
    }

    /// The hosts and their ports.
    pub fn authorities(&self) -> impl ExactSizeIterator<Item = (&str, Option<u16>)> {
        self.authorities.iter().map(|authority| (&*authority.host, authority.port))
    }

    /// The paths.
    pub fn paths(&self) -> &[PatternMatcher] {
        &self.paths
    }

    /// The patterns for the scheme-specific part.
    pub fn scheme_specific_parts(&self) -> &[PatternMatcher] {
        &self.scheme_specific_parts
    }
}

/// A port is a word, so no port is mistaken for the absent one.
impl Field for u16 {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(self)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_u32()?.try_into().or(Err(Error::BadValue))
    }
}

record!(Authority { host, port });
record!(IntentFilter {
    priority,
    actions,
    categories,
    types,
    schemes,
    authorities,
    paths,
    scheme_specific_parts
});
parcelable!(IntentFilter);
