//! Tells a provider which of its URIs it has been given.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::Uri;

/// Maps URIs to codes of any type, by authority and path.
///
/// In a rule, `#` is a segment of digits and `*` is any one segment. Where several rules fit a
/// segment the one added first is followed, and there is no going back.
///
/// ```
/// # use morula_api::UriMatcher;
/// #[derive(Debug, PartialEq)]
/// enum Route { Notes, Note }
///
/// let routes = UriMatcher::new()
///     .with("morula.notes", "notes", Route::Notes)
///     .with("morula.notes", "notes/#", Route::Note);
/// assert_eq!(routes.matches(&"content://morula.notes/notes/7".into()), Some(&Route::Note));
/// ```
#[derive(Clone, Debug)]
pub struct UriMatcher<T> {
    code: Option<T>,
    children: Vec<(Box<str>, Self)>,
}

impl<T> UriMatcher<T> {
    /// A matcher with no rule.
    pub const fn new() -> Self {
        Self { code: None, children: Vec::new() }
    }

    /// Adds a rule. The same rule added again takes the later code.
    #[must_use]
    pub fn with(mut self, authority: &str, path: &str, code: T) -> Self {
        let mut node = &mut self;
        for rule in [authority].into_iter().chain(path.split('/').filter(|s| !s.is_empty())) {
            let known = node.children.iter().position(|(other, _)| **other == *rule);
            let index = known.unwrap_or_else(|| {
                node.children.push((rule.into(), Self::new()));
                node.children.len() - 1
            });
            node = &mut node.children[index].1;
        }
        node.code = Some(code);
        self
    }

    /// The code of the rule that `uri` fits.
    pub fn matches(&self, uri: &Uri) -> Option<&T> {
        let mut node = self;
        for segment in [uri.authority()?].into_iter().chain(uri.path_segments()) {
            let fits = |rule: &str| match rule {
                "*" => true,
                "#" => segment.bytes().all(|byte| byte.is_ascii_digit()),
                _ => rule == segment,
            };
            node = &node.children.iter().find(|(rule, _)| fits(rule))?.1;
        }
        node.code.as_ref()
    }
}

impl<T> Default for UriMatcher<T> {
    fn default() -> Self {
        Self::new()
    }
}
