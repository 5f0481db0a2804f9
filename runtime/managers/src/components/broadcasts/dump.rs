//! `dumpsys activity broadcasts`.

use alloc::vec::Vec;
use core::fmt;

use crate::components::Components;
use crate::system::System;

/// How many of the broadcasts that wait for one process are listed.
const SHOWN: usize = 8;

impl Components {
    pub(crate) fn dump_broadcasts(&self, system: &System) -> impl fmt::Display {
        let state = &self.broadcasts;
        fmt::from_fn(move |f| {
            writeln!(f, "ACTIVITY MANAGER BROADCAST STATE (dumpsys activity broadcasts)")?;
            writeln!(f, "  Registered Receivers ({}):", state.registry.receivers.len())?;
            for (&(process, _), receiver) in &state.registry.receivers {
                let (process, priority) = (&system.processes[process], receiver.priority());
                let actions = receiver.filter.actions().collect::<Vec<_>>().join(",");
                writeln!(
                    f,
                    "    * ReceiverList{{{process}}} priority={priority} actions=[{actions}]"
                )?;
            }
            writeln!(f, "  Process queues ({}):", state.queues.len())?;
            for ((uid, name), queue) in &state.queues {
                let waiting: usize = queue.waiting().map(|batch| batch.targets.len()).sum();
                writeln!(f, "    * {name}/{uid} active={} pending={waiting}", queue.flights.len())?;
                for flight in queue.flights.iter().take(SHOWN) {
                    let age = system.now.saturating_sub(flight.sent_at).as_millis();
                    writeln!(f, "      active for {age}ms: {}", flight.item.broadcast.intent)?;
                }
                for batch in queue.waiting().take(SHOWN) {
                    writeln!(f, "      pending: {}", batch.broadcast.intent)?;
                }
            }
            writeln!(f, "  Sticky broadcasts ({}):", state.sticky.len())?;
            let mut kept = state.sticky.iter();
            kept.try_for_each(|it| writeln!(f, "    * {} from uid {}", it.intent, it.sender))
        })
    }
}
