//! An element's attributes as typed values, with placeholders and references filled in.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use morula_api::{ComponentName, MAX_NAME_BYTES, Manifest, is_package_name};
use roxmltree::{Attribute, Node};

use crate::resources::{Resources, unescape};
use crate::source::{Source, whole};
use crate::{Options, PACKAGE_NAME_RULE, Parsed, Problem, Result};

const ANDROID: &str = "http://schemas.android.com/apk/res/android";
const TOOLS: &str = "http://schemas.android.com/tools";
/// Stands for the package while it is not known.
const APPLICATION_ID: &str = "${applicationId}";
const MAX_GAPS: usize = 1000;

/// One pass over a manifest.
pub(crate) struct Reading<'a> {
    source: &'a Source,
    pub resources: &'a Resources,
    placeholders: &'a BTreeMap<String, String>,
    pub package: String,
    /// What classes are relative to.
    namespace: String,
    found: RefCell<Found>,
}

#[derive(Default)]
struct Found {
    gaps: Vec<Problem>,
    removed: Vec<ComponentName>,
    positions: BTreeMap<String, (u32, u32)>,
}

impl<'a> Reading<'a> {
    pub fn new(
        source: &'a Source,
        root: Node,
        resources: &'a Resources,
        options: &'a Options,
    ) -> Result<Self> {
        let bad = |name| format!("{name:?} is not a package name, which is {PACKAGE_NAME_RULE}");
        let at = root.range().start;
        if root.tag_name().name() != "manifest" {
            let cause = format!("the root is <{}>, not <manifest>", root.tag_name().name());
            return Err(source.problem(at, cause));
        }
        let written = root.attribute_node("package").filter(|it| !it.value().contains("${"));
        if let Some(name) = written.filter(|it| !is_package_name(it.value().trim())) {
            return Err(source.problem(name.range().start, bad(name.value())));
        }
        let (written, given) = (written.map(|it| it.value().trim()), options.package.as_deref());
        if let Some(name) = given.filter(|name| !is_package_name(name)) {
            return Err(whole(&source.file, bad(name)));
        }
        let mut found = Found::default();
        if written.or(given).is_none() {
            found.gaps.push(
                source.problem(at, "<manifest> needs package=\"NAME\", unless the build gives one"),
            );
        }
        Ok(Self {
            source,
            resources,
            placeholders: &options.placeholders,
            package: given.or(written).unwrap_or(APPLICATION_ID).into(),
            namespace: written.or(given).unwrap_or(APPLICATION_ID).into(),
            found: found.into(),
        })
    }

    pub fn finish(self, manifest: Manifest) -> Parsed {
        let Found { mut gaps, removed, positions } = self.found.into_inner();
        gaps.sort_by_key(|gap| gap.position);
        gaps.dedup();
        Parsed { manifest, removed, gaps, positions }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    node: Node<'a, 'a>,
    pub reading: &'a Reading<'a>,
}

/// An attribute's value.
struct Text {
    text: String,
    /// Whether nothing in it is left to fill in.
    complete: bool,
}

impl<'a> Element<'a> {
    pub fn new(node: Node<'a, 'a>, reading: &'a Reading<'a>) -> Self {
        Self { node, reading }
    }

    /// Empty for an element of another namespace, which is for some other tool.
    pub fn tag(self) -> &'a str {
        let name = self.node.tag_name();
        if name.namespace().is_some_and(|it| Some(it) != self.node.default_namespace()) {
            return "";
        }
        name.name()
    }

    /// All the elements inside it.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Those with this tag that a build would keep.
    pub fn kept(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag && !child.is_removed())
    }

    pub fn is_removed(self) -> bool {
        matches!(self.node.attribute((TOOLS, "node")), Some("remove" | "removeAll"))
    }

    /// Notes the children whose tags are a slip away from one of `known`. Others mean nothing here.
    pub fn check_spelling(self, known: &[&str]) {
        for child in self.children().filter(|child| !known.contains(&child.tag())) {
            if let Some(meant) = known.iter().find(|known| is_slip(child.tag(), known)) {
                child.gap(child.error(format!("is not known; is it <{meant}>?")));
            }
        }
    }

    pub fn error(self, cause: impl AsRef<str>) -> Problem {
        let cause = format!("<{}> {}", self.tag(), cause.as_ref());
        self.reading.source.problem(self.node.range().start, cause)
    }

    /// A problem with the attribute `name`.
    pub fn error_in(self, name: &str, cause: impl AsRef<str>) -> Problem {
        let attribute = self.node.attribute_node((ANDROID, name));
        let at = attribute.map_or(self.node.range().start, |it| it.range().start);
        self.reading.source.problem(at, format!("android:{name} {}", cause.as_ref()))
    }

    pub fn gap(self, problem: Problem) {
        let gaps = &mut self.reading.found.borrow_mut().gaps;
        if gaps.len() < MAX_GAPS && !self.is_removed() {
            gaps.push(problem);
        }
    }

    /// Notes that this element declares `name`.
    pub fn declares(self, name: &ComponentName) {
        let mut found = self.reading.found.borrow_mut();
        let position = self.reading.source.position(self.node.range().start);
        found.positions.insert(name.class().into(), position);
        found.removed.extend(self.is_removed().then(|| name.clone()));
    }

    fn attribute(self, name: &str) -> Result<Option<Attribute<'a, 'a>>> {
        if let Some(found) = self.node.attribute_node((ANDROID, name)) {
            return Ok(Some(found));
        }
        // To pass over these would quietly leave a component open, or in the wrong task.
        for other in self.node.attributes() {
            let problem = |cause| self.reading.source.problem(other.range().start, cause);
            match other.namespace() {
                Some(ANDROID) if is_slip(other.name(), name) => self.gap(problem(format!(
                    "android:{} is not known; is it android:{name}?",
                    other.name()
                ))),
                None if other.name() == name => {
                    return Err(problem(format!("{name} needs its prefix: android:{name}")));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The value with its placeholders filled in, but not its reference.
    fn expanded(self, name: &str) -> Result<Option<Text>> {
        let Some(attribute) = self.attribute(name)? else { return Ok(None) };
        let (mut text, mut complete, mut rest) = (String::new(), true, attribute.value());
        while let Some((before, (key, after))) =
            rest.split_once("${").and_then(|(before, it)| Some((before, it.split_once('}')?)))
        {
            text.push_str(before);
            match self.reading.placeholders.get(key) {
                Some(value) => text.push_str(value),
                None if matches!(key, "applicationId" | "packageName") => {
                    text.push_str(&self.reading.package);
                }
                None => {
                    self.gap(self.error_in(name, format!("uses ${{{key}}}, which has no value")));
                    text.extend(["${", key, "}"]);
                    complete = false;
                }
            }
            rest = after;
        }
        text.push_str(rest);
        Ok(Some(Text { text, complete }))
    }

    fn value(self, name: &str) -> Result<Option<Text>> {
        let Some(Text { text, complete }) = self.expanded(name)? else { return Ok(None) };
        let value = match text.trim() {
            "@null" => return Ok(None),
            reference if complete && is_value_reference(reference) => {
                let found = self.reading.resources.value(reference);
                if found.is_none() {
                    self.gap(
                        self.error_in(name, format!("uses {reference}, which res/values lacks")),
                    );
                }
                Text { text: found.unwrap_or(reference).into(), complete: found.is_some() }
            }
            _ => Text { text: unescape(&text), complete },
        };
        Ok(Some(value))
    }

    /// Text of any length, as it is.
    pub fn long_text(self, name: &str) -> Result<Option<String>> {
        Ok(self.value(name)?.map(|value| value.text))
    }

    /// A name or a label, without space around it.
    pub fn text(self, name: &str) -> Result<Option<Arc<str>>> {
        self.long_text(name)?.map(|text| self.bounded(name, text.trim())).transpose()
    }

    /// [`Self::text`], for an attribute where empty means none.
    pub fn nonempty(self, name: &str) -> Result<Option<Arc<str>>> {
        Ok(self.text(name)?.filter(|text| !text.is_empty()))
    }

    /// A reference that stays one, as to an icon or a theme.
    pub fn reference(self, name: &str) -> Result<Option<Arc<str>>> {
        let text = self.expanded(name)?.filter(|it| !matches!(it.text.trim(), "" | "@null"));
        text.map(|it| self.bounded(name, it.text.trim())).transpose()
    }

    pub fn bounded(self, name: &str, text: &str) -> Result<Arc<str>> {
        match text.len() {
            ..=MAX_NAME_BYTES => Ok(text.into()),
            _ => Err(self.error_in(name, format!("is longer than {MAX_NAME_BYTES} bytes"))),
        }
    }

    pub fn required(self, name: &str) -> Result<Arc<str>> {
        self.nonempty(name)?.ok_or_else(|| {
            let mut same = self.node.attributes().filter(|it| it.name() == name);
            match same.find_map(|it| it.namespace().filter(|&it| it != ANDROID && it != TOOLS)) {
                Some(other) => self.error(format!("has its {name} in {other}, not in {ANDROID}")),
                None => self.error(format!("needs android:{name}")),
            }
        })
    }

    /// The class that `name` gives, in full.
    pub fn class(self, name: &str) -> Result<ComponentName> {
        let class = self.required(name)?;
        let full = match class.find('.') {
            Some(0) => format!("{}{class}", self.reading.namespace),
            None if !class.contains("${") => format!("{}.{class}", self.reading.namespace),
            _ => class.to_string(),
        };
        let is_part = |part: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "_-${}".contains(c))
        };
        if !full.split('.').all(is_part) {
            return Err(self.error_in(name, format!("{class:?} is not the name of a class")));
        }
        let component = ComponentName::new(&self.reading.package, &full);
        self.bounded(name, component.as_str()).map(|_| component)
    }

    /// A value that `parse` makes sense of. One with a gap in it counts as absent.
    pub fn parsed<T>(
        self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(Text { text, complete: true }) = self.value(name)? else { return Ok(None) };
        let wrong = || self.error_in(name, format!("is {text:?}, but must be {expected}"));
        parse(text.trim()).map(Some).ok_or_else(wrong)
    }

    pub fn flag(self, name: &str) -> Result<Option<bool>> {
        self.parsed(name, "true or false", |text| text.to_ascii_lowercase().parse().ok())
    }

    pub fn int(self, name: &str) -> Result<Option<i32>> {
        self.parsed(name, "a 32-bit integer", parse_int)
    }

    /// One of `words`, or its place among them, as tools that unpack an APK write it.
    pub fn choice<T: Copy>(self, name: &str, words: &[(&str, T)]) -> Result<Option<T>> {
        let names: Vec<_> = words.iter().map(|(word, _)| *word).collect();
        self.parsed(name, &format!("one of {}", names.join(", ")), |text| {
            let place = names.iter().position(|&word| word == text).or(text.parse().ok())?;
            words.get(place).map(|&(_, value)| value)
        })
    }
}

pub(crate) fn parse_int(text: &str) -> Option<i32> {
    match text.strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16).ok().map(u32::cast_signed),
        None => text.parse().ok(),
    }
}

/// Whether `text` refers to a string, a boolean or an integer, in any package.
fn is_value_reference(text: &str) -> bool {
    let kind = text.strip_prefix('@').and_then(|it| it.split_once('/')?.0.rsplit(':').next());
    matches!(kind, Some("string" | "bool" | "integer"))
}

fn is_slip(written: &str, meant: &str) -> bool {
    written.len().abs_diff(meant.len()) <= 1
        && strsim::osa_distance(&written.to_lowercase(), &meant.to_lowercase()) <= 1
}
