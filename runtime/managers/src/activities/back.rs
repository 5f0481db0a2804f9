//! The Back key.

use alloc::vec;
use core::time::Duration;

use morula_api::{ActivityToken, Callback, category};

use super::record::ActivityId;
use super::start::is_main_intent;
use super::{ActivityManager, ActivityTimer, BadToken, State};
use crate::Caller;
use crate::processes::Overdue;
use crate::timers::Timer;

const INPUT_TIMEOUT: Duration = Duration::from_secs(5);

impl ActivityManager<'_> {
    /// The Back key: it goes to the activity in front, whose default is [`go_back`](Self::go_back).
    /// One that has no instance yet cannot be asked.
    pub fn press_back(&mut self) {
        let Some(&top) = self.state.visible.first() else { return };
        match self.state.hierarchy[top].host() {
            Some(_) if self.state.hierarchy[top].state == State::Resumed => {
                self.resume(top, vec![Callback::BackPressed]);
                if self.state.back_unanswered.replace(top) != Some(top) {
                    self.system.set_timer(Timer::Activity(ActivityTimer::Back), INPUT_TIMEOUT);
                }
            }
            Some(_) => self.send(top, vec![Callback::BackPressed], None),
            None if self.state.is_home_root(top) => {}
            None => self.finish_record(top),
        }
    }

    pub(super) fn back_overdue(&mut self) {
        let record = self.state.back_unanswered.take().and_then(|id| self.state.hierarchy.get(id));
        if let Some((record, process)) = record.zip(record.and_then(|record| record.host())) {
            let component = Some(record.name().clone());
            let overdue = Overdue { component, callback: "onBackPressed", allowed: INPUT_TIMEOUT };
            self.system.not_responding(process, overdue);
        }
    }

    /// An activity has answered, or no longer can.
    pub(super) fn back_answered(&mut self, id: ActivityId) {
        if self.state.back_unanswered.take_if(|asked| *asked == id).is_some() {
            self.system.timers.cancel(Timer::Activity(ActivityTimer::Back));
        }
    }

    /// What Back does by default. Home stays. An app's entry point that was started from home
    /// moves back with its task, ready for a hot start. For any other activity this returns
    /// `true`: it is for the app to finish it, since the app holds its result.
    pub fn go_back(&mut self, caller: Caller, token: ActivityToken) -> Result<bool, BadToken> {
        let id = self.owned(caller, token)?;
        if self.state.is_home_root(id) {
            return Ok(false);
        }
        let hierarchy = &self.state.hierarchy;
        let (record, task) = (&hierarchy[id], hierarchy[id].task);
        let is_entry_point = hierarchy.running(task).eq([id])
            && hierarchy[task].identity.info.real_activity() == record.name()
            && self.state.is_home_app(record.launched_by)
            && is_main_intent(&record.intent, category::LAUNCHER);
        if is_entry_point {
            self.state.hierarchy.move_to_back(task);
        }
        Ok(!is_entry_point)
    }
}
