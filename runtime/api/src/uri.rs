//! URIs, read as leniently as Android reads them.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use core::fmt;

use binder::{Parcel, Reader};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::wire::{Field, parcelable, read_text, write_text};

/// What has to be escaped inside one part of a URI.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'_')
    .remove(b'-')
    .remove(b'!')
    .remove(b'.')
    .remove(b'~')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')')
    .remove(b'*');

/// A URI reference. Any text is one; its parts are found, and percent-decoded, when asked for.
///
/// ```
/// # use morula_api::Uri;
/// let note = Uri::parse("content://morula.notes/notes").with_appended_id(7);
/// assert_eq!(note.authority().as_deref(), Some("morula.notes"));
/// assert_eq!(note.id(), Some(7));
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uri(Arc<str>);

/// The text between the scheme and the fragment of a hierarchical URI, still encoded.
struct Hierarchy<'a> {
    authority: Option<&'a str>,
    path: &'a str,
    query: Option<&'a str>,
}

impl Uri {
    /// The longest URI that can be sent to another process.
    pub const MAX_BYTES: usize = 8 << 10;

    /// Takes `text`, already percent-encoded, as a URI.
    pub fn parse(text: &str) -> Self {
        Self(text.into())
    }

    /// The opaque URI `scheme:part`, with `part` escaped: `package:morula.hello`.
    pub fn opaque(scheme: &str, part: &str) -> Self {
        Self(format!("{scheme}:{}", Self::encode(part)).into())
    }

    /// Escapes `text` so that it stays one segment, key or value of a URI.
    pub fn encode(text: &str) -> Cow<'_, str> {
        utf8_percent_encode(text, RESERVED).into()
    }

    /// Undoes percent-encoding. Bytes that are not UTF-8 become U+FFFD.
    pub fn decode(text: &str) -> Cow<'_, str> {
        percent_decode_str(text).decode_utf8_lossy()
    }

    /// The whole URI, encoded.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What precedes the first colon, unless that colon is in a path, query or fragment.
    pub fn scheme(&self) -> Option<&str> {
        let end = self.0.bytes().position(|byte| matches!(byte, b':' | b'/' | b'?' | b'#'))?;
        (self.0.as_bytes()[end] == b':').then(|| &self.0[..end])
    }

    /// All between the scheme and the fragment.
    pub fn scheme_specific_part(&self) -> Cow<'_, str> {
        Self::decode(self.body())
    }

    /// Whether the URI has a scheme with no slash after it, and so no authority, path or query.
    pub fn is_opaque(&self) -> bool {
        self.hierarchy().is_none()
    }

    /// User, host and port together.
    pub fn authority(&self) -> Option<Cow<'_, str>> {
        self.hierarchy()?.authority.map(Self::decode)
    }

    /// What precedes the `@` in the authority.
    pub fn user_info(&self) -> Option<Cow<'_, str>> {
        Some(Self::decode(self.hierarchy()?.authority?.rsplit_once('@')?.0))
    }

    /// The authority without user and port.
    pub fn host(&self) -> Option<Cow<'_, str>> {
        Some(Self::decode(self.host_and_port()?.0))
    }

    /// The port, if one is given.
    pub fn port(&self) -> Option<u16> {
        self.host_and_port()?.1.parse().ok()
    }

    /// The path, which may be empty. An opaque URI has none.
    pub fn path(&self) -> Option<Cow<'_, str>> {
        Some(Self::decode(self.hierarchy()?.path))
    }

    /// The segments of the path that are not empty.
    pub fn path_segments(&self) -> impl DoubleEndedIterator<Item = Cow<'_, str>> {
        let path = self.hierarchy().map_or("", |parts| parts.path);
        path.split('/').filter(|segment| !segment.is_empty()).map(Self::decode)
    }

    /// The last segment of the path.
    pub fn last_path_segment(&self) -> Option<Cow<'_, str>> {
        self.path_segments().next_back()
    }

    /// The last segment as a row id, as Android's `ContentUris.parseId` reads it.
    pub fn id(&self) -> Option<i64> {
        self.last_path_segment()?.parse().ok()
    }

    /// What follows the `?`.
    pub fn query(&self) -> Option<Cow<'_, str>> {
        self.hierarchy()?.query.map(Self::decode)
    }

    /// The query's keys and values in order, with `+` read as a space.
    pub fn query_parameters(&self) -> impl Iterator<Item = (String, String)> {
        let decode = |text: &str| Self::decode(&text.replace('+', " ")).into_owned();
        let query = self.hierarchy().and_then(|parts| parts.query).unwrap_or("");
        query.split('&').filter(|pair| !pair.is_empty()).map(move |pair| {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            (decode(key), decode(value))
        })
    }

    /// The first value that the query gives to `key`.
    pub fn query_parameter(&self, key: &str) -> Option<String> {
        self.query_parameters().find_map(|(name, value)| (name == key).then_some(value))
    }

    /// What follows the `#`.
    pub fn fragment(&self) -> Option<Cow<'_, str>> {
        Some(Self::decode(self.0.split_once('#')?.1))
    }

    /// This URI with `segment`, escaped, at the end of its path.
    #[must_use]
    pub fn with_appended_path(&self, segment: &str) -> Self {
        let (head, tail) = self.0.split_at(self.0.find(['?', '#']).unwrap_or(self.0.len()));
        let slash = if head.ends_with('/') { "" } else { "/" };
        Self([head, slash, &Self::encode(segment), tail].concat().into())
    }

    /// This URI with a row id at the end of its path.
    #[must_use]
    pub fn with_appended_id(&self, id: i64) -> Self {
        self.with_appended_path(&format!("{id}"))
    }

    /// This URI with `key=value`, both escaped, at the end of its query.
    #[must_use]
    pub fn with_query_parameter(&self, key: &str, value: &str) -> Self {
        let (head, fragment) = self.0.split_at(self.0.find('#').unwrap_or(self.0.len()));
        let separator = if head.contains('?') { "&" } else { "?" };
        let (key, value) = (Self::encode(key), Self::encode(value));
        Self([head, separator, &key, "=", &value, fragment].concat().into())
    }

    fn body(&self) -> &str {
        let rest = &self.0[self.scheme().map_or(0, |scheme| scheme.len() + 1)..];
        rest.split_once('#').map_or(rest, |(body, _)| body)
    }

    fn hierarchy(&self) -> Option<Hierarchy<'_>> {
        let body = self.body();
        if self.scheme().is_some() && !body.starts_with('/') {
            return None;
        }
        let (rest, query) = body.split_once('?').map_or((body, None), |(a, b)| (a, Some(b)));
        let Some(rest) = rest.strip_prefix("//") else {
            return Some(Hierarchy { authority: None, path: rest, query });
        };
        // Browsers end the host at a backslash too; to disagree would let `evil\@good` pass.
        let (authority, path) = rest.split_at(rest.find(['/', '\\']).unwrap_or(rest.len()));
        Some(Hierarchy { authority: Some(authority), path, query })
    }

    fn host_and_port(&self) -> Option<(&str, &str)> {
        let address = self.hierarchy()?.authority?.rsplit('@').next()?;
        let split = address.rsplit_once(':');
        split.filter(|(_, port)| port.bytes().all(|b| b.is_ascii_digit())).or(Some((address, "")))
    }
}

impl Field for Uri {
    fn write(&self, parcel: &mut Parcel) -> binder::Result<()> {
        write_text(parcel, &self.0, Self::MAX_BYTES)
    }

    fn read(reader: &mut Reader) -> binder::Result<Self> {
        read_text(reader, Self::MAX_BYTES).map(Self::parse)
    }
}

parcelable!(Uri);

impl From<&str> for Uri {
    fn from(text: &str) -> Self {
        Self::parse(text)
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
