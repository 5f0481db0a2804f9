//! Whether, and when, a service comes back after its process has died.

use core::time::Duration;

use morula_api::ServiceInfo;

use super::starts::Foreground;
use super::{Record, ServiceId, ServiceManager, ServiceTimer, Stage};
use crate::processes::{Backoff, Death, ProcessId};

const FIRST_DELAY: Duration = Duration::from_secs(1);
const DELAY_FACTOR: u32 = 4;
/// A service that has run for this long starts again from [`FIRST_DELAY`].
const RESET_AFTER: Duration = Duration::from_secs(60);
/// The restarts of different services are at least this far apart.
const SPACING: Duration = Duration::from_secs(10);

/// A crash this soon after being brought up is one more in a row.
const CRASH_INTERVAL: Duration = Duration::from_secs(2 * 60);
/// For each crash in a row after the first.
const CRASH_DELAY: Duration = Duration::from_secs(30 * 60);
const MAX_CRASHES: u32 = 16;

/// How a service's earlier instances have fared.
#[derive(Default)]
pub(super) struct History {
    pub restarts: u32,
    pub crashes: u32,
    /// The delay of the last restart, or zero.
    delay: Duration,
    brought_up: Duration,
    /// Whether that was in a process which was running already, or so it seemed.
    joined: bool,
    /// A persistent app's service comes back at once, unless that would hog the machine.
    persistent: Backoff,
}

impl History {
    pub fn brought_up(&mut self, now: Duration, joined: bool) {
        (self.brought_up, self.joined) = (now, joined);
    }

    pub fn forget_delay(&mut self) {
        self.delay = Duration::ZERO;
    }

    fn crashed(&mut self, now: Duration) {
        self.crashes = if now > self.brought_up + CRASH_INTERVAL { 1 } else { self.crashes + 1 };
    }

    /// `oldest` is when the first of the starts that are to come again was delivered. Work that
    /// took long to get killed is not tried again soon.
    fn next_delay(&self, now: Duration, oldest: Option<Duration>) -> Duration {
        let twice_the_age = oldest.map_or(Duration::ZERO, |delivered| (now - delivered) * 2);
        let least = FIRST_DELAY.max(twice_the_age);
        if self.delay.is_zero() {
            least
        } else if self.crashes > 1 {
            CRASH_DELAY * (self.crashes - 1)
        } else if now > self.brought_up + RESET_AFTER.max(twice_the_age) {
            least
        } else {
            least.max(self.delay * DELAY_FACTOR)
        }
    }
}

impl ServiceManager<'_> {
    pub(crate) fn process_died(&mut self, process: ProcessId, death: Death) {
        let Some(host) = self.state.hosts.remove(&process) else {
            return self.disconnect_all(process);
        };
        self.system.timers.cancel(ServiceTimer::Callback(process).into());
        self.system.timers.cancel(ServiceTimer::NeverForeground(process).into());
        // First no service is left in the process, so that none is called; then none is kept by the
        // process's own connections; and only then is it clear which are still needed.
        for &id in &host.services {
            let record = &mut self.state.records[id];
            record.stage = Stage::Restarting(Duration::MAX);
            record.foreground = match record.foreground {
                Foreground::Expected { promised, .. } => {
                    Foreground::Expected { timed: false, promised }
                }
                Foreground::No | Foreground::Yes => Foreground::No,
            };
            self.system.timers.cancel(ServiceTimer::Foreground(id).into());
        }
        self.disconnect_all(process);
        for &id in &host.services {
            let Some(Record { history, .. }) = self.state.records.get(id) else { continue };
            // The process was dead already, and the call to it has only brought the news.
            let never_arrived = death == Death::Died
                && (history.joined && history.brought_up == self.system.now)
                && host.is_creating(id);
            self.lose_interfaces(id);
            if never_arrived {
                self.state.records[id].starts.take_back_unseen();
                self.bring_up(id);
            } else {
                self.restart_or_give_up(id, death);
            }
        }
    }

    fn restart_or_give_up(&mut self, id: ServiceId, death: Death) {
        let (record, now) = (&mut self.state.records[id], self.system.now);
        let is_persistent = record.info.component.application.persistent;
        if death == Death::Crashed {
            record.history.crashed(now);
        }
        let (may_stop, oldest) = record.starts.take_back(is_persistent);
        if may_stop {
            record.starts.stop();
        }
        let is_hopeless = record.history.crashes >= MAX_CRASHES && !is_persistent;
        if is_hopeless {
            self.system.warn(format_args!("Giving up {}: it keeps crashing", record.name()));
        }
        let is_final =
            matches!(death, Death::ForceStopped | Death::NotForked | Death::AttachTimeout);
        if is_hopeless || is_final || !record.is_needed() {
            return self.bring_down(id);
        }

        let mut due = now;
        if is_persistent {
            due += record.history.persistent.died(now).unwrap_or_default();
        } else {
            due += record.history.next_delay(now, oldest);
            for &(other, _) in &self.state.restarts {
                if due + SPACING >= other && due < other + SPACING {
                    due = other + SPACING;
                }
            }
        }
        record.history.delay = due - now;
        record.history.restarts = record.history.restarts.saturating_add(1);
        record.stage = Stage::Restarting(due);
        let (name, delay) = (record.name(), record.history.delay.as_millis());
        self.system.warn(format_args!("Scheduling restart of {name} in {delay} ms"));
        self.state.restarts.insert((due, id));
        self.set_restart_timer();
    }

    fn set_restart_timer(&mut self) {
        match self.state.restarts.first() {
            Some(&(due, _)) => self.system.timers.set(ServiceTimer::Restart.into(), due),
            None => self.system.timers.cancel(ServiceTimer::Restart.into()),
        }
    }

    pub(super) fn restart_due(&mut self) {
        let Some(&(_, id)) = self.state.restarts.first() else { return };
        match self.system.packages.get::<ServiceInfo>(self.state.records[id].name()) {
            Some(_) => self.bring_up(id),
            None => self.bring_down(id),
        }
    }

    pub(super) fn cancel_restart(&mut self, id: ServiceId) {
        if let Stage::Restarting(due) = self.state.records[id].stage {
            self.state.restarts.remove(&(due, id));
            self.set_restart_timer();
        }
    }
}
