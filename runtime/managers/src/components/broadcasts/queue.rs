//! The broadcasts that wait for one process, and those that it has been given.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;
use core::time::Duration;

use morula_api::IntentFlags;

use super::{Broadcast, Chain, Target};
use crate::components::WINDOW_BYTES;
use crate::processes::ProcessId;

/// After this many foreground broadcasts in a row, a background one that waits gets its turn.
const MAX_OVERTAKES: u32 = 3;
/// A process is stuck if it has had one broadcast for this long, and this many more are waiting.
const STUCK_AFTER: Duration = Duration::from_secs(1);
const STUCK_BACKLOG: usize = 64;

/// One broadcast for one receiver.
pub(super) struct Item {
    pub broadcast: Arc<Broadcast>,
    pub target: Target,
    pub chain: Option<Box<Chain>>,
}

impl Item {
    /// Whether the process gets nothing more until it has finished this, and is reported if it
    /// takes too long. As on Android, a registered receiver of a normal broadcast is not waited for.
    pub fn blocks(&self) -> bool {
        match self.target {
            Target::Declared(_) => true,
            Target::Registered(..) => self.chain.is_some(),
            Target::Sender(..) => false,
        }
    }
}

/// One broadcast for all its receivers in one process. An ordered one has one at a time.
pub(super) struct Batch {
    pub broadcast: Arc<Broadcast>,
    pub targets: VecDeque<Target>,
    pub chain: Option<Box<Chain>>,
}

impl Batch {
    fn is_replaced_by(&self, new: &Item) -> bool {
        let is_for_sender = |target: &Target| matches!(target, Target::Sender(..));
        self.broadcast.sender == new.broadcast.sender
            && self.chain.is_some() == new.chain.is_some()
            && !self.broadcast.is_replay
            && !is_for_sender(&self.targets[0])
            && !is_for_sender(&new.target)
            && self.broadcast.intent.filter_equals(&new.broadcast.intent)
    }
}

/// An item that has been sent, and not yet finished.
pub(super) struct Flight {
    pub item: Item,
    pub serial: u64,
    pub sent_at: Duration,
    pub bytes: usize,
    /// Whether its process has been reported for taking too long.
    pub is_reported: bool,
}

impl Flight {
    pub fn deadline(&self) -> Duration {
        self.sent_at + self.item.broadcast.allowed()
    }
}

#[derive(Default)]
pub(super) struct Queue {
    pub process: Option<ProcessId>,
    /// Whether it is in line to have a process started.
    pub is_cold: bool,
    /// Whether that process was started for it, and has not finished anything yet.
    pub is_fresh: bool,
    /// In the order that they were sent. Only the last can be one that blocks.
    pub flights: VecDeque<Flight>,
    flight_bytes: usize,
    /// No flight is overdue before this. The one that set it may have landed since.
    pub alarm: Option<Duration>,
    background: VecDeque<Batch>,
    foreground: VecDeque<Batch>,
    overtakes: u32,
}

impl Queue {
    pub fn is_blocked(&self) -> bool {
        self.flights.back().is_some_and(|flight| flight.item.blocks())
    }

    pub fn has_room(&self) -> bool {
        !self.is_blocked() && self.flight_bytes < WINDOW_BYTES
    }

    pub fn is_stuck(&self, now: Duration) -> bool {
        self.background.len() + self.foreground.len() >= STUCK_BACKLOG
            && self.flights.front().is_some_and(|flight| now >= flight.sent_at + STUCK_AFTER)
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Batch> {
        self.foreground.iter().chain(&self.background)
    }

    fn lane(&mut self, broadcast: &Broadcast) -> &mut VecDeque<Batch> {
        match broadcast.has(IntentFlags::RECEIVER_FOREGROUND) {
            true => &mut self.foreground,
            false => &mut self.background,
        }
    }

    /// Adds an item, and returns the batch that it has taken the place of, if any.
    pub fn push(&mut self, item: Item) -> Option<Batch> {
        let replaces = item.broadcast.has(IntentFlags::RECEIVER_REPLACE_PENDING);
        let lane = self.lane(&item.broadcast);
        let is_own =
            |it: &Batch| item.chain.is_none() && Arc::ptr_eq(&it.broadcast, &item.broadcast);
        let mut reach = lane.iter_mut().rev().take(if replaces { usize::MAX } else { 1 });
        match reach.find(|batch| is_own(batch) || (replaces && batch.is_replaced_by(&item))) {
            Some(batch) if is_own(batch) => batch.targets.push_back(item.target),
            Some(batch) => return Some(mem::replace(batch, item.into())),
            None => lane.push_back(item.into()),
        }
        None
    }

    /// Makes an item the next of its lane again.
    pub fn put_back(&mut self, item: Item) {
        self.lane(&item.broadcast).push_front(item.into());
    }

    fn is_foreground_next(&self) -> bool {
        let must_yield = self.overtakes >= MAX_OVERTAKES && !self.background.is_empty();
        !self.foreground.is_empty() && !must_yield
    }

    pub fn peek(&self) -> Option<&Target> {
        let lane = if self.is_foreground_next() { &self.foreground } else { &self.background };
        lane.front()?.targets.front()
    }

    pub fn pop(&mut self) -> Option<Item> {
        let is_foreground = self.is_foreground_next();
        self.overtakes = if is_foreground { self.overtakes.saturating_add(1) } else { 0 };
        let lane = if is_foreground { &mut self.foreground } else { &mut self.background };
        let batch = lane.front_mut()?;
        let target = batch.targets.pop_front()?;
        let item = Item { broadcast: batch.broadcast.clone(), target, chain: batch.chain.take() };
        lane.pop_front_if(|batch| batch.targets.is_empty());
        Some(item)
    }

    pub fn take_waiting(&mut self) -> Vec<Batch> {
        self.foreground.drain(..).chain(self.background.drain(..)).collect()
    }

    pub fn launch(&mut self, flight: Flight) {
        self.flight_bytes += flight.bytes;
        self.alarm = Some(self.alarm.unwrap_or(Duration::MAX).min(flight.deadline()));
        self.flights.push_back(flight);
    }

    /// Takes the first flight that `is_over`.
    pub fn land(&mut self, is_over: impl Fn(&Flight) -> bool) -> Option<Flight> {
        let flight = self.flights.remove(self.flights.iter().position(is_over)?)?;
        self.flight_bytes -= flight.bytes;
        self.alarm = self.alarm.filter(|_| !self.flights.is_empty());
        Some(flight)
    }
}

impl From<Item> for Batch {
    fn from(Item { broadcast, target, chain }: Item) -> Self {
        Self { broadcast, targets: [target].into(), chain }
    }
}
