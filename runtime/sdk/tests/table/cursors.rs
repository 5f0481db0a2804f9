//! Reading rows a window at a time.

use super::*;
use morula_api::Window;
use morula_sdk::binder::{Parcel, Reader};
use morula_sdk::{ErrorKind, Rows};
use proptest::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A cursor of `len` rows, and the count of rows that have been made for it.
fn counted(len: usize) -> (Cursor, Arc<AtomicUsize>) {
    let made = Arc::new(AtomicUsize::new(0));
    let counter = made.clone();
    let rows = Rows::from_fn(["n", "text"], len, move |n, row| {
        counter.fetch_add(1, Relaxed);
        row.push(n as i64).push("some text");
        Ok(())
    });
    (rows.try_into().unwrap(), made)
}

#[test]
fn each_of_100_000_rows_is_made_once_and_only_when_it_is_near() {
    let (mut cursor, made) = counted(100_000);
    assert!(made.load(Relaxed) < 10_000);
    for n in 0..100_000 {
        assert_eq!(cursor.next_row().unwrap().unwrap().integer("n"), Some(n));
    }
    assert!(cursor.next_row().unwrap().is_none());
    assert_eq!(made.load(Relaxed), 100_000);
}

#[test]
fn reading_backwards_is_linear_too() {
    let (mut cursor, made) = counted(100_000);
    for n in (0..100_000).rev() {
        assert_eq!(cursor.row(n).unwrap().unwrap().integer("n"), Some(n as i64));
    }
    assert!(made.load(Relaxed) < 200_000);
}

#[test]
fn a_row_may_be_larger_than_a_window_up_to_a_limit() {
    let sizes = [1, 3 << 20, 1, 17 << 20];
    let rows = Rows::new(["data"], sizes.map(|size| [Field::from(vec![7; size])]).to_vec());
    let mut cursor = Cursor::try_from(rows).unwrap();
    assert_eq!(cursor.row(1).unwrap().unwrap().blob("data").unwrap().len(), 3 << 20);
    assert_eq!(cursor.row(3).unwrap_err().kind(), ErrorKind::LimitReached);
}

#[test]
fn a_cursor_does_not_see_later_changes() {
    let table = pantry();
    let rows = table.query(&Query::all()).unwrap();
    table.delete(&Selection::all()).unwrap();
    let mut cursor = Cursor::try_from(rows).unwrap();
    let shown = cursor.row(1).unwrap().unwrap().to_string();
    assert_eq!(shown, "Row: 1 _id=2, name=Mint, count=10, price=NULL");
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_window_gives_errors_or_no_value(
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![0..9u32, any::<u32>()]), 0..3)
    ) {
        let rows = pantry().query(&Query::all()).unwrap();
        let mut words = Parcel::of(&rows.window(0).unwrap()).unwrap().as_words().to_vec();
        damage.iter().for_each(|(index, word)| *index.get_mut(&mut words) = *word);
        let read = move |_| Ok(Reader::new(&words).read::<Window>()?);
        let mut fields = 0;
        if let Ok(window) = read(0) {
            let mut cursor = Cursor::new(rows.columns().into(), 5, window, read).unwrap();
            while let Ok(Some(row)) = cursor.next_row() {
                fields += (0..4).filter_map(|column| row.at(column)).count();
            }
        }
        prop_assert!(fields == 20 || !damage.is_empty());
    }
}
