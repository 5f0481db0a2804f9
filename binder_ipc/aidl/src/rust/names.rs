//! AIDL's names as Rust identifiers.

use std::collections::HashSet;

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// The keywords that `r#` does not turn into names.
const PATH_KEYWORDS: [&str; 4] = ["crate", "self", "Self", "super"];

/// How Rust spells a kind of name. None starts with an underscore, so generated locals may.
#[derive(Clone, Copy)]
pub enum Case {
    /// Modules, functions, fields and variables.
    Snake,
    Constant,
    Variant,
    /// As written, if that starts with a capital: people search for `IFoo`, not `Ifoo`.
    Type,
}

impl Case {
    pub fn apply(self, name: &str) -> String {
        let (converted, filler) = match self {
            Self::Snake => (name.to_snake_case(), "n"),
            Self::Constant => (name.to_shouty_snake_case(), "N"),
            Self::Type if name.starts_with(char::is_uppercase) => (name.to_owned(), "N"),
            Self::Type | Self::Variant => (name.to_upper_camel_case(), "N"),
        };
        if !converted.starts_with(char::is_alphabetic) {
            format!("{filler}{converted}")
        } else if PATH_KEYWORDS.contains(&converted.as_str()) {
            converted + "_"
        } else if KEYWORDS.split(' ').any(|keyword| keyword == converted) {
            format!("r#{converted}")
        } else {
            converted
        }
    }
}

/// One Rust namespace. `getURL` and `getUrl` both want `get_url`: the second gets `get_url_2`.
#[derive(Default)]
pub struct Namespace(HashSet<String>);

impl Namespace {
    pub fn claim(&mut self, name: &str, case: Case) -> String {
        let mut candidate = case.apply(name);
        let stem = candidate.trim_start_matches("r#").trim_end_matches('_').to_owned();
        let mut number = 1;
        while !self.0.insert(candidate.clone()) {
            number += 1;
            candidate = format!("{stem}_{number}");
        }
        candidate
    }
}

/// Identifiers for names that share a namespace.
pub fn distinct<'a>(names: impl Iterator<Item = &'a String>, case: Case) -> Vec<String> {
    let mut namespace = Namespace::default();
    names.map(|name| namespace.claim(name, case)).collect()
}

/// Whether `text` is identifiers joined by `::`, and so can be put into the output as it is.
pub fn is_path(text: &str) -> bool {
    text.strip_prefix("::").unwrap_or(text).split("::").all(|segment| {
        let segment = segment.strip_prefix("r#").unwrap_or(segment);
        segment.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && segment.chars().all(|c| c.is_alphanumeric() || c == '_')
    })
}

/// `path` in a form that means the same in every module.
pub fn absolute(path: &str) -> String {
    match path.split("::").next() {
        Some("" | "crate") => path.to_owned(),
        _ => format!("::{path}"),
    }
}
