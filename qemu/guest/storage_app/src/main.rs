//! Uses its storage as the extra `do` tells it, and logs what it finds after the extra `tag`.
#![no_std]
#![no_main]

extern crate alloc;

use core::error::Error;
use morula_sdk::prelude::*;
use morula_sdk::{Column, ContentValues, Query, Selection, Table};

type Outcome = Result<String, Box<dyn Error>>;

struct Main;

impl Activity for Main {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let extra = |name| cx.intent().extras().get_str(name).unwrap_or_default().to_owned();
        let (cx, order, tag) = (**cx, extra("do"), extra("tag"));
        let is_measured = order.starts_with("measure");
        let work = move || match obey(cx, &order.split(' ').collect::<Vec<_>>()) {
            Ok(found) => log::info!("{tag}={found}"),
            Err(error) => log::info!("{tag}=error: {error}"),
        };
        // The launch's count includes what happens before it has resumed.
        if is_measured {
            work()
        } else {
            drop(morula_sdk::thread::spawn(work))
        }
        Self
    }
}

fn obey(cx: Context, order: &[&str]) -> Outcome {
    let table = Table::persistent("rows", [Column::integer("round"), Column::text("text")]);
    Ok(match *order {
        ["put", text] => {
            cx.preferences("settings").edit(|values| values.put("text", text))?;
            cx.blobs().write(text, text.repeat(50_000).as_bytes())?;
            table.insert(&ContentValues::new().with("text", text))?.to_string()
        }
        ["get"] => {
            let mut found = format!("{:?}", cx.preferences("settings").read()?.get_str("text"));
            for name in cx.blobs().names()? {
                let is_whole = cx.blobs().read(&name)? == Some(name.repeat(50_000).into_bytes());
                found += &format!(" {name}:{is_whole}");
            }
            format!("{found} rows:{}", table.query(&Query::all())?.len())
        }
        ["evolve"] => {
            let columns = [Column::integer("stars").with_default(3), Column::text("TEXT")];
            let table = Table::persistent("rows", columns);
            table.insert(&ContentValues::new().with("text", "new").with("stars", 5))?;
            let (old, new) = ("stars = 3 AND text = 'milk'", "stars = 5 AND text = 'new'");
            format!("{} {}", count(&table, old)?, count(&table, new)?)
        }
        ["twins"] => twins()?,
        ["hoard"] => {
            let write = |index: u32| cx.blobs().write(&format!("~{index}"), &[7; 20_000]).err();
            let (refusal, usage) = ((0..).find_map(write), cx.storage_usage()?);
            let hoard = cx.blobs().names()?.into_iter().filter(|name| name.starts_with('~'));
            hoard.into_iter().try_for_each(|name| cx.blobs().remove(&name))?;
            format!("{refusal:?} with {} KiB left", (usage.quota - usage.used) / 1024)
        }
        ["churn", first, last] => churn(cx, &table, first.parse()?, last.parse()?)?,
        ["audit"] => audit(cx, &table)?,
        ["fill", thousands] => {
            let row =
                ContentValues::new().with("round", 0).with("text", "a note of the usual length");
            for _ in 0..thousands.parse()? {
                table
                    .transaction(|rows| (0..1000).try_for_each(|_| rows.insert(&row).map(drop)))?;
            }
            String::new()
        }
        ["measure", "look-ups", rows] => {
            let rows: usize = rows.parse()?;
            let found =
                (1..=200).map(|turn| count(&table, &format!("_id = {}", turn * 7919 % rows + 1)));
            found.sum::<Result<usize, _>>()?.to_string()
        }
        ["measure", "inserts", _] => {
            let row = ContentValues::new().with("text", "one more");
            (0..200).map(|_| table.insert(&row).map(|_| 1)).sum::<Result<usize, _>>()?.to_string()
        }
        _ => return Err("unknown order".into()),
    })
}

fn count(table: &Table, condition: &str) -> Result<usize, Box<dyn Error>> {
    Ok(table.query(&Query::all().with_selection(Selection::new(condition)))?.len())
}

/// Uses one table under two `Table`s: in turn, one inside the other, and on two threads.
fn twins() -> Outcome {
    let open = || Table::persistent("twins", [Column::text("text")]);
    let insert = |table: &Table| table.insert(&ContentValues::new());
    let (one, other) = (open(), open());
    let ids = [insert(&one)?, insert(&other)?, insert(&one)?];
    let overtaken = one.transaction(|rows| rows.insert(&ContentValues::new()).and(insert(&other)));
    let fifty = move |table: &Table| (0..50).all(|_| insert(table).is_ok());
    let thread = morula_sdk::thread::spawn(move || fifty(&other))?;
    let all = fifty(&one) && thread.join();
    Ok(format!("{ids:?} {} {all} {}", overtaken.is_err(), count(&one, "_id > 0")?))
}

const ROWS_PER_ROUND: usize = 20;

fn blob_of(round: i64) -> Vec<u8> {
    round.to_le_bytes().repeat(3000)
}

/// Each round replaces all rows in one transaction, then a blob, and then says so.
fn churn(cx: Context, table: &Table, first: i64, last: i64) -> Outcome {
    for round in first..=last {
        let row = ContentValues::new().with("round", round).with("text", "x".repeat(500));
        table.transaction(|rows| {
            rows.delete(&Selection::new("round > 0"))?;
            (0..ROWS_PER_ROUND).try_for_each(|_| rows.insert(&row).map(drop))
        })?;
        cx.blobs().write("round", &blob_of(round))?;
        log::info!("acknowledged {round}.");
    }
    Ok(last.to_string())
}

/// The last round that is whole. The rows may be one ahead, but never mixed.
fn audit(cx: Context, table: &Table) -> Outcome {
    let blob = cx.blobs().read("round")?.unwrap_or(blob_of(0));
    let round = i64::from_le_bytes(*blob.first_chunk().ok_or("the blob is short")?);
    let of = |round: i64| count(table, &format!("round = {round}"));
    match (count(table, "round > 0")?, of(round)?.max(of(round + 1)?)) {
        _ if blob != blob_of(round) => Err("the blob is mixed".into()),
        (ROWS_PER_ROUND, ROWS_PER_ROUND) => Ok(round.to_string()),
        (0, 0) if round == 0 => Ok(round.to_string()),
        (all, same) => Err(format!("{same} of {all} rows go with round {round}").into()),
    }
}

morula_sdk::app! { activity ".Main" => Main }
