//! Selections and sort orders. The expected rows are those that SQLite gives.

use super::*;
use morula_sdk::ErrorKind;
use proptest::prelude::*;

#[test]
fn conditions_select_what_sqlite_selects() {
    let cases: &[(&str, &[i64])] = &[
        ("", &[1, 2, 3, 4, 5]),
        ("name = 'milk'", &[1]),
        ("NAME == 'MILK' collate nocase", &[1]),
        ("\"count\" != 2", &[2, 4]),
        ("name = \"milk\"", &[1]),
        ("NOT count = 2", &[2, 4]),
        ("count IS NOT 2", &[2, 3, 4]),
        ("name IS NULL OR price IS NULL", &[2, 4]),
        ("name = NULL", &[]),
        ("count = 2 OR count = 10 AND price > 0", &[1, 5]),
        ("(count = 2 OR count = 10) AND price > 0", &[1]),
        ("count > '9'", &[2]),
        ("name = 10", &[5]),
        ("name > count", &[1, 2, 5]),
        ("price = 3", &[3]),
        ("price < -.5", &[5]),
        ("count IN (0, '10')", &[2, 4]),
        ("count NOT IN (0, NULL)", &[]),
        ("count NOT IN ()", &[1, 2, 3, 4, 5]),
        ("_id BETWEEN 2 AND 4 AND count", &[2]),
        ("_id NOT BETWEEN 2 AND 4", &[1, 5]),
        ("_id > 4 OR _id < 2", &[1, 5]),
        ("_id > 4 AND _id < 2", &[]),
        ("_id < 2.5", &[1, 2]),
        ("name LIKE 'mi%'", &[1, 2]),
        ("name NOT LIKE '_i%t'", &[1, 3, 5]),
        ("name LIKE '%!%%' ESCAPE '!'", &[3]),
        ("count * price + 1 = 4", &[1]),
        ("count / 4 = 2 AND count % 4 = 2", &[2]),
        ("count & 8", &[2]),
        ("1 / count IS NULL", &[3, 4]),
        ("9223372036854775807 + count > 9223372036854775807", &[1, 2, 5]),
        ("lower(name) = 'mint' OR length(name) = 2", &[2, 5]),
        ("name", &[3, 5]),
        ("'it''s' = 'it' OR FALSE", &[]),
    ];
    let table = pantry();
    for (condition, expected) in cases {
        assert_eq!(ids(&table, Selection::new(condition), "").unwrap(), *expected, "{condition}");
    }
}

#[test]
fn sort_orders_sort_as_sqlite_sorts() {
    let cases: &[(&str, &[i64])] = &[
        ("name", &[4, 5, 3, 2, 1]),
        ("name COLLATE NOCASE DESC", &[2, 1, 3, 5, 4]),
        ("count DESC, price ASC", &[2, 5, 1, 4, 3]),
        ("count", &[3, 4, 1, 5, 2]),
        ("_id DESC LIMIT 2", &[5, 4]),
        ("_id LIMIT 2 OFFSET 2", &[3, 4]),
        ("price LIMIT 9 OFFSET 9", &[]),
    ];
    let table = pantry();
    for (order, expected) in cases {
        assert_eq!(ids(&table, Selection::all(), order).unwrap(), *expected, "{order}");
    }
}

#[test]
fn arguments_go_by_place_or_number_and_take_the_type_of_their_column() {
    let selection = Selection::new("_id = ? OR count = ? OR _id = ?1 + 2");
    let selection = selection.with_argument("1").with_argument(10.0);
    assert_eq!(ids(&pantry(), selection, "").unwrap(), [1, 2, 3]);
}

#[test]
fn mistakes_are_named() {
    let table = pantry();
    let error = |selection, order| ids(&table, selection, order).unwrap_err().to_string();
    for (condition, message) in [
        ("colour = 1", "no such column: colour"),
        ("random() > 0", "no such function: random"),
        ("name =", "bad selection: expected a column or a value at its end"),
        ("(count", "bad selection: expected ) at its end"),
        ("1) OR (1", "bad selection: expected nothing more at \") OR (1\""),
        ("name = 'milk", "bad selection: expected a closing quote at \"'milk\""),
        ("1; DROP", "bad selection: expected a column, a value or an operator at \"; DROP\""),
        ("1 -- 1", "bad selection: expected no comment at \"-- 1\""),
        ("name LIKE name", "bad selection: expected a pattern at \"name\""),
        ("name = ?", "the selection has no argument 1"),
    ] {
        assert_eq!(error(Selection::new(condition), ""), message);
    }
    let spare = Selection::all().with_argument(1);
    assert_eq!(error(spare, ""), "the selection takes 0 arguments, and has 1");
    let message = "bad sort order: expected nothing more at \"UP\"";
    assert_eq!(error(Selection::all(), "name UP"), message);
}

#[test]
fn size_and_nesting_past_the_limits_are_refused() {
    let table = pantry();
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    let long_run = vec!["_id = 2"; 1000].join(" OR ");
    assert_eq!(ids(&table, Selection::new(&nested(63)), "").unwrap().len(), 5);
    assert_eq!(ids(&table, Selection::new(&long_run), "").unwrap(), [2]);

    let repeated = format!("name IN ({})", vec!["?1"; 2000].join(","));
    for selection in [
        Selection::new(&nested(64)),
        Selection::new(&"(".repeat(16_000)),
        Selection::new(&("NOT ".repeat(4000) + "1")),
        Selection::new(&("- ".repeat(4000) + "1")),
        Selection::new(&("1+".repeat(4000) + "1")),
        Selection::new(&" ".repeat(17_000)),
        Selection::new("name LIKE ?").with_argument("%".repeat(1025)),
        Selection::new(&repeated).with_argument("x".repeat(1000)),
    ] {
        assert_eq!(ids(&table, selection, "").unwrap_err().kind(), ErrorKind::LimitReached);
    }
}

fn soup(words: &'static str, longest: usize) -> impl Strategy<Value = String> {
    let word = prop::sample::select(words.split(' ').collect::<Vec<_>>());
    prop::collection::vec(word, 0..longest).prop_map(|words| words.join(" "))
}

const WORDS: &str = "_id name count price 0 2 -1 1e999 9223372036854775807 'mi%' '' ' \" ? ?1 ?0 \
    NULL ( ( ) ) , = != < >= IS NOT AND OR IN BETWEEN LIKE ESCAPE COLLATE NOCASE + - * / % & \
    lower( length( DESC LIMIT OFFSET é . ;";

/// The definition of `LIKE`, however slow.
fn fits(text: &[char], pattern: &[char]) -> bool {
    match (pattern, text) {
        ([], _) => text.is_empty(),
        (['%', rest @ ..], _) => (0..=text.len()).any(|skip| fits(&text[skip..], rest)),
        ([wanted, rest @ ..], [first, text @ ..]) => {
            (*wanted == '_' || wanted.eq_ignore_ascii_case(first)) && fits(text, rest)
        }
        (_, []) => false,
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_text_is_answered_or_refused(text in prop_oneof![soup(WORDS, 9), "\\PC{0,12}"]) {
        let table = pantry();
        let as_selection = ids(&table, Selection::new(&text), "");
        let with_argument = ids(&table, Selection::new(&text).with_argument(f64::NAN), "");
        for answer in [as_selection, with_argument, ids(&table, Selection::all(), &text)] {
            match answer {
                Ok(ids) => prop_assert!(ids.iter().all(|id| (1..=5).contains(id))),
                Err(error) => prop_assert_eq!(error.kind(), ErrorKind::InvalidArgument),
            }
        }
    }

    #[test]
    fn an_argument_is_never_syntax(text in soup("' \" OR 1=1 ) ( -- ; name ? NULL", 8)) {
        let table = pantry();
        let id = table.insert(&ContentValues::new().with("name", &text)).unwrap();
        let found = ids(&table, Selection::new("name = ?").with_argument(&text), "");
        prop_assert_eq!(found.unwrap(), [id]);
    }

    #[test]
    fn like_agrees_with_its_definition(text in "[abAé]{0,7}", pattern in "[ab%_é]{0,6}") {
        let selection = Selection::new("? LIKE ?").with_argument(&text).with_argument(&pattern);
        let [text, pattern] = [text, pattern].map(|it| it.chars().collect::<Vec<_>>());
        prop_assert_eq!(!ids(&pantry(), selection, "").unwrap().is_empty(), fits(&text, &pattern));
    }

    #[test]
    fn a_range_of_ids_selects_what_a_full_scan_does(
        condition in "_id (=|<|<=|>|>=|!=|IS) [0-6]( (AND|OR) _id (IN \\([0-6],[0-6]\\)|BETWEEN [0-6] AND [0-6])){0,2}"
    ) {
        let (table, scanned) = (pantry(), condition.replace("_id", "_id + 0"));
        let select = |condition| ids(&table, Selection::new(condition), "").unwrap();
        prop_assert_eq!(select(&condition), select(&scanned));
    }
}
