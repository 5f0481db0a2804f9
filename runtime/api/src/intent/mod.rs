//! A request to start a component, or news for receivers.

mod flags;
mod names;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

pub use flags::IntentFlags;
pub use names::{action, category};

use crate::{Bundle, ComponentName, Uri, Value};

/// A request to start a component, or news for receivers. A clone allocates nothing.
///
/// An intent that names a component is explicit. Any other is matched against intent filters.
///
/// ```
/// # use morula_api::{Intent, action};
/// let share = Intent::new().with_action(action::SEND).with_type("text/plain").with_extra("n", 3);
/// assert_eq!(
///     share.to_string(),
///     "Intent { act=android.intent.action.SEND typ=text/plain (has extras) }"
/// );
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Intent {
    action: Option<Arc<str>>,
    /// Sorted and never empty, so that equal sets compare equal.
    categories: Option<Arc<[Arc<str>]>>,
    data: Option<Uri>,
    mime_type: Option<Arc<str>>,
    identifier: Option<Arc<str>>,
    package: Option<Arc<str>>,
    component: Option<ComponentName>,
    flags: IntentFlags,
    extras: Bundle,
}

impl Intent {
    /// An intent with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// An intent for exactly this component.
    pub fn explicit(component: ComponentName) -> Self {
        Self::new().with_component(component)
    }

    /// The intent that the home screen handles: `MAIN` and `HOME`.
    pub fn home() -> Self {
        Self::new().with_action(action::MAIN).with_category(category::HOME)
    }

    /// The intent that apps' entry points handle: `MAIN` and `LAUNCHER`.
    pub fn launcher() -> Self {
        Self::new().with_action(action::MAIN).with_category(category::LAUNCHER)
    }

    /// Sets the action.
    #[must_use]
    pub fn with_action(mut self, action: &str) -> Self {
        self.action = Some(action.into());
        self
    }

    /// Adds a category.
    #[must_use]
    pub fn with_category(mut self, category: &str) -> Self {
        let mut all = self.categories.as_deref().map_or_else(Vec::new, <[_]>::to_vec);
        if let Err(place) = all.binary_search_by(|other| (**other).cmp(category)) {
            all.insert(place, category.into());
            self.categories = Some(all.into());
        }
        self
    }

    /// Sets the data. Unlike Android's `setData`, this keeps the type.
    #[must_use]
    pub fn with_data(mut self, data: impl Into<Uri>) -> Self {
        self.data = Some(data.into());
        self
    }

    /// Sets the MIME type. Unlike Android's `setType`, this keeps the data.
    #[must_use]
    pub fn with_type(mut self, mime_type: &str) -> Self {
        self.mime_type = Some(mime_type.into());
        self
    }

    /// Sets a text that only tells this intent from others in [`filter_equals`](Self::filter_equals).
    #[must_use]
    pub fn with_identifier(mut self, identifier: &str) -> Self {
        self.identifier = Some(identifier.into());
        self
    }

    /// Limits matching to the components of one package.
    #[must_use]
    pub fn with_package(mut self, package: &str) -> Self {
        self.package = Some(package.into());
        self
    }

    /// Makes the intent explicit.
    #[must_use]
    pub fn with_component(mut self, component: ComponentName) -> Self {
        self.component = Some(component);
        self
    }

    /// Adds `flags` to those already set.
    #[must_use]
    pub fn with_flags(mut self, flags: IntentFlags) -> Self {
        self.flags |= flags;
        self
    }

    /// Sets one extra.
    #[must_use]
    pub fn with_extra(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.extras.put(key, value);
        self
    }

    /// The action.
    pub fn action(&self) -> Option<&str> {
        self.action.as_deref()
    }

    /// The categories, sorted.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &str> {
        self.categories.as_deref().unwrap_or(&[]).iter().map(|category| &**category)
    }

    /// Whether `category` is among the categories.
    pub fn has_category(&self, category: &str) -> bool {
        self.categories().any(|other| other == category)
    }

    /// The data.
    pub fn data(&self) -> Option<&Uri> {
        self.data.as_ref()
    }

    /// The scheme of the data.
    pub fn scheme(&self) -> Option<&str> {
        self.data()?.scheme()
    }

    /// The MIME type that was set.
    pub fn mime_type(&self) -> Option<&str> {
        self.mime_type.as_deref()
    }

    /// The identifier.
    pub fn identifier(&self) -> Option<&str> {
        self.identifier.as_deref()
    }

    /// The package that matching is limited to.
    pub fn package(&self) -> Option<&str> {
        self.package.as_deref()
    }

    /// The component of an explicit intent.
    pub fn component(&self) -> Option<&ComponentName> {
        self.component.as_ref()
    }

    /// Sets or clears the component.
    pub fn set_component(&mut self, component: Option<ComponentName>) {
        self.component = component;
    }

    /// The flags.
    pub fn flags(&self) -> IntentFlags {
        self.flags
    }

    /// Replaces all the flags.
    pub fn set_flags(&mut self, flags: IntentFlags) {
        self.flags = flags;
    }

    /// The extras.
    pub fn extras(&self) -> &Bundle {
        &self.extras
    }

    /// The extras, to change.
    pub fn extras_mut(&mut self) -> &mut Bundle {
        &mut self.extras
    }

    /// Whether the two intents are the same apart from flags and extras.
    pub fn filter_equals(&self, other: &Self) -> bool {
        self.component == other.component && self.filter_equals_ignoring_component(other)
    }

    /// [`filter_equals`](Self::filter_equals), had both intents named the same component.
    pub fn filter_equals_ignoring_component(&self, other: &Self) -> bool {
        self.action == other.action
            && self.data == other.data
            && self.mime_type == other.mime_type
            && self.identifier == other.identifier
            && self.package == other.package
            && self.categories == other.categories
    }
}

/// Android's shape: `Intent { act=... cat=[...] dat=... flg=0x... cmp=... (has extras) }`.
impl fmt::Display for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn field(
            f: &mut fmt::Formatter<'_>,
            name: &str,
            value: Option<impl fmt::Display>,
        ) -> fmt::Result {
            value.map_or(Ok(()), |value| write!(f, " {name}={value}"))
        }

        f.write_str("Intent {")?;
        field(f, "act", self.action())?;
        if let Some(categories) = &self.categories {
            write!(f, " cat=[{}]", categories.join(","))?;
        }
        field(f, "dat", self.data())?;
        field(f, "typ", self.mime_type())?;
        field(f, "id", self.identifier())?;
        if !self.flags.is_empty() {
            write!(f, " flg={:#x}", self.flags.bits())?;
        }
        field(f, "pkg", self.package())?;
        field(f, "cmp", self.component())?;
        f.write_str(if self.extras.is_empty() { " }" } else { " (has extras) }" })
    }
}

impl fmt::Debug for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
