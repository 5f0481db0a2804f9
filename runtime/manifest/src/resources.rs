//! The part of `res/values` that a manifest can refer to: strings, booleans, integers and themes.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use morula_api::ActivityFlags;
use roxmltree::Node;

use crate::Result;
use crate::source::{Source, whole};

/// How many references may lead to one another. It also ends a circle.
const MAX_HOPS: usize = 32;

#[derive(Default)]
pub(crate) struct Resources {
    /// By reference, as in `@string/name`.
    values: HashMap<String, Entry>,
    styles: HashMap<String, Style>,
}

enum Entry {
    Text(String),
    Reference(String),
}

struct Style {
    parent: Option<String>,
    items: HashMap<String, String>,
}

impl Resources {
    pub fn read(directory: &Path) -> Result<Self> {
        let listing =
            fs::read_dir(directory).and_then(|all| all.map(|it| Ok(it?.path())).collect());
        let mut files: Vec<_> = match listing {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            listing => listing.map_err(|cause| whole(directory, cause))?,
        };
        // Editors and file managers leave hidden files of their own.
        files.retain(|file| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            name.ends_with(".xml") && !name.starts_with('.')
        });
        files.sort();
        let mut resources = Self::default();
        for file in files {
            let source = Source::read(&file)?;
            for node in source.parse()?.root_element().children() {
                resources.add(node).map_err(|cause| source.problem(node.range().start, cause))?;
            }
        }
        Ok(resources)
    }

    fn add(&mut self, node: Node) -> std::result::Result<(), String> {
        let kind = match node.tag_name().name() {
            "item" => node.attribute("type").unwrap_or(""),
            tag => tag,
        };
        let Some(name) = node.attribute("name") else { return Ok(()) };
        if node.attribute("product").is_some_and(|product| product != "default") {
            return Ok(());
        }
        let again = match kind {
            "string" | "bool" | "integer" => {
                let text = text_of(node);
                let entry = match text.trim() {
                    reference if reference.starts_with('@') => Entry::Reference(reference.into()),
                    _ => Entry::Text(unescape(&collapse(&text))),
                };
                self.values.insert(format!("@{kind}/{name}"), entry).is_some()
            }
            "style" => {
                let implied = name.rsplit_once('.').map(|(parent, _)| parent);
                let parent = node.attribute("parent").or(implied).map(String::from);
                let items = node.children().filter_map(|item| {
                    Some((item.attribute("name")?.into(), text_of(item).trim().into()))
                });
                self.styles.insert(name.into(), Style { parent, items: items.collect() }).is_some()
            }
            _ => false,
        };
        if again { Err(format!("@{kind}/{name} is defined twice")) } else { Ok(()) }
    }

    /// The text that a reference stands for.
    pub fn value<'a>(&'a self, mut reference: &'a str) -> Option<&'a str> {
        for _ in 0..MAX_HOPS {
            match self.values.get(reference)? {
                Entry::Text(text) => return Some(text),
                Entry::Reference(next) => reference = next,
            }
        }
        None
    }

    /// What a theme means for an activity's place on the screen. Nothing else of it matters here.
    pub fn theme(&self, theme: &str) -> ActivityFlags {
        let is = |item, words: &[&str]| self.theme_has(theme, item, words);
        let translucent = is("android:windowIsTranslucent", &["Translucent", "Transparent"])
            || is("android:windowIsFloating", &["Dialog", "Panel"]);
        let mut flags = ActivityFlags::empty();
        flags.set(ActivityFlags::NO_DISPLAY, is("android:windowNoDisplay", &["NoDisplay"]));
        flags.set(ActivityFlags::TRANSLUCENT, translucent || !flags.is_empty());
        flags
    }

    /// A theme that is not ours, such as one of Android's, is known by the words in its name.
    fn theme_has<'a>(&'a self, mut theme: &'a str, item: &str, words: &[&str]) -> bool {
        for _ in 0..MAX_HOPS {
            let Some(style) = self.styles.get(theme.trim_start_matches("@style/")) else { break };
            if let Some(value) = style.items.get(item) {
                return self.value(value).unwrap_or(value) == "true";
            }
            theme = style.parent.as_deref().unwrap_or("");
        }
        theme.split(['/', '.', '_']).any(|part| words.contains(&part))
    }
}

/// With the text of markup inside it, such as `<b>` and `<xliff:g>`.
fn text_of(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect()
}

/// Outside double quotes, which go, a run of white space is one space and the ends have none.
fn collapse(text: &str) -> String {
    let (mut result, mut quoted) = (String::new(), false);
    let mut chars = text.trim_ascii().chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => result.extend([c].into_iter().chain(chars.next())),
            '"' => quoted = !quoted,
            _ if c.is_ascii_whitespace() && !quoted => {
                while chars.next_if(char::is_ascii_whitespace).is_some() {}
                result.push(' ');
            }
            _ => result.push(c),
        }
    }
    result
}

/// Takes off the layer of backslashes that Android's resource compiler does.
pub(crate) fn unescape(text: &str) -> String {
    let mut units = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let hex = escape.strip_prefix('u').and_then(|digits| digits.get(..4));
        if let Some(unit) = hex.and_then(|hex| u16::from_str_radix(hex, 16).ok()) {
            units.push(unit);
            rest = &escape[5..];
            continue;
        }
        let mut chars = escape.chars();
        match chars.next() {
            Some('n') => units.push(b'\n'.into()),
            Some('t') => units.push(b'\t'.into()),
            Some(other) => units.extend_from_slice(other.encode_utf16(&mut [0; 2])),
            None => {}
        }
        rest = chars.as_str();
    }
    units.extend(rest.encode_utf16());
    String::from_utf16_lossy(&units)
}
