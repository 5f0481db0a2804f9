//! Apps that crash, and apps that do not answer.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::fmt;
use core::time::Duration;

use morula_api::{ComponentName, Uid};

/// A second crash within this time makes a crash loop.
const MIN_CRASH_INTERVAL: Duration = Duration::from_secs(2 * 60);
/// So does this many crashes within [`CRASH_COUNT_WINDOW`].
const CRASH_LIMIT: u32 = 12;
const CRASH_COUNT_WINDOW: Duration = Duration::from_secs(12 * 60 * 60);

/// What is restarted at once, until it has died this many times in quick succession. From then on
/// each restart waits for [`RESTART_DELAY`], so that it cannot hog the machine.
const MAX_QUICK_DEATHS: u32 = 5;
const RESTART_DELAY: Duration = Duration::from_secs(1);

/// A callback that has not returned in time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overdue {
    /// Whose callback it is. A receiver registered at run time has no name.
    pub component: Option<ComponentName>,
    /// Android's name for it.
    pub callback: &'static str,
    /// The time that it had.
    pub allowed: Duration,
}

impl fmt::Display for Overdue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.callback)?;
        if let Some(component) = &self.component {
            write!(f, " of {component}")?;
        }
        write!(f, " is not done after {} ms", self.allowed.as_millis())
    }
}

#[derive(Default)]
struct History {
    /// Forgotten when the process is next started on purpose.
    last_crash: Option<Duration>,
    count: u32,
    counted_since: Duration,
    looping: bool,
}

/// The crashes of each process, by its app's uid and its name.
#[derive(Default)]
pub(crate) struct Crashes(BTreeMap<(Uid, Arc<str>), History>);

impl Crashes {
    /// Notes a crash, and says whether the process is now in a crash loop.
    pub fn note(&mut self, app: Uid, process: &Arc<str>, now: Duration) -> bool {
        let history = self.0.entry((app, process.clone())).or_default();
        if history.count == 0 || now >= history.counted_since + CRASH_COUNT_WINDOW {
            (history.count, history.counted_since) = (0, now);
        }
        history.count = history.count.saturating_add(1);
        let too_soon =
            history.last_crash.replace(now).is_some_and(|last| now < last + MIN_CRASH_INTERVAL);
        history.looping |= too_soon || history.count >= CRASH_LIMIT;
        history.looping
    }

    pub fn is_looping(&self, app: Uid, process: &Arc<str>) -> bool {
        !self.0.is_empty() && self.0.get(&(app, process.clone())).is_some_and(|it| it.looping)
    }

    /// The process is wanted by name, so it gets another chance. Its count stands.
    pub fn pardon(&mut self, app: Uid, process: &Arc<str>) {
        if !self.0.is_empty()
            && let Some(history) = self.0.get_mut(&(app, process.clone()))
        {
            (history.last_crash, history.looping) = (None, false);
        }
    }

    pub fn forget(&mut self, app: Uid) {
        self.0.retain(|(uid, _), _| *uid != app);
    }
}

/// Paces the restarts of something that the system keeps running.
#[derive(Default)]
pub(crate) struct Backoff {
    quick_deaths: u32,
    last_death: Duration,
}

impl Backoff {
    /// Notes a death, and says how long the restart has to wait, if at all.
    pub fn died(&mut self, now: Duration) -> Option<Duration> {
        let quick = now < self.last_death + 2 * RESTART_DELAY;
        self.quick_deaths = if quick { self.quick_deaths.saturating_add(1) } else { 1 };
        self.last_death = now;
        (self.quick_deaths >= MAX_QUICK_DEATHS).then_some(RESTART_DELAY)
    }
}
