//! How activities leave the history, and the results that they leave behind.

use alloc::vec::Vec;

use morula_api::{
    ActivityResult, ActivityToken, Callback, FinishScope, Intent, IntentFlags, ResultCode, Uid,
};

use super::record::{ActivityId, ResultRequest};
use super::task::{Fate, same_affinity};
use super::{ActivityManager, BadToken, State};
use crate::Caller;

impl ActivityManager<'_> {
    /// Finishes one of the caller's activities, with a result for whoever waits for one. A result
    /// that is too large to keep, or grants what the caller cannot, is cancelled.
    pub fn finish(
        &mut self,
        caller: Caller,
        token: ActivityToken,
        code: ResultCode,
        data: Option<Intent>,
        scope: FinishScope,
    ) -> Result<(), BadToken> {
        let id = self.owned(caller, token)?;
        let hierarchy = &mut self.state.hierarchy;
        let task = hierarchy[id].task;
        let others: Vec<_> = match scope {
            FinishScope::Affinity => hierarchy
                .below(id)
                .take_while(|&below| same_affinity(&hierarchy[below].info, &hierarchy[id].info))
                .collect(),
            FinishScope::Task if hierarchy.root(task) == Some(id) => {
                hierarchy[task].fate = Fate::Forgotten;
                hierarchy.above(id)
            }
            _ => Vec::new(),
        };
        let request = hierarchy[id].result_to.take();
        match request.zip(data.as_ref()) {
            Some((to, data)) if !self.admit_result(to.from, caller.uid, data) => {
                self.cancel(request)
            }
            _ => self.send_result(request, code, data),
        }
        self.finish_all(others);
        self.finish_record(id);
        Ok(())
    }

    /// Whether `to` can be given `data` as a result. If so, it has what that grants.
    fn admit_result(&mut self, to: ActivityId, from: Uid, data: &Intent) -> bool {
        let Some(receiver) = self.state.hierarchy.get(to) else { return false };
        let app = receiver.info.component.uid();
        self.check_size(&receiver.info, from, data).is_ok()
            && self.system.grant_with(data, from, app).is_ok_and(|grant| {
                grant.into_iter().for_each(|grant| self.state.hierarchy[to].keep(grant));
                true
            })
    }

    /// Finishes what one of the caller's activities started with `request_code`.
    pub fn finish_requested(
        &mut self,
        caller: Caller,
        token: ActivityToken,
        request_code: u32,
    ) -> Result<(), BadToken> {
        let from = self.owned(caller, token)?;
        let hierarchy = &self.state.hierarchy;
        let wanted = Some(ResultRequest { from, code: request_code });
        let all = hierarchy.front_to_back().flat_map(|task| hierarchy.running(task));
        self.finish_all(all.filter(|&id| hierarchy[id].result_to == wanted).collect::<Vec<_>>());
        Ok(())
    }

    pub(super) fn finish_all(&mut self, ids: impl IntoIterator<Item = ActivityId>) {
        ids.into_iter().for_each(|id| self.finish_record(id));
    }

    /// Takes an activity out of the history. One that is visible is destroyed later, when the
    /// next has taken its place.
    pub(super) fn finish_record(&mut self, id: ActivityId) {
        let hierarchy = &mut self.state.hierarchy;
        if hierarchy[id].finishing {
            return;
        }
        // The mark means "from here up", so it has to outlive the activity that bears it.
        if hierarchy[id].intent.flags().contains(IntentFlags::CLEAR_WHEN_TASK_RESET)
            && let Some(&heir) = hierarchy.above(id).last()
        {
            let intent = &mut hierarchy[heir].intent;
            intent.set_flags(intent.flags() | IntentFlags::CLEAR_WHEN_TASK_RESET);
        }
        let record = &mut hierarchy[id];
        record.finishing = true;
        (record.pending, record.pending_sent) = (Vec::new(), 0);
        let (request, state) = (record.result_to.take(), record.state);
        self.cancel(request);
        match state {
            State::Initializing | State::Destroyed => self.remove_record(id),
            State::Stopping | State::Stopped => self.destroy(id),
            _ => {}
        }
    }

    pub(super) fn send_result(
        &mut self,
        request: Option<ResultRequest>,
        code: ResultCode,
        data: Option<Intent>,
    ) {
        if let Some(request) = request
            && self.state.hierarchy.get(request.from).is_some_and(|record| !record.finishing)
        {
            let result = ActivityResult::new(request.code, code, data);
            self.deliver(request.from, Callback::Result(result));
        }
    }

    /// Hands an intent or result to an activity now if it is resumed, else when it next is.
    pub(super) fn deliver(&mut self, id: ActivityId, callback: Callback) {
        self.state.hierarchy[id].pending.push(callback);
        if self.state.hierarchy[id].state == State::Resumed && !self.is_behind(id) {
            // So that the screen is not at rest before it has drawn what it makes of this.
            self.state.visible_changed = true;
            self.resume(id, Vec::new());
        }
    }
}
