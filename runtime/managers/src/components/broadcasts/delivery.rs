//! Moving broadcasts through the queues, and from one receiver to the next.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;

use morula_api::{BroadcastResult, Delivery, IntentFlags, ReceiverInfo, Uid, UriAccess};

use super::queue::{Flight, Item, Queue};
use super::send::result_bytes;
use super::{Broadcast, BroadcastManager, Chain, Place, Target};
use crate::Caller;
use crate::components::{
    CALL_BYTES, Client, ComponentEffect, ComponentTimer, Notice, QUOTA_BYTES, Result,
};
use crate::footprint::intent_bytes;
use crate::processes::{Death, Overdue, ProcessId};
use crate::timers::Timer;

/// Processes that may be starting for broadcasts at one time.
const MAX_STARTING: usize = 4;

fn timer(process: ProcessId) -> Timer {
    Timer::Component(ComponentTimer::Broadcast(process))
}

/// What becomes of the next item of a queue.
enum Verdict {
    Send(ProcessId),
    Wait,
    Skip,
}

impl BroadcastManager<'_> {
    /// The caller has finished with a broadcast. `result` is there if it has changed that.
    pub fn finish(
        &mut self,
        caller: Caller,
        serial: u64,
        result: Option<BroadcastResult>,
        abort: bool,
    ) -> Result<()> {
        let process = self.system.app_client(caller)?;
        // One that took too long has been passed on already.
        let Some(Flight { item, .. }) = self.land(process, |it| it.serial == serial) else {
            return Ok(());
        };
        let (mut chain, mut outcome) = (item.chain, Ok(()));
        if let Some(chain) = &mut chain {
            if abort && !item.broadcast.has(IntentFlags::RECEIVER_NO_ABORT) {
                chain.rest.clear();
            }
            if let Some(result) = result {
                let charge = self.system.quotas.charge(caller.uid, result_bytes(&result));
                outcome = charge.map(|it| (chain.result, chain.result_charge) = (result, Some(it)));
            }
        }
        self.pass_on(&item.broadcast, chain);
        self.run();
        outcome
    }

    pub(crate) fn timer_expired(&mut self, process: ProcessId) {
        let Some(place) = self.state.places.get(&process).cloned() else { return };
        let now = self.system.now;
        if let Some(flight) = self.queue(&place).flights.back_mut()
            && flight.item.blocks()
            && flight.deadline() <= now
            && !mem::replace(&mut flight.is_reported, true)
        {
            let component = match &flight.item.target {
                Target::Declared(info) => Some(info.component.name.clone()),
                _ => None,
            };
            let allowed = flight.item.broadcast.allowed();
            self.system
                .not_responding(process, Overdue { component, callback: "onReceive", allowed });
            // The process may be killed for it. The queue goes on once that has been decided.
            return self.system.timers.set(timer(process), now);
        }
        while let Some(Flight { item, .. }) = self.land(process, |it| it.deadline() <= now) {
            self.pass_on(&item.broadcast, item.chain);
        }
        let queue = self.queue(&place);
        queue.alarm = queue.flights.iter().map(Flight::deadline).min();
        self.state.stirred.push_back(place);
        self.run();
    }

    #[inline]
    pub(crate) fn process_attached(&mut self, process: ProcessId) {
        if !self.state.stopped.is_empty() {
            self.state.stopped.remove(&self.system.processes[process].uid);
        }
        if let Some(place) = self.state.places.get(&process) {
            self.state.stirred.push_back(place.clone());
            self.state.starting.retain(|&other| other != process);
            self.run();
        }
    }

    pub(crate) fn process_died(&mut self, process: ProcessId, death: Death) {
        self.state.registry.remove_all(process);
        let Some(place) = self.state.places.remove(&process) else { return };
        self.state.starting.retain(|&other| other != process);
        self.system.timers.cancel(timer(process));
        self.state.stirred.push_back(place.clone());

        let queue = self.state.queues.get_mut(&place).expect("a place has its queue");
        let was_fresh = mem::take(&mut queue.is_fresh);
        queue.process = None;
        // What it was started for is lost with it, or a process that cannot start would never end.
        let mut lost = Vec::new();
        if was_fresh && queue.flights.is_empty() {
            lost.extend(queue.pop());
        }
        while let Some(Flight { item, sent_at, .. }) = queue.land(|_| true) {
            let never_arrived = death == Death::Died && sent_at == self.system.now && !was_fresh;
            if never_arrived && matches!(item.target, Target::Declared(_)) {
                queue.put_back(item);
            } else {
                lost.push(item);
            }
        }
        if death == Death::ForceStopped {
            return self.abandon(place.0, lost);
        }
        lost.into_iter().for_each(|item| self.pass_on(&item.broadcast, item.chain));
        self.run();
    }

    pub(crate) fn force_stop(&mut self, app: Uid) {
        self.abandon(app, Vec::new());
    }

    /// Passes `lost`, and all that waits for an app, on to the receivers of other apps.
    fn abandon(&mut self, app: Uid, lost: Vec<Item>) {
        let mut chains: Vec<_> = lost.into_iter().map(|it| (it.broadcast, it.chain)).collect();
        for (place, queue) in self.state.queues.iter_mut().filter(|(place, _)| place.0 == app) {
            chains.extend(queue.take_waiting().into_iter().map(|it| (it.broadcast, it.chain)));
            self.state.stirred.push_back(place.clone());
        }
        for (broadcast, mut chain) in chains {
            if let Some(chain) = &mut chain {
                chain.rest.retain(|target| self.place_of(target).is_some_and(|it| it.0 != app));
            }
            self.pass_on(&broadcast, chain);
        }
        self.run();
    }

    /// Takes a flight of `process` that `is_over`, and has its queue looked at.
    fn land(&mut self, process: ProcessId, is_over: impl Fn(&Flight) -> bool) -> Option<Flight> {
        let place = self.state.places.get(&process)?;
        let queue = self.state.queues.get_mut(place)?;
        let flight = queue.land(is_over)?;
        queue.is_fresh = false;
        self.state.stirred.push_back(place.clone());
        if flight.item.blocks() {
            self.system.reweigh(process);
        }
        Some(flight)
    }

    /// Takes an ordered broadcast to its next receiver, or back to its sender.
    pub(super) fn pass_on(&mut self, broadcast: &Arc<Broadcast>, chain: Option<Box<Chain>>) {
        let Some(mut chain) = chain else { return };
        while let Some(target) = chain.rest.pop_front() {
            if self.admits(broadcast, &target) {
                return self.push(Item {
                    broadcast: broadcast.clone(),
                    target,
                    chain: Some(chain),
                });
            }
        }
        match chain.result_to.take() {
            Some((Client::App(sender), id)) if self.system.processes.get(sender).is_some() => {
                let target = Target::Sender(sender, id);
                self.push(Item { broadcast: broadcast.clone(), target, chain: Some(chain) });
            }
            Some(key @ (Client::System, _)) => {
                self.system.notify(key, Notice::Completed(chain.result))
            }
            _ => {}
        }
    }

    /// Has a normal broadcast wait for one of its receivers.
    pub(super) fn enqueue(&mut self, broadcast: &Arc<Broadcast>, target: Target) {
        if self.admits(broadcast, &target) {
            self.push(Item { broadcast: broadcast.clone(), target, chain: None });
        }
    }

    /// A process that is stuck misses broadcasts, before it can use up their sender's quota.
    fn admits(&mut self, broadcast: &Broadcast, target: &Target) -> bool {
        let Some(place) = self.place_of(target) else { return false };
        let is_missed = self.system.quotas.used(broadcast.sender) > QUOTA_BYTES / 2
            && self.state.queues.get(&place).is_some_and(|queue| queue.is_stuck(self.system.now));
        if is_missed {
            self.system.warn(format_args!("{} is stuck, and misses {}", place.1, broadcast.intent));
        }
        !is_missed
    }

    fn push(&mut self, item: Item) {
        let Some(place) = self.place_of(&item.target) else { return };
        let replaced = self.state.queues.entry(place.clone()).or_default().push(item);
        if self.state.stirred.back() != Some(&place) {
            self.state.stirred.push_back(place);
        }
        // As on Android, the sender of what has been replaced is told that it was cancelled.
        if let Some(replaced) = replaced
            && let Some(mut chain) = replaced.chain
        {
            (chain.rest, chain.result) = Default::default();
            self.pass_on(&replaced.broadcast, Some(chain));
        }
    }

    /// Where `target` is, if it still is anywhere.
    fn place_of(&self, target: &Target) -> Option<Place> {
        let process = match *target {
            Target::Declared(ref info) => {
                let enabled = self.system.packages.get::<ReceiverInfo>(&info.component.name)?;
                let is_current = Arc::ptr_eq(enabled, info);
                return is_current.then(|| (info.component.uid(), info.component.process.clone()));
            }
            Target::Registered(process, id) => {
                self.state.registry.receivers.contains_key(&(process, id)).then_some(process)?
            }
            Target::Sender(process, _) => process,
        };
        self.system.processes.get(process).map(|process| (process.uid, process.name.clone()))
    }

    /// Sends all that can be sent.
    pub(super) fn run(&mut self) {
        loop {
            if let Some(place) = self.state.stirred.pop_front() {
                self.advance(&place);
            } else if self.state.starting.len() < MAX_STARTING
                && let Some(place) = self.state.cold.pop_front()
            {
                self.state.queues.entry(place.clone()).or_default().is_cold = false;
                self.advance(&place);
            } else {
                return;
            }
        }
    }

    fn queue(&mut self, place: &Place) -> &mut Queue {
        self.state.queues.get_mut(place).expect("a queue stays while it is being advanced")
    }

    fn advance(&mut self, place: &Place) {
        if !self.state.queues.contains_key(place) {
            return;
        }
        while let Some(target) = self.queue(place).peek().cloned() {
            let receiver = match self.judge(place, &target) {
                Verdict::Wait => break,
                Verdict::Send(process) => Some(process),
                Verdict::Skip => None,
            };
            let item = self.queue(place).pop().expect("it has just been seen");
            match receiver {
                Some(process) => self.deliver(place, process, item),
                None => self.pass_on(&item.broadcast, item.chain),
            }
        }

        let queue = &self.state.queues[place];
        let (process, deadline) = (queue.process, queue.alarm);
        let is_idle = deadline.is_none() && queue.peek().is_none();
        if is_idle && !queue.is_cold {
            self.state.queues.remove(place);
        }
        let Some(process) = process else { return };
        match deadline {
            Some(deadline) => self.system.timers.set(timer(process), deadline),
            None => self.system.timers.cancel(timer(process)),
        }
        if !self.state.queues.contains_key(place) {
            self.state.places.remove(&process);
            self.state.starting.retain(|&other| other != process);
        }
    }

    fn judge(&mut self, place: &Place, target: &Target) -> Verdict {
        if self.place_of(target).is_none() {
            return Verdict::Skip;
        }
        let running = self.queue(place).process;
        let process =
            match (running.or_else(|| self.system.processes.find(place.0, &place.1)), target) {
                (Some(process), _) => process,
                (None, _) if self.state.starting.len() >= MAX_STARTING => {
                    if !mem::replace(&mut self.queue(place).is_cold, true) {
                        self.state.cold.push_back(place.clone());
                    }
                    return Verdict::Wait;
                }
                (None, Target::Declared(info)) => {
                    let Some(process) = self.system.background_process_for(&info.component) else {
                        return Verdict::Skip;
                    };
                    self.state.starting.push(process);
                    self.queue(place).is_fresh = true;
                    process
                }
                (None, _) => return Verdict::Skip,
            };
        if self.queue(place).process.replace(process).is_none() {
            self.state.places.insert(process, place.clone());
        }
        let is_ready = self.system.processes[process].attached && self.queue(place).has_room();
        if is_ready { Verdict::Send(process) } else { Verdict::Wait }
    }

    fn deliver(&mut self, place: &Place, process: ProcessId, item: Item) {
        let Item { broadcast, target, chain } = &item;
        self.state.last_serial += 1;
        let (serial, client) = (self.state.last_serial, Client::App(process));
        let mut delivery = Delivery {
            serial,
            intent: broadcast.intent.clone(),
            result: chain.as_ref().map(|chain| chain.result.clone()).unwrap_or_default(),
            ordered: chain.is_some() && item.blocks(),
            initial_sticky: broadcast.is_replay,
        };
        let bytes = CALL_BYTES + intent_bytes(&delivery.intent) + result_bytes(&delivery.result);
        match *target {
            Target::Declared(ref info) => {
                self.grant_data(broadcast, place.0);
                let name = info.component.name.clone();
                delivery.intent.set_component(Some(name.clone()));
                self.system.ask(ComponentEffect::Receiver(process, name, delivery));
            }
            Target::Registered(_, id) | Target::Sender(_, id) => {
                self.system.notify((client, id), Notice::Broadcast(delivery));
            }
        }
        if item.blocks() {
            self.system.reweigh(process);
        }
        let sent_at = self.system.now;
        self.queue(place).launch(Flight { item, serial, sent_at, bytes, is_reported: false });
    }

    /// As on Android, a receiver of a manifest keeps what the intent grants it.
    fn grant_data(&mut self, Broadcast { intent, sender, .. }: &Broadcast, to: Uid) {
        let access = UriAccess::from(intent.flags());
        if let Some(uri) = intent.data().filter(|uri| uri.scheme() == Some("content"))
            && access.intersects(UriAccess::READ | UriAccess::WRITE)
            && let Err(error) = self.system.grant(uri, access, (*sender, to), true)
        {
            self.system.warn(format_args!("A broadcast grants nothing: {error}"));
        }
    }
}
