use morula_api::{Uri, UriMatcher};
use proptest::prelude::*;

fn code(matcher: &UriMatcher<i32>, uri: &str) -> Option<i32> {
    matcher.matches(&uri.into()).copied()
}

#[test]
fn u1_a_rule_gives_its_code_and_anything_else_none() {
    let matcher = UriMatcher::new().with("p", "people", 1).with("p", "", 2);
    assert_eq!(
        [code(&matcher, "content://p/people"), code(&matcher, "content://p")],
        [Some(1), Some(2)]
    );
    for unknown in ["content://q/people", "content://p/people/1", "content://p/x", "people", ""] {
        assert_eq!(code(&matcher, unknown), None, "{unknown}");
    }
}

/// Android refuses a negative code because -1 means no match. Here no code can be taken for that.
#[test]
fn u2_a_negative_code_is_not_mistaken_for_no_match() {
    let matcher = UriMatcher::new().with("p", "a", -1);
    assert_eq!(
        [code(&matcher, "content://p/a"), code(&matcher, "content://p/b")],
        [Some(-1), None]
    );
}

#[test]
fn u3_a_hash_is_digits_and_a_star_any_one_segment() {
    let matcher = UriMatcher::new().with("p", "n/#", 1).with("p", "t/*", 2);
    let rows = [
        ("n/07", Some(1)),
        ("n/-7", None),
        ("n/٧", None),
        ("t/a%2Fb", Some(2)),
        ("t/a/b", None),
        ("t", None),
    ];
    for (path, expected) in rows {
        assert_eq!(code(&matcher, &format!("content://p/{path}")), expected, "{path}");
    }
}

#[test]
fn u4_the_first_rule_wins_with_no_going_back() {
    let hidden = UriMatcher::new().with("p", "*", 1).with("p", "x", 2).with("p", "x/y", 3);
    assert_eq!([code(&hidden, "content://p/x"), code(&hidden, "content://p/x/y")], [Some(1), None]);
    assert_eq!(
        code(&UriMatcher::new().with("p", "x", 2).with("p", "*", 1), "content://p/x"),
        Some(2)
    );
}

#[test]
fn u5_a_leading_slash_is_ignored_and_the_later_code_stands() {
    assert_eq!(
        code(&UriMatcher::new().with("p", "a", 1).with("p", "/a", 2), "content://p/a"),
        Some(2)
    );
}

#[test]
fn the_parts_are_found_and_decoded() {
    let uri = Uri::parse("https://me%40x@[::1]:8080/a%20b//c?q=1+2&r&q=3#top%21");
    assert_eq!((uri.scheme(), uri.port()), (Some("https"), Some(8080)));
    let parts = [uri.user_info(), uri.host(), uri.path(), uri.query(), uri.fragment()];
    assert_eq!(parts.map(Option::unwrap), ["me@x", "[::1]", "/a b//c", "q=1+2&r&q=3", "top!"]);
    assert!(uri.path_segments().eq(["a b", "c"]));
    assert_eq!(
        ["q", "r", "s"].map(|key| uri.query_parameter(key)),
        [Some("1 2".into()), Some("".into()), None]
    );

    let mail = Uri::parse("mailto:a@b?x#y");
    assert!(mail.is_opaque() && mail.path().is_none() && mail.host().is_none());
    assert_eq!(mail.scheme_specific_part(), "a@b?x");
}

#[test]
fn one_that_is_too_long_is_neither_sent_nor_received() {
    assert!(crate::sent(&Uri::parse(&"a".repeat(Uri::MAX_BYTES))).is_ok());
    let error = crate::sent(&Uri::parse(&"a".repeat(Uri::MAX_BYTES + 1))).unwrap_err();
    assert!(matches!(error, binder::Error::TooLarge { .. }));

    // As a sender that does not use this library could write it.
    let mut parcel = binder::Parcel::new();
    parcel.write_i32(1);
    parcel.write_str8(&"a".repeat(Uri::MAX_BYTES + 1));
    assert_eq!(parcel.reader().read::<Uri>(), Err(error));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_text_is_a_uri_whose_parts_agree(text in r"[a1:/?#@%&=+\\\[\]é\x00]{0,16}") {
        let uri = Uri::parse(&text);
        prop_assert_eq!(crate::sent(&uri)?.to_string(), text);
        prop_assert_eq!(uri.is_opaque(), uri.path().is_none());
        prop_assert_eq!(uri.host().is_some(), uri.authority().is_some());
        prop_assert!(uri.port().is_none() && uri.user_info().is_none() || uri.host().is_some());
        prop_assert!(uri.query_parameters().count() == 0 || uri.query().is_some());
        prop_assert!(uri.id().is_none() || uri.path_segments().count() > 0);
    }

    #[test]
    fn what_is_appended_stays_one_part(segment in ".+", key in ".+", value in ".*") {
        let uri = Uri::parse("content://p/t#f").with_query_parameter(&key, &value);
        let uri = uri.with_appended_path(&segment);
        prop_assert!(uri.path_segments().eq(["t", &segment]));
        prop_assert!(uri.query_parameters().eq([(key, value)]));
        prop_assert_eq!(uri.fragment().unwrap(), "f");
    }
}
