//! A sort order: what SQL has after `ORDER BY`.

use super::lexer::{Token, Tokens};
use super::{Result, value};
use crate::table::column::{self, Column};
use crate::table::{store::Record, transaction::id_of};
use alloc::vec::Vec;
use morula_api::Field;

#[derive(PartialEq)]
struct Key {
    column: usize,
    ignore_case: bool,
    descending: bool,
}

/// How to sort rows, and which of them to keep.
pub struct Order {
    keys: Vec<Key>,
    offset: usize,
    limit: usize,
}

impl Order {
    pub fn compile(text: &str, columns: &[Column]) -> Result<Self> {
        let mut tokens = Tokens::new("sort order", text)?;
        let mut order = Self { keys: Vec::new(), offset: 0, limit: usize::MAX };
        let mut more = *tokens.peek() != Token::End && !tokens.is("LIMIT");
        while more {
            let column = column::position(columns, &tokens.name()?)?;
            let ignore_case = tokens.eat("COLLATE")? && tokens.collation()?;
            let descending = !tokens.eat("ASC")? && tokens.eat("DESC")?;
            let key = Key { column, ignore_case, descending };
            // A key that comes again decides nothing, and would only cost time.
            if !order.keys.contains(&key) {
                order.keys.push(key);
            }
            more = tokens.eat(",")?;
        }
        if tokens.eat("LIMIT")? {
            order.limit = count(&mut tokens)?;
            if tokens.eat("OFFSET")? {
                order.offset = count(&mut tokens)?;
            }
        }
        tokens.expect_end().map(|()| order)
    }

    /// Whether rows that are in order of id are in this order too.
    fn is_by_id(&self) -> bool {
        self.keys.first().is_none_or(|key| key.column == 0 && !key.descending)
    }

    /// How many rows, in order of id, are enough to answer with.
    pub fn rows_needed(&self) -> usize {
        if self.is_by_id() { self.offset.saturating_add(self.limit) } else { usize::MAX }
    }

    /// Sorts and cuts `rows`, which are in order of id. Those that tie stay so.
    pub fn arrange(&self, rows: &mut Vec<Record>) {
        if !self.is_by_id() {
            rows.sort_unstable_by(|a, b| {
                let mut orders = self.keys.iter().map(|key| {
                    let order = value::compare(&a[key.column], &b[key.column], key.ignore_case);
                    if key.descending { order.reverse() } else { order }
                });
                orders.find(|order| order.is_ne()).unwrap_or_else(|| id_of(a).cmp(&id_of(b)))
            });
        }
        rows.drain(..self.offset.min(rows.len()));
        rows.truncate(self.limit);
    }
}

fn count(tokens: &mut Tokens) -> Result<usize> {
    match *tokens.peek() {
        Token::Literal(Field::Integer(count)) => tokens.take().map(|_| count as usize),
        _ => Err(tokens.expected("a number of rows")),
    }
}
