//! Android's rules for whether, and how well, an intent fits a filter.

use super::{IntentFilter, PatternMatcher};
use crate::{Intent, Uri};

/// How specific a match is, from weakest to strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Match {
    /// Neither has any data.
    Empty = 0x10_0000,
    /// The scheme fits.
    Scheme = 0x20_0000,
    /// So does the host.
    Host = 0x30_0000,
    /// So does the port.
    Port = 0x40_0000,
    /// So does the path.
    Path = 0x50_0000,
    /// The scheme and all after it fit.
    SchemeSpecificPart = 0x58_0000,
    /// The MIME type fits.
    Type = 0x60_0000,
}

impl Match {
    /// What Android's `IntentFilter.match` returns.
    #[doc(hidden)]
    pub fn code(self) -> i32 {
        self as i32 + 0x8000
    }
}

/// The first test that an intent failed. The values are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoMatch {
    /// The MIME type does not fit.
    #[error("the type does not match")]
    Type = -1,
    /// The URI does not fit.
    #[error("the data does not match")]
    Data = -2,
    /// The filter lacks the action.
    #[error("the action does not match")]
    Action = -3,
    /// The filter lacks one of the categories.
    #[error("a category does not match")]
    Category = -4,
}

impl IntentFilter {
    /// Tests the action, then the data and type, then the categories.
    pub fn matches(&self, intent: &Intent) -> Result<Match, NoMatch> {
        if intent.action().is_some_and(|action| !self.actions().any(|other| other == action)) {
            return Err(NoMatch::Action);
        }
        let grade = self.match_data(intent.data(), intent.mime_type())?;
        let listed = intent.categories().all(|category| self.has_category(category));
        if listed { Ok(grade) } else { Err(NoMatch::Category) }
    }

    fn match_data(&self, uri: Option<&Uri>, mime_type: Option<&str>) -> Result<Match, NoMatch> {
        if self.schemes.is_empty() && self.types.is_empty() {
            let bare = uri.is_none() && mime_type.is_none();
            return if bare { Ok(Match::Empty) } else { Err(NoMatch::Data) };
        }
        let grade = self.match_uri(uri).ok_or(NoMatch::Data)?;
        match mime_type {
            None if self.types.is_empty() => Ok(grade),
            Some(wanted) if self.types().any(|listed| types_fit(listed, wanted)) => Ok(Match::Type),
            _ => Err(NoMatch::Type),
        }
    }

    fn match_uri(&self, uri: Option<&Uri>) -> Option<Match> {
        let scheme = uri.and_then(Uri::scheme).unwrap_or("");
        if self.schemes.is_empty() {
            // A filter with only types takes data that is already on the device.
            return matches!(scheme, "" | "content" | "file").then_some(Match::Empty);
        }
        self.schemes().find(|&listed| listed == scheme)?;

        let parts = &self.scheme_specific_parts;
        let tried = uri.filter(|_| !parts.is_empty());
        if tried.is_some_and(|uri| any_fits(parts, &uri.scheme_specific_part())) {
            return Some(Match::SchemeSpecificPart);
        }
        if self.authorities.is_empty() {
            return tried.is_none().then_some(Match::Scheme);
        }
        let uri = uri?;
        let grade = self.match_authority(uri)?;
        if self.paths.is_empty() {
            return Some(grade);
        }
        any_fits(&self.paths, &uri.path()?).then_some(Match::Path)
    }

    fn match_authority(&self, uri: &Uri) -> Option<Match> {
        let (host, port) = (uri.host()?, uri.port());
        self.authorities().filter(|(listed, _)| hosts_fit(listed, &host)).find_map(|(_, listed)| {
            match listed {
                None => Some(Match::Host),
                Some(_) => (listed == port).then_some(Match::Port),
            }
        })
    }
}

fn any_fits(patterns: &[PatternMatcher], text: &str) -> bool {
    patterns.iter().any(|pattern| pattern.matches(text))
}

fn hosts_fit(listed: &str, host: &str) -> bool {
    fn backwards(text: &str) -> impl Iterator<Item = char> {
        text.chars().rev().flat_map(char::to_lowercase)
    }

    match listed.strip_prefix('*') {
        Some(suffix) => backwards(host).take(backwards(suffix).count()).eq(backwards(suffix)),
        None => backwards(host).eq(backwards(listed)),
    }
}

/// Either side may be `*/*`, or have `*` as its subtype.
fn types_fit(listed: &str, wanted: &str) -> bool {
    if listed == wanted || listed == "*/*" || wanted == "*/*" {
        return true;
    }
    let parts = listed.split_once('/').zip(wanted.split_once('/'));
    parts.is_some_and(|(listed, wanted)| {
        listed.0 == wanted.0 && (listed.1 == "*" || wanted.1 == "*")
    })
}
