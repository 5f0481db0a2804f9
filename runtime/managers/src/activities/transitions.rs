//! Moves activities from the state that they are in to the one that their place calls for.
//!
//! A switch takes three rounds, each begun by a report or its time-out: the activity in front
//! pauses; the new one resumes, once its process has attached; those now hidden stop.

use alloc::vec::Vec;
use core::mem;
use core::time::Duration;

use morula_api::{ActivityToken, Callback, ClientTransaction, FinalState, Launch, Report};

use super::record::{ActivityId, Memory};
use super::{ActivityManager, ActivityTimer, BadToken, State};
use crate::timers::Timer;
use crate::{Caller, Effect};

const PAUSE_TIMEOUT: Duration = Duration::from_millis(500);
const RESUME_TIMEOUT: Duration = Duration::from_secs(10);
const STOP_TIMEOUT: Duration = Duration::from_secs(11);
const DESTROY_TIMEOUT: Duration = Duration::from_secs(10);

/// More hidden activities than this are stopped without waiting for the new one to resume.
const MAX_WAITING_TO_STOP: usize = 3;

/// A pause that is only on the way: the activity is being made visible under another.
const PAUSED_BEHIND: FinalState = FinalState::Pause { user_leaving: false, finishing: false };

impl ActivityManager<'_> {
    /// One of the caller's activities has reached the final state of a transaction. A report
    /// that comes after the activity was sent elsewhere changes no state.
    pub fn report(
        &mut self,
        caller: Caller,
        token: ActivityToken,
        report: Report,
    ) -> Result<(), BadToken> {
        let id = self.owned(caller, token)?;
        self.back_answered(id);
        let record = &mut self.state.hierarchy[id];
        let state = record.state;
        (record.attempts.unanswered, record.attempts.failed) = (false, false);
        match report {
            Report::Resumed => {
                record.memory = Memory::Lost;
                record.pending.drain(..mem::take(&mut record.pending_sent));
                if state == State::Resumed {
                    self.await_report(id, None);
                    self.launch_resumed(id);
                    if !self.state.hierarchy[id].pending.is_empty() {
                        self.resume(id, Vec::new());
                    }
                }
            }
            Report::Paused if state == State::Pausing => self.set_state(id, State::Paused),
            Report::Stopped(saved) if matches!(state, State::Stopping | State::Stopped) => {
                self.keep_saved_state(id, saved);
                self.set_state(id, State::Stopped);
            }
            Report::Destroyed if state == State::Destroying => self.remove_record(id),
            _ => {}
        }
        Ok(())
    }

    /// The system goes on as if the report had come.
    pub(super) fn report_overdue(&mut self, id: ActivityId) {
        let activity = self.state.hierarchy[id].name().clone();
        let step = match self.state.hierarchy[id].state {
            State::Pausing => {
                self.set_state(id, State::Paused);
                "pause"
            }
            State::Stopping => {
                self.set_state(id, State::Stopped);
                "stop"
            }
            State::Destroying => {
                self.remove_record(id);
                "destroy"
            }
            _ => {
                self.await_report(id, None);
                "resume"
            }
        };
        self.system.emit(Effect::ActivityTimedOut { activity, step });
    }

    /// Activities that waited for the process are launched when the event settles.
    pub(crate) fn process_attached(&mut self) {
        self.state.unsettled = true;
    }

    /// Sends whatever transactions can be sent now.
    pub(crate) fn settle(&mut self) {
        self.start_home_if_exposed();
        self.close_empty_tasks();
        let top = self.update_visible();
        let wanted_in_front = top.filter(|_| !self.state.asleep);
        let user_leaving = mem::take(&mut self.state.user_leaving);

        match self.state.front {
            Some(front) if self.state.hierarchy[front].state == State::Pausing => {}
            Some(front) if Some(front) != wanted_in_front => self.pause(front, user_leaving),
            _ => {
                for depth in 0..self.state.visible.len() {
                    self.show(self.state.visible[depth], depth == 0);
                }
                // An activity started during sleep gets its instance, and is stopped at once.
                if let Some(top) = top.filter(|_| self.state.asleep)
                    && self.state.hierarchy[top].state == State::Initializing
                {
                    self.launch(top, State::Stopping, FinalState::Stop);
                }
                self.retire_hidden();
            }
        }
        self.abandon_launch_unless(wanted_in_front);
        if mem::take(&mut self.state.visible_changed) {
            self.system.emit(Effect::VisibleChanged);
        }
        self.state.unsettled = false;
    }

    /// Works out what shows: all down to the first opaque activity. Returns the top one.
    fn update_visible(&mut self) -> Option<ActivityId> {
        let state = &mut *self.state;
        let hierarchy = &state.hierarchy;
        // While home is held back, nothing behind it takes its place.
        let held = hierarchy.home.filter(|_| state.home.is_held());
        let tasks = hierarchy.front_to_back().take_while(|&task| Some(task) != held);
        let mut all = tasks.flat_map(|task| hierarchy.running(task)).peekable();
        let top = all.peek().copied();
        let mut changed = |id: ActivityId| {
            hierarchy[id].process.into_iter().for_each(|process| self.system.reweigh(process));
        };
        let mut depth = 0;
        for id in all.take_while(|_| !state.asleep) {
            if state.visible.get(depth) != Some(&id) {
                state.visible.drain(depth..).for_each(&mut changed);
                state.visible.push(id);
                changed(id);
                state.visible_changed = true;
            }
            depth += 1;
            if hierarchy[id].is_opaque() {
                break;
            }
        }
        state.visible_changed |= depth != state.visible.len();
        state.visible.drain(depth..).for_each(changed);
        top
    }

    /// Runs callbacks on an activity that is resumed already. It reports when it is again.
    pub(super) fn resume(&mut self, id: ActivityId, callbacks: Vec<Callback>) {
        self.send(id, callbacks, Some(FinalState::Resume));
        if !self.state.hierarchy[id].awaited {
            self.await_report(id, Some(RESUME_TIMEOUT));
        }
    }

    fn pause(&mut self, id: ActivityId, user_leaving: bool) {
        let finishing = self.state.hierarchy[id].finishing;
        let pause = FinalState::Pause { user_leaving: user_leaving && !finishing, finishing };
        self.send(id, Vec::new(), Some(pause));
        self.set_state(id, State::Pausing);
    }

    /// Resumes a visible activity if it is the top one, and otherwise sees that it is started.
    fn show(&mut self, id: ActivityId, is_top: bool) {
        let record = &self.state.hierarchy[id];
        if record.host().is_none() {
            return match is_top {
                true => self.launch(id, State::Resumed, FinalState::Resume),
                false => self.launch(id, State::Paused, PAUSED_BEHIND),
            };
        }
        let state = record.state;
        let change = self.configuration_change(id);
        let relaunches = matches!(change, Some(Callback::Relaunch(_)));
        let callbacks = Vec::from_iter(change);
        let (state, final_state) = match state {
            State::Stopping | State::Stopped if !is_top && relaunches => {
                (State::Paused, PAUSED_BEHIND)
            }
            State::Stopping | State::Stopped if !is_top => (State::Started, FinalState::Start),
            _ if is_top && state != State::Resumed => (State::Resumed, FinalState::Resume),
            _ if callbacks.is_empty() => return,
            State::Resumed => return self.resume(id, callbacks),
            _ => return self.send(id, callbacks, None),
        };
        self.send(id, callbacks, Some(final_state));
        self.set_state(id, state);
    }

    /// What an instance has to be told to catch up with the configuration.
    fn configuration_change(&mut self, id: ActivityId) -> Option<Callback> {
        let (record, current) = (&mut self.state.hierarchy[id], &self.state.configuration);
        if record.configuration == *current {
            return None;
        }
        let changes = mem::replace(&mut record.configuration, current.clone()).diff(current);
        Some(match record.info.config_changes.contains(changes) {
            true => Callback::ConfigurationChanged(current.clone()),
            false => Callback::Relaunch(current.clone()),
        })
    }

    /// Gives an activity an instance, or starts its process and leaves it waiting.
    fn launch(&mut self, id: ActivityId, state: State, final_state: FinalState) {
        let record = &mut self.state.hierarchy[id];
        let process = *record.process.get_or_insert_with(|| match record.state {
            State::Initializing => self.system.process_for(&record.info.component),
            _ => self.system.process_again(&record.info.component),
        });
        let attached = self.system.processes[process].attached;
        self.state.timing.needs_instance(id, attached);
        if !attached {
            return;
        }
        record.configuration = self.state.configuration.clone();
        record.attempts.launches += 1;
        record.attempts.last_launch = self.system.now;
        record.attempts.unanswered = true;
        let saved_state = match &record.memory {
            Memory::Saved(bundle) => Some(bundle.clone()),
            Memory::Fresh | Memory::Lost => None,
        };
        let (activity, intent) = (record.name().clone(), record.intent.clone());
        let launch = Launch::new(activity, intent, record.configuration.clone(), saved_state);
        let mut transaction = self.transaction(id, Vec::new(), Some(final_state));
        transaction.launch = Some(launch);
        self.system.emit(Effect::Transaction { process, transaction });
        self.state.visible_changed = true;
        self.set_state(id, state);
    }

    /// Stops or destroys what no longer shows. That waits until the activity in front has
    /// resumed, so as not to compete with it.
    fn retire_hidden(&mut self) {
        let state = &mut *self.state;
        let is_hidden = |id: &ActivityId| !state.visible.contains(id);
        let hidden = state.awake.iter().filter(|id| is_hidden(id)).count();
        let front_is_ready = match state.front {
            Some(front) => !state.hierarchy[front].awaited,
            None => state.visible.is_empty(),
        };
        if hidden == 0 || (!front_is_ready && hidden <= MAX_WAITING_TO_STOP) {
            return;
        }
        for place in (0..self.state.awake.len()).rev() {
            let id = self.state.awake[place];
            if !self.state.visible.contains(&id) {
                self.retire(id);
            }
        }
    }

    fn retire(&mut self, id: ActivityId) {
        // Sleep is not the user leaving.
        if self.state.hierarchy[id].is_no_history() && !self.state.asleep {
            self.finish_record(id);
        }
        let record = &self.state.hierarchy[id];
        match record.state {
            State::Started | State::Paused if record.finishing => self.destroy(id),
            State::Started | State::Paused => {
                if self.state.hierarchy.home != Some(record.task)
                    && let Some(former) = mem::replace(&mut self.state.previous, record.process)
                {
                    self.system.reweigh(former);
                }
                self.send(id, Vec::new(), Some(FinalState::Stop));
                self.set_state(id, State::Stopping);
            }
            _ => {}
        }
    }

    pub(super) fn destroy(&mut self, id: ActivityId) {
        self.send(id, Vec::new(), Some(FinalState::Destroy));
        self.set_state(id, State::Destroying);
    }

    /// Forgets an activity that has no instance any more.
    pub(super) fn remove_record(&mut self, id: ActivityId) {
        self.set_state(id, State::Destroyed);
        if self.state.visible.contains(&id) {
            self.state.visible.retain(|&other| other != id);
            self.state.visible_changed = true;
        }
        self.state.hierarchy.remove(id);
    }

    /// Sends a transaction to an activity's instance.
    pub(super) fn send(
        &mut self,
        id: ActivityId,
        callbacks: Vec<Callback>,
        final_state: Option<FinalState>,
    ) {
        if let Some(process) = self.state.hierarchy[id].host() {
            let transaction = self.transaction(id, callbacks, final_state);
            self.system.emit(Effect::Transaction { process, transaction });
        }
    }

    /// A resume takes along the intents and results that have been waiting for it.
    fn transaction(
        &mut self,
        id: ActivityId,
        mut callbacks: Vec<Callback>,
        final_state: Option<FinalState>,
    ) -> ClientTransaction {
        if final_state == Some(FinalState::Resume) {
            let record = &mut self.state.hierarchy[id];
            callbacks.extend_from_slice(&record.pending[record.pending_sent..]);
            record.pending_sent = record.pending.len();
            record.attempts.unanswered = true;
        }
        ClientTransaction::new(id.token(), callbacks, final_state)
    }

    /// Every change of state comes through here, which keeps the lists and the timer in step.
    pub(super) fn set_state(&mut self, id: ActivityId, new: State) {
        if new == State::Destroyed {
            self.back_answered(id);
        }
        let state = &mut *self.state;
        let record = &mut state.hierarchy[id];
        let old = mem::replace(&mut record.state, new);
        record.process.into_iter().for_each(|process| self.system.reweigh(process));
        state.visible_changed |= (old == State::Resumed) != (new == State::Resumed);

        if matches!(new, State::Resumed | State::Pausing) {
            state.front = Some(id);
        } else if state.front == Some(id) {
            state.front = None;
        }
        let awake = match new {
            State::Started | State::Resumed | State::Pausing | State::Paused => true,
            // Sleep stopped it, and it is still to be finished if something covers it.
            State::Stopping | State::Stopped => record.is_no_history(),
            State::Initializing | State::Destroying | State::Destroyed => false,
        };
        match state.awake.iter().position(|&other| other == id) {
            None if awake => state.awake.push(id),
            Some(place) if !awake => drop(state.awake.remove(place)),
            _ => {}
        }
        let timeout = match new {
            State::Resumed => Some(RESUME_TIMEOUT),
            State::Pausing => Some(PAUSE_TIMEOUT),
            State::Stopping => Some(STOP_TIMEOUT),
            State::Destroying => Some(DESTROY_TIMEOUT),
            _ => None,
        };
        self.await_report(id, timeout);
    }

    fn await_report(&mut self, id: ActivityId, timeout: Option<Duration>) {
        let timer = Timer::Activity(ActivityTimer::Report(id));
        let was_awaited = mem::replace(&mut self.state.hierarchy[id].awaited, timeout.is_some());
        self.state.awaited += usize::from(timeout.is_some());
        self.state.awaited -= usize::from(was_awaited);
        match timeout {
            Some(timeout) => self.system.set_timer(timer, timeout),
            None if was_awaited => self.system.timers.cancel(timer),
            None => {}
        }
    }
}
