//! Broadcasts, after Android 14's `BroadcastQueueModernImpl`.
//!
//! Each process has a queue of its own, so a slow receiver holds up only its own process and the
//! ordered broadcast that it has in hand. A normal broadcast joins all its receivers' queues at
//! once. An ordered one joins each only when the receiver before has finished.

mod announce;
mod delivery;
mod dump;
mod queue;
mod registry;
mod send;

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::time::Duration;

use hashbrown::HashMap;
use morula_api::{BroadcastResult, Intent, IntentFlags, ReceiverInfo, Uid};

use self::queue::Queue;
use self::registry::Registry;
pub use self::send::Ordered;
use super::quota::Charge;
use super::{Key, Registration};
use crate::processes::{Claim, ProcessId};
use crate::system::System;

const FOREGROUND_TIMEOUT: Duration = Duration::from_secs(10);
const BACKGROUND_TIMEOUT: Duration = Duration::from_secs(60);

/// What was sent. It is kept, at its sender's cost, until the last receiver has finished.
#[derive(Clone)]
struct Broadcast {
    intent: Intent,
    sender: Uid,
    /// It is a sticky one, on its way to a receiver that registered later.
    is_replay: bool,
    _charge: Charge,
}

impl Broadcast {
    fn has(&self, flag: IntentFlags) -> bool {
        self.intent.flags().contains(flag)
    }

    /// How long each receiver may take.
    fn allowed(&self) -> Duration {
        if self.has(IntentFlags::RECEIVER_FOREGROUND) {
            FOREGROUND_TIMEOUT
        } else {
            BACKGROUND_TIMEOUT
        }
    }
}

/// Who is to get a broadcast.
#[derive(Clone)]
enum Target {
    Declared(Arc<ReceiverInfo>),
    Registered(ProcessId, Registration),
    /// The sender, who waits for the result.
    Sender(ProcessId, Registration),
}

/// The rest of an ordered broadcast's way. It travels with the broadcast, from queue to queue.
struct Chain {
    rest: VecDeque<Target>,
    result: BroadcastResult,
    /// Whoever last changed the result pays for it.
    result_charge: Option<Charge>,
    result_to: Option<Key>,
}

/// A process by uid and name, which need not be running.
type Place = (Uid, Arc<str>);

/// The receivers that are registered, and the broadcasts that are under way or kept.
#[derive(Default)]
pub(super) struct Broadcasts {
    registry: Registry,
    sticky: Vec<Broadcast>,
    /// Only places with work have one.
    queues: BTreeMap<Place, Queue>,
    /// The queues that have a process.
    places: HashMap<ProcessId, Place>,
    /// Queues to look at before the present event ends.
    stirred: VecDeque<Place>,
    /// Queues that wait for their turn to have a process started.
    cold: VecDeque<Place>,
    /// Processes that were started for a broadcast, and have yet to attach.
    starting: Vec<ProcessId>,
    /// Apps that the user has stopped, and that have not run since.
    stopped: BTreeSet<Uid>,
    last_serial: u64,
}

impl Broadcasts {
    #[inline]
    pub fn claims(&self, process: ProcessId, claim: &mut dyn FnMut(Claim)) {
        if self.places.get(&process).is_some_and(|place| self.queues[place].is_blocked()) {
            claim(Claim::Executing);
        }
    }
}

/// Takes the events that concern broadcasts.
pub struct BroadcastManager<'a> {
    pub(super) state: &'a mut Broadcasts,
    pub(super) system: &'a mut System,
}
