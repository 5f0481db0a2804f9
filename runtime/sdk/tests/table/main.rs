//! The ready table, its language, and the cursors that read it.
#![cfg(test)]

mod changes;
mod cursors;
mod language;

use morula_sdk::{Column, ComponentError, ContentValues, Cursor, Field, Query, Selection, Table};

/// Five rows, with ids from 1.
fn pantry() -> Table {
    let columns = [Column::text("name"), Column::integer("count"), Column::real("price")];
    let table = Table::new("pantry", columns);
    let rows: [(Option<&str>, Option<i64>, Option<f64>); 5] = [
        (Some("milk"), Some(2), Some(1.5)),
        (Some("Mint"), Some(10), None),
        (Some("50% rye"), None, Some(3.0)),
        (None, Some(0), Some(0.25)),
        (Some("10"), Some(2), Some(-1.0)),
    ];
    for (name, count, price) in rows {
        let values = ContentValues::new().with("name", name).with("count", count);
        table.insert(&values.with("price", price)).unwrap();
    }
    table
}

fn rows(table: &Table, query: &Query) -> Result<Vec<Vec<Field<'static>>>, ComponentError> {
    let mut cursor = Cursor::try_from(table.query(query)?)?;
    let mut rows = Vec::new();
    while let Some(row) = cursor.next_row()? {
        rows.push((0..).map_while(|column| row.at(column)).map(Field::into_owned).collect());
    }
    Ok(rows)
}

fn ids(table: &Table, selection: Selection, order: &str) -> Result<Vec<i64>, ComponentError> {
    let query = Query::all().with_selection(selection).with_sort_order(order);
    Ok(rows(table, &query)?.iter().map(|row| row[0].as_integer().unwrap()).collect())
}

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}
