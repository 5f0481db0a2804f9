//! A request to start a component, or news for receivers.

mod flags;
mod names;
mod wire;

use alloc::sync::Arc;
use core::fmt;

pub use flags::IntentFlags;
pub use names::{action, category, extra};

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
    common: Common,
    /// Unless it is a common one.
    action: Option<Arc<str>>,
    /// Those that are not common. Sorted and never empty, so that equal sets compare equal.
    categories: Option<Arc<[Arc<str>]>>,
    data: Option<Uri>,
    mime_type: Option<Arc<str>>,
    identifier: Option<Arc<str>>,
    package: Option<Arc<str>>,
    component: Option<ComponentName>,
    flags: IntentFlags,
    extras: Bundle,
}

bitflags::bitflags! {
    /// The names in nearly every launch. As bits they are never allocated, copied or checked.
    /// They travel as bits too, so the set cannot grow.
    #[derive(Clone, Copy, Default, PartialEq)]
    struct Common: u32 {
        const MAIN = 1;
        const DEFAULT = 2;
        const HOME = 4;
        const LAUNCHER = 8;
    }
}

const COMMON_CATEGORIES: [(Common, &str); 3] = [
    (Common::DEFAULT, category::DEFAULT),
    (Common::HOME, category::HOME),
    (Common::LAUNCHER, category::LAUNCHER),
];

impl Intent {
    /// The most categories that can be sent to another process.
    pub const MAX_CATEGORIES: usize = 64;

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
        Self { common: Common::MAIN | Common::HOME, ..Self::new() }
    }

    /// The intent that apps' entry points handle: `MAIN` and `LAUNCHER`.
    pub fn launcher() -> Self {
        Self { common: Common::MAIN | Common::LAUNCHER, ..Self::new() }
    }

    /// Sets the action.
    #[must_use]
    pub fn with_action(mut self, action: &str) -> Self {
        let main = action == action::MAIN;
        self.common.set(Common::MAIN, main);
        self.action = (!main).then(|| action.into());
        self
    }

    /// Adds a category.
    #[must_use]
    pub fn with_category(mut self, category: &str) -> Self {
        if let Some(&(bit, _)) = COMMON_CATEGORIES.iter().find(|(_, name)| *name == category) {
            self.common |= bit;
        } else if let Err(place) = self.other_categories().binary_search_by(|c| (**c).cmp(category))
        {
            let mut all = self.other_categories().to_vec();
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
        if self.common.contains(Common::MAIN) { Some(action::MAIN) } else { self.action.as_deref() }
    }

    /// The categories.
    pub fn categories(&self) -> impl Iterator<Item = &str> {
        let common = COMMON_CATEGORIES.iter().filter(|(bit, _)| self.common.contains(*bit));
        common.map(|(_, name)| *name).chain(self.other_categories().iter().map(|name| &**name))
    }

    fn other_categories(&self) -> &[Arc<str>] {
        self.categories.as_deref().unwrap_or(&[])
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

    /// Its data, if filters are to choose by a type that only that content's provider knows.
    #[doc(hidden)]
    #[inline]
    pub fn untyped_content(&self) -> Option<&Uri> {
        let is_open = self.component().is_none() && self.mime_type().is_none();
        self.data().filter(|uri| is_open && uri.scheme() == Some("content"))
    }

    /// About how many bytes its text and extras take up.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        let names = [&self.action, &self.mime_type, &self.identifier, &self.package];
        let names = names.into_iter().flatten().chain(self.other_categories());
        let data = self.data.as_ref().map_or(0, |uri| uri.as_str().len());
        names.map(|name| name.len()).sum::<usize>() + data + self.extras.size()
    }

    /// Whether the two intents are the same apart from flags and extras.
    pub fn filter_equals(&self, other: &Self) -> bool {
        self.component == other.component
            && self.common == other.common
            && self.action == other.action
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
        for (index, category) in self.categories().enumerate() {
            f.write_str(if index == 0 { " cat=[" } else { "," })?;
            f.write_str(category)?;
        }
        if self.categories().next().is_some() {
            f.write_str("]")?;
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
