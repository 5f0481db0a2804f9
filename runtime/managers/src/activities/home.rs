//! The home screen: started when the system is ready, and again whenever it would show and is gone.

use morula_api::{Intent, IntentFlags, StartError, Uid};

use super::record::ActivityId;
use super::{Activities, ActivityManager, ActivityTimer, Started};
use crate::processes::{Backoff, Death};
use crate::timers::Timer;

#[derive(Default)]
pub(super) struct Home {
    ready: bool,
    held: bool,
    backoff: Backoff,
}

impl Home {
    pub fn is_held(&self) -> bool {
        self.held
    }

    pub fn allow_start(&mut self) {
        self.held = false;
    }
}

impl ActivityManager<'_> {
    /// The system can run apps: starts home, and from now on keeps it running.
    pub(crate) fn system_ready(&mut self) -> Result<Started, StartError> {
        self.state.home.ready = true;
        self.press_home()
    }

    /// The Home key.
    pub fn press_home(&mut self) -> Result<Started, StartError> {
        let flags = IntentFlags::NEW_TASK | IntentFlags::RESET_TASK_IF_NEEDED;
        self.start_as(Uid::SYSTEM, None, Intent::home().with_flags(flags).into())
    }

    /// Starts home if nothing runs in its task, nor in front of it.
    pub(super) fn start_home_if_exposed(&mut self) {
        let hierarchy = &self.state.hierarchy;
        let front = hierarchy
            .front_to_back()
            .find(|&task| hierarchy.home == Some(task) || hierarchy.top(task).is_some());
        let exposed = front.is_none_or(|task| hierarchy.top(task).is_none());
        if exposed && self.state.home.ready && !self.state.home.held {
            // With no home installed, what is behind its task shows instead.
            let _ = self.press_home();
        }
    }

    /// Home's process has died while home was showing.
    pub(super) fn home_died(&mut self, death: Death) {
        if death != Death::ForceStopped
            && let Some(delay) = self.state.home.backoff.died(self.system.now)
        {
            self.state.home.held = true;
            self.system.set_timer(Timer::Activity(ActivityTimer::HomeRetry), delay);
        }
    }
}

impl Activities {
    pub(super) fn is_home_root(&self, id: ActivityId) -> bool {
        self.hierarchy.home.and_then(|home| self.hierarchy.root(home)) == Some(id)
    }

    pub(super) fn is_home_app(&self, uid: Uid) -> bool {
        self.hierarchy.home.is_some_and(|home| self.hierarchy[home].uid() == uid)
    }
}
