//! `<intent-filter>`.

use morula_api::{IntentFilter, PatternKind, PatternMatcher};

use crate::Result;
use crate::element::Element;

/// How the attribute for each kind of pattern ends: `path`, `pathPrefix` and so on.
const PATTERNS: [(&str, PatternKind); 5] = [
    ("", PatternKind::Literal),
    ("Prefix", PatternKind::Prefix),
    ("Suffix", PatternKind::Suffix),
    ("Pattern", PatternKind::Glob),
    ("AdvancedPattern", PatternKind::AdvancedGlob),
];

pub(crate) fn read(element: Element) -> Result<IntentFilter> {
    element.check_spelling(&["action", "category", "data"]);
    let mut filter = IntentFilter::new().with_priority(element.int("priority")?.unwrap_or(0));
    for child in element.children().filter(|child| !child.is_removed()) {
        filter = match child.tag() {
            "action" => filter.with_action(&child.required("name")?),
            "category" => filter.with_category(&child.required("name")?),
            "data" => with_data(filter, child)?,
            _ => filter,
        };
    }
    Ok(filter)
}

/// All of a filter's `<data>` elements pour into the same lists. Only a port stays with its host.
fn with_data(mut filter: IntentFilter, data: Element) -> Result<IntentFilter> {
    if let Some(mime_type) = data.text("mimeType")? {
        let parts = mime_type.split_once('/');
        let well_formed = parts.is_some_and(|(base, sub)| !base.is_empty() && !sub.is_empty());
        if !well_formed && !mime_type.contains("${") {
            let cause = format!("is {mime_type:?}, but must be like text/plain, text/* or */*");
            return Err(data.error_in("mimeType", cause));
        }
        filter = filter.with_type(&mime_type);
    }
    if let Some(scheme) = data.text("scheme")? {
        filter = filter.with_scheme(&scheme);
    }
    let port = data.parsed("port", "a number from 0 to 65535", |text| text.parse().ok())?;
    if let Some(host) = data.text("host")? {
        filter = filter.with_authority(&host, port);
    }
    filter = patterns(data, "path")?.into_iter().fold(filter, IntentFilter::with_path);
    Ok(patterns(data, "ssp")?.into_iter().fold(filter, IntentFilter::with_scheme_specific_part))
}

/// The patterns of every kind that `element` has for one `part` of a URI.
pub(crate) fn patterns(element: Element, part: &str) -> Result<Vec<PatternMatcher>> {
    let mut found = Vec::new();
    for (suffix, kind) in PATTERNS {
        let name = [part, suffix].concat();
        let Some(text) = element.text(&name)? else { continue };
        let pattern = PatternMatcher::new(kind, &text);
        if !pattern.is_well_formed() {
            return Err(element.error_in(&name, format!("{text:?} is not a well-formed pattern")));
        }
        found.push(pattern);
    }
    Ok(found)
}
