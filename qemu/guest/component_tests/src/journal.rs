//! What has happened, in the peers and in the tests' own process, and what the peers are to do.

use crate::aidl::test::components::{IJournal, Order};
use alloc::{collections::BTreeMap, collections::VecDeque, sync::Arc};
use core::time::Duration;
use morula_sdk::binder::{Binder, Status, Strong};
use morula_sdk::sync::{Condvar, Mutex};
use morula_sdk::{ComponentError, prelude::*, time};

/// For what must happen soon, on however loaded a machine.
pub const PATIENCE: Duration = Duration::from_secs(40);
/// What a deadline may be missed by, where an instruction takes a nanosecond.
const SLACK: Duration = Duration::from_millis(200);

struct Book {
    /// By whose they are, the notes that no test has read, each with its time.
    notes: BTreeMap<String, VecDeque<(String, Duration)>>,
    /// By the start of `WHO WHAT`, each order and how often it is still to be given.
    orders: BTreeMap<&'static str, (Order, usize)>,
}

static BOOK: Mutex<Book> = Mutex::new(Book { notes: BTreeMap::new(), orders: BTreeMap::new() });
static CHANGED: Condvar = Condvar::new();

impl Book {
    fn order_for(&mut self, line: &str) -> Option<&mut (Order, usize)> {
        let mut all = self.orders.iter_mut();
        all.find(|(start, (_, left))| line.starts_with(**start) && *left > 0).map(|(_, it)| it)
    }
}

/// Hands out the journal.
pub struct Journal;

impl ContentProvider for Journal {
    fn on_create(_: &Context) -> Self {
        Self
    }

    fn call(
        &self,
        _: &Context,
        _: &str,
        _: Option<&str>,
        _: &Bundle,
    ) -> Result<Bundle, ComponentError> {
        Ok(Bundle::new().with("it", Binder::from(Strong::<dyn IJournal>::new(Arc::new(Self)))))
    }
}

impl IJournal for Journal {
    fn note(&self, who: &str, what: &str) -> Result<Order, Status> {
        Ok(note(who, what))
    }
}

pub fn note(who: &str, what: &str) -> Order {
    let (mut book, line) = (BOOK.lock(), format!("{who} {what}"));
    book.notes.entry(who.into()).or_default().push_back((what.into(), time::uptime()));
    CHANGED.notify_all();
    let is_held = |book: &mut Book| book.order_for(&line).is_some_and(|it| it.0 == Order::HOLD);
    CHANGED.wait_while(book, is_held).order_for(&line).map_or(Order::NONE, |(order, left)| {
        *left -= 1;
        *order
    })
}

/// Answers each note that starts with `line` with `order`.
pub fn order(line: &'static str, order: Order) {
    order_times(usize::MAX, line, order);
}

pub fn order_times(times: usize, line: &'static str, order: Order) {
    BOOK.lock().orders.insert(line, (order, times));
    CHANGED.notify_all();
}

/// Waits until these are the next notes of `who`, and returns the time of the last.
#[track_caller]
pub fn expect(who: &str, notes: &[&str]) -> Duration {
    expect_within(PATIENCE, who, notes)
}

/// The same, for notes that are due `delay` after `since`.
#[track_caller]
pub fn expect_after((since, delay): (Duration, Duration), who: &str, notes: &[&str]) -> Duration {
    let came = expect_within(delay + PATIENCE, who, notes);
    assert!((came - since).abs_diff(delay) < SLACK, "{notes:?} came after {:?}", came - since);
    came
}

#[track_caller]
fn expect_within(patience: Duration, who: &str, wanted: &[&str]) -> Duration {
    let are_few = |book: &mut Book| book.notes.get(who).map_or(0, VecDeque::len) < wanted.len();
    let mut book = CHANGED.wait_timeout_while(BOOK.lock(), patience, are_few);
    let notes = book.notes.entry(who.into()).or_default();
    let (found, times): (Vec<_>, Vec<_>) = notes.drain(..wanted.len().min(notes.len())).unzip();
    assert_eq!(found, wanted, "of {who}");
    times[times.len() - 1]
}

/// Takes the notes of `who` that no test has read.
pub fn unread(who: &str) -> Vec<String> {
    BOOK.lock().notes.remove(who).into_iter().flatten().map(|(what, _)| what).collect()
}

pub fn cancel_orders() {
    BOOK.lock().orders.clear();
    CHANGED.notify_all();
}

pub fn clear() {
    BOOK.lock().notes.clear();
}
