//! Inserts, updates, deletes and transactions.

use super::*;

fn value<'a>(column: &str, value: impl Into<Field<'a>>) -> ContentValues {
    ContentValues::new().with(column, value)
}

#[test]
fn ids_count_up_and_are_not_used_twice() {
    let table = pantry();
    assert_eq!(table.delete(&Selection::new("_id > 3")), Ok(2));
    assert_eq!(table.insert(&ContentValues::new()), Ok(6));
    assert_eq!(table.insert(&value("_id", 40)), Ok(40));
    assert_eq!(table.insert(&value("_id", 4)), Ok(4));
    assert_eq!(table.insert(&ContentValues::new()), Ok(41));
}

#[test]
fn values_take_the_type_of_their_column_or_are_refused() {
    let columns = [
        Column::text("name").not_null(),
        Column::integer("count").with_default(1),
        Column::real("price"),
    ];
    let table = Table::new("pantry", columns);
    table.insert(&value("name", 7).with("price", "2")).unwrap();
    let only_row: [[Field; 4]; 1] = [[1.into(), "7".into(), 1.into(), 2.0.into()]];
    for (values, message) in [
        (ContentValues::new(), "column name may not be null"),
        (value("name", "x").with("count", "many"), "column count takes whole numbers"),
        (value("name", "x").with("count", 1.5), "column count takes whole numbers"),
        (value("name", vec![0]), "column name takes text"),
        (value("colour", "red"), "no such column: colour"),
        (value("name", "x").with("_id", 1), "a row has _id 1 already"),
        (value("name", "x").with("_id", i64::MAX), "_id 9223372036854775807 is too large"),
    ] {
        assert_eq!(table.insert(&values).unwrap_err().to_string(), message);
    }
    assert!(table.update(&value("name", Field::Null), &Selection::all()).is_err());
    assert!(table.update(&value("_id", 2), &Selection::all()).is_err());
    assert_eq!(rows(&table, &Query::all()).unwrap(), only_row);
}

#[test]
fn an_update_changes_only_the_selected_rows_and_named_columns() {
    let table = pantry();
    assert_eq!(table.update(&value("count", 3), &Selection::new("count = 2")), Ok(2));
    let query = Query::all().with_projection(["count", "name"]).with_sort_order("LIMIT 2");
    let expected: [[Field; 2]; 2] = [[3.into(), "milk".into()], [10.into(), "Mint".into()]];
    assert_eq!(rows(&table, &query).unwrap(), expected);
}

#[test]
fn a_transaction_sees_its_own_changes_and_keeps_all_or_none() {
    for (last_step, left) in [("count = 10", vec![3, 4, 5, 6]), ("oops", vec![1, 2, 3, 4, 5])] {
        let table = pantry();
        let outcome = table.transaction(|table| {
            table.insert(&value("count", 2))?;
            table.update(&value("count", 10), &Selection::new("_id = 1"))?;
            let pairs = Query::all().with_selection(Selection::new("count = 2"));
            assert_eq!(table.query(&pairs)?.len(), 2);
            table.delete(&Selection::new(last_step))
        });
        assert_eq!(outcome.is_ok(), last_step != "oops");
        assert_eq!(ids(&table, Selection::all(), "").unwrap(), left);
    }
}

#[test]
fn no_selection_escapes_the_row_that_it_is_confined_to() {
    let everything = Selection::new("1 OR _id > 0");
    assert_eq!(pantry().transaction(|table| table.confine_to(2).delete(&everything)), Ok(1));
}
