//! What built packages rely on may grow, and may never change.
//!
//! `promises.txt` has a line for each such fact: a field of a C table, a method's code, a parcel.
//! No line is ever edited or removed. To add what is new, run this test with `MORULA_FREEZE=1`.

mod interfaces;
mod layouts;
mod parcels;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From what a fact is about to what it says.
type Facts = BTreeMap<String, String>;

const SEPARATOR: &str = " := ";

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The path and the text of each file under `folder` that has this extension.
fn files(folder: &Path, extension: &str) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|it| it == extension) {
            found.push((path.clone(), fs::read_to_string(path).unwrap()));
        }
    }
    found
}

/// A line for each promise that `now` does not keep.
fn broken(promised: &Facts, now: &Facts) -> Vec<String> {
    let changed = promised.iter().filter(|&(subject, fact)| now.get(subject) != Some(fact));
    let now = |subject| now.get(subject).map_or("gone", String::as_str);
    changed
        .map(|(subject, fact)| format!("{subject} was {fact}, and is {}", now(subject)))
        .collect()
}

#[test]
fn every_promise_is_kept() {
    let file = in_crate("tests/frozen/promises.txt");
    let text = fs::read_to_string(&file).unwrap();
    let pairs = text.lines().map(|line| line.split_once(SEPARATOR).unwrap());
    let promised: Facts = pairs.map(|(subject, fact)| (subject.into(), fact.into())).collect();

    let mut now = parcels::facts(&promised);
    for folder in ["src", "../../binder_ipc/binder/src"] {
        for (path, source) in files(&in_crate(folder), "rs") {
            let is_abi = path.ends_with("abi.rs") || path.with_file_name("").ends_with("abi");
            now.extend(layouts::facts(&source, is_abi));
        }
    }
    for (_, source) in files(&in_crate("aidl"), "aidl") {
        now.extend(interfaces::facts(&source));
    }
    let broken = broken(&promised, &now);
    assert!(broken.is_empty(), "packages that exist would break:\n{}", broken.join("\n"));

    if std::env::var_os("MORULA_FREEZE").is_some() {
        let lines = now.iter().map(|(subject, fact)| format!("{subject}{SEPARATOR}{fact}\n"));
        fs::write(file, String::from_iter(lines)).unwrap();
    } else {
        assert!(promised.contains_key("Host.00"), "the promises have been lost");
    }
}

/// Each edit replaces a text in `source`, and says whether built packages can live with that.
#[track_caller]
fn assert_judges(facts: impl Fn(&str) -> Facts, source: &str, edits: &[(&str, &str, bool)]) {
    for &(from, to, is_harmless) in edits {
        assert!(source.contains(from), "no {from:?}");
        let broken = broken(&facts(source), &facts(&source.replace(from, to)));
        assert_eq!(broken.is_empty(), is_harmless, "{from:?} to {to:?}: {broken:?}");
    }
}

#[test]
fn a_table_may_only_grow_at_its_end() {
    let source = r#"
        #[repr(C)] pub struct Table { size: usize, a: extern "C" fn(x: u32), b: u8, c: u8, }
        #[repr(C)] pub struct Pair(u32, u32);
        #[repr(u32)] pub enum Kind { One = 1, }
        impl Number { pub const FIRST: Self = Self(1); }
        record!(Record { p, q });
        tagged!(Tagged, unknown: Err(E), 0 => A(a, b), 1 => B,);
    "#;
    let edits = [
        ("c: u8,", "c: u8, d: u64", true),
        ("x: u32", "renamed: u32", true),
        ("One = 1,", "Zero = 0, One = 1", true),
        ("p, q", "p, q, r", true),
        ("1 => B", "2 => C, 1 => B", true),
        ("b: u8,", "b: u8, new: u8,", false),
        ("b: u8, c: u8", "c: u8, b: u8", false),
        ("c: u8,", "", false),
        ("x: u32", "x: u64", false),
        ("#[repr(C)] pub struct Table", "pub struct Table", false),
        ("u32, u32", "u32, u32, u32", false),
        ("One = 1", "One = 2", false),
        ("Self(1)", "Self(2)", false),
        ("p, q", "q, p", false),
        ("1 => B", "2 => B", false),
    ];
    assert_judges(|source| layouts::facts(source, true), source, &edits);
}

#[test]
fn an_interface_may_only_gain_codes() {
    let source = r#"package p; /** Adds; or {not}. */ interface I {
        const String SERVICE = "i"; // Its name.
        int add(in List<A> some, long more) = 0;
        parcelable Page { int a; long b; }
        void clear() = 1;
    }"#;
    let edits = [
        ("int add", "void new() = 2; int add", true),
        ("long more", "long renamed", true),
        ("Adds", "Sums", true),
        ("long b;", "long b; int c;", true),
        ("int a;", "int a; int c;", false),
        ("= 1", "= 2", false),
        ("void clear() = 1;", "", false),
        ("void clear", "oneway void clear", false),
        ("interface", "oneway interface", false),
        ("long more", "int more", false),
        ("long more", "long more, int yet", false),
        ("in List", "inout List", false),
        ("package p", "package q", false),
        ("\"i\"", "\"j\"", false),
    ];
    assert_judges(interfaces::facts, source, &edits);
}
