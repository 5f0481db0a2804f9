use morula_api::PatternKind::{AdvancedGlob, Glob, Literal, Prefix, Suffix};
use morula_api::{Intent, IntentFilter, Match, NoMatch, PatternKind, PatternMatcher};
use proptest::prelude::*;

type Outcome = Result<Match, NoMatch>;

fn any() -> IntentFilter {
    IntentFilter::new()
}

fn scheme() -> IntentFilter {
    any().with_scheme("s")
}

fn host() -> IntentFilter {
    scheme().with_authority("h", None)
}

/// Each row is a URI and a type, of which an empty one is absent.
#[track_caller]
fn check(filter: IntentFilter, rows: &[(&str, &str, Outcome)]) {
    let filter = crate::sent(&filter).unwrap();
    for &(uri, mime_type, expected) in rows {
        let intent = if uri.is_empty() { Intent::new() } else { Intent::new().with_data(uri) };
        let intent = if mime_type.is_empty() { intent } else { intent.with_type(mime_type) };
        assert_eq!(filter.matches(&intent), expected, "{intent}");
    }
}

#[track_caller]
fn check_path(kind: PatternKind, pattern: &str, yes: &[&str], no: &[&str]) {
    let filter = host().with_path(PatternMatcher::new(kind, pattern));
    for (paths, expected) in [(yes, Ok(Match::Path)), (no, Err(NoMatch::Data))] {
        for path in paths {
            check(filter.clone(), &[(&format!("s://h{path}"), "", expected)]);
        }
    }
}

const DATA: Outcome = Err(NoMatch::Data);
const TYPE: Outcome = Err(NoMatch::Type);
const TYPED: Outcome = Ok(Match::Type);

#[test]
fn f1_the_first_failure_is_reported_of_action_data_type_and_category() {
    let filter = scheme().with_action("a").with_type("a/b");
    let mut intent =
        Intent::new().with_action("x").with_data("x:").with_type("x/x").with_category("x");
    assert_eq!(filter.matches(&intent), Err(NoMatch::Action));
    intent = intent.with_action("a");
    assert_eq!(filter.matches(&intent), DATA);
    intent = intent.with_data("s:");
    assert_eq!(filter.matches(&intent), TYPE);
    intent = intent.with_type("a/b");
    assert_eq!(filter.matches(&intent), Err(NoMatch::Category));
    assert_eq!(filter.with_category("x").matches(&intent), TYPED);
}

#[test]
fn f2_the_action_is_listed_or_absent() {
    let filter = any().with_action("a").with_action("b");
    let with = |action| filter.matches(&Intent::new().with_action(action));
    assert_eq!([with("a"), with("b"), filter.matches(&Intent::new())], [Ok(Match::Empty); 3]);
    assert_eq!(with("c"), Err(NoMatch::Action));
}

#[test]
fn f3_all_categories_are_listed() {
    let filter = any().with_category("x").with_category("y");
    for names in ["", "x", "y", "x y", "z", "x z", "x y z"] {
        let intent = names.split_whitespace().fold(Intent::new(), Intent::with_category);
        let expected = if names.contains('z') { Err(NoMatch::Category) } else { Ok(Match::Empty) };
        assert_eq!(filter.matches(&intent), expected, "{names}");
    }
}

#[test]
fn f4_a_filter_without_data_takes_none() {
    check(any(), &[("", "", Ok(Match::Empty)), ("s:x", "", DATA), ("", "a/b", DATA)]);
}

#[test]
fn f5_a_whole_type() {
    check(any().with_type("a/b"), &[("", "a/b", TYPED), ("", "a/*", TYPED), ("", "*/*", TYPED)]);
    check(any().with_type("a/b"), &[("", "a/c", TYPE), ("", "c/*", TYPE), ("", "", TYPE)]);
}

#[test]
fn f6_types_with_stars() {
    let base = [("", "a/x", TYPED), ("", "*/*", TYPED), ("", "ab/x", TYPE), ("", "", TYPE)];
    check(any().with_type("a/*"), &base);
    check(any().with_type("*/*"), &[("", "c/d", TYPED), ("", "c/*", TYPED), ("", "", TYPE)]);
}

#[test]
fn f7_a_type_alone_takes_local_data() {
    let local = ["", "/a", "/a:b", "content://p/1", "file:///a"].map(|uri| (uri, "a/b", TYPED));
    check(any().with_type("a/b"), &local);
    check(any().with_type("a/b"), &[("http://h/", "a/b", DATA)]);
}

#[test]
fn f8_a_scheme() {
    let rows = [
        ("s:foo", "", Ok(Match::Scheme)),
        ("t:foo", "", DATA),
        ("", "", DATA),
        ("s:foo", "a/b", TYPE),
    ];
    check(scheme(), &rows);
}

#[test]
fn f9_a_host() {
    check(host(), &["s://h/", "s://h:100/", "s://me@h"].map(|uri| (uri, "", Ok(Match::Host))));
    check(host(), &["s:foo", "s://g/", "s://h@g/", "s://g\\@h/"].map(|uri| (uri, "", DATA)));
}

#[test]
fn f10_a_port() {
    let rows =
        [("s://h:100/", "", Ok(Match::Port)), ("s://h/", "", DATA), ("s://h:200/", "", DATA)];
    check(scheme().with_authority("h", Some(100)), &rows);
}

#[test]
fn f11_hosts_ignore_case_and_may_start_with_a_star() {
    check(host(), &[("s://H/", "", Ok(Match::Host)), ("S://h/", "", DATA)]);
    let rows = [
        ("s://a.b.Org", "", Ok(Match::Host)),
        ("s://b.org", "", DATA),
        ("s://a.b.org.x", "", DATA),
    ];
    check(scheme().with_authority("*.b.org", None), &rows);
    check(scheme().with_authority("*", None), &[("s://x", "", Ok(Match::Host)), ("s:x", "", DATA)]);
}

#[test]
fn f12_incomplete_data_is_passed_over() {
    let path = || PatternMatcher::new(Literal, "/p");
    check(any().with_authority("h", None), &[("", "", Ok(Match::Empty)), ("s://h/", "", DATA)]);
    check(scheme().with_path(path()), &[("s://h/other", "", Ok(Match::Scheme))]);
    let part = PatternMatcher::new(Prefix, "//g");
    let rows = [
        ("s://g/q", "", Ok(Match::SchemeSpecificPart)),
        ("s://h/p", "", Ok(Match::Path)),
        ("s://h/q", "", DATA),
    ];
    check(host().with_path(path()).with_scheme_specific_part(part.clone()), &rows);
    check(scheme().with_scheme_specific_part(part), &[("s://h/", "", DATA)]);
}

#[test]
fn f13_literal_prefix_and_suffix() {
    check_path(Literal, "/a b", &["/a%20b", "/a%20b?q#f"], &["/a", "/a%20bc"]);
    check_path(Prefix, "/ab", &["/ab", "/abc"], &["/a", "/x/ab"]);
    check_path(Suffix, ".md", &["/.md", "/a.b.md"], &["/a.mdx", "/amd"]);
}

#[test]
fn f14_a_star_repeats_one_character() {
    check_path(Glob, "/a1*b", &["/ab", "/a1b", "/a11b"], &["/a2b", "/a1bc", "/"]);
}

#[test]
fn f15_a_star_at_the_end() {
    check_path(Glob, "/a1*", &["/a1", "/a11"], &["/ab", "/a1b", "/a2"]);
}

#[test]
fn f16_dot_star() {
    check_path(Glob, "/a.*b", &["/ab", "/a.b", "/a.1b", "/a2b"], &["/a.bc", "/"]);
}

#[test]
fn f17_an_escaped_dot() {
    check_path(Glob, r"/a\.*b", &["/ab", "/a.b", "/a..b"], &["/a2b", "/a.bc"]);
}

#[test]
fn f18_an_escaped_star() {
    check_path(Glob, r"/a.\*b", &["/a.*b", "/a1*b"], &["/ab", "/a2b"]);
}

#[test]
fn f19_dot_star_and_the_empty_path() {
    check_path(Glob, "/.*", &["/", "/x"], &[""]);
    check_path(Glob, ".*", &["/", "/x", ""], &[]);
}

#[test]
fn f20_patterns_never_backtrack() {
    check_path(Glob, r".*\.pdf", &["/a.pdf"], &["/a.b.pdf"]);
}

#[test]
fn advanced_patterns_have_sets_and_counts() {
    check_path(
        AdvancedGlob,
        "/[a-c]{2,3}/[^/]+",
        &["/ab/x", "/cab/xy"],
        &["/a/x", "/abca/x", "/ab/", "/ab/x/y"],
    );
    for malformed in ["[a", "[]", "*", "a{2", "a{3,2}", "a**", "\\"] {
        assert!(!PatternMatcher::new(AdvancedGlob, malformed).is_well_formed(), "{malformed}");
    }
}

#[test]
fn k27_k28_grades_and_failures_have_androids_codes() {
    use Match::*;
    let codes = [Empty, Scheme, Host, Port, Path, SchemeSpecificPart, Type].map(Match::code);
    assert_eq!(codes, [0x108000, 0x208000, 0x308000, 0x408000, 0x508000, 0x588000, 0x608000]);
    let failures = [NoMatch::Type, NoMatch::Data, NoMatch::Action, NoMatch::Category];
    assert_eq!(failures.map(|it| it as i32), [-1, -2, -3, -4]);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_pattern_gives_an_answer_and_a_plain_one_matches_only_itself(
        pattern in r"[ab.*+\\\[\]^{}1,é-]{0,8}",
        text in "[ab.é]{0,4}",
    ) {
        for kind in [Glob, AdvancedGlob] {
            let matched = PatternMatcher::new(kind, &pattern).matches(&text);
            if pattern.chars().all(char::is_alphabetic) {
                prop_assert_eq!(matched, pattern == text);
            }
        }
    }
}
