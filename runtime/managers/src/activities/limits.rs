//! How much of the system's memory one app's activities can take.

use morula_api::{ActivityInfo, Bundle, Callback, Intent, StartError, Uid};

use super::ActivityManager;
use super::record::{ActivityId, Memory, Record};
use super::task::Identity;
use crate::footprint::{bundle_bytes, intent_bytes};

/// Activities of one app, finishing ones included.
const MAX_ACTIVITIES: usize = 256;
/// Those of them that any one other app has started, so that it cannot use up the whole share.
const MAX_ACTIVITIES_PER_CALLER: usize = 64;
/// Intents and results waiting for one activity, before starts that would add one are refused.
const MAX_PENDING: usize = 64;
/// Bytes of intents, results and saved state kept for one app's activities.
const MAX_BYTES: usize = 4 << 20;
/// Other apps cannot take an app beyond this.
const MAX_BYTES_FOR_OUTSIDERS: usize = MAX_BYTES / 2;
/// An intent this small is always taken. The counts above bound how many there can be.
const SMALL_INTENT_BYTES: usize = 256;
/// Bytes of intents and results on their way to an activity, before more wait for its report.
const WINDOW_BYTES: usize = 32 << 10;

impl ActivityManager<'_> {
    /// Checks that the launch's app has room for one more activity.
    pub(super) fn check_room(&self, launch: &Identity) -> Result<(), StartError> {
        let (hierarchy, app) = (&self.state.hierarchy, launch.info.component.uid());
        let (mut all, mut by_caller) = (0, 0);
        for id in hierarchy.records_of(app) {
            all += 1;
            by_caller += usize::from(hierarchy[id].launched_by == launch.launched_by);
        }
        let is_outsider = is_outsider(launch.launched_by, app);
        if all >= MAX_ACTIVITIES || (is_outsider && by_caller >= MAX_ACTIVITIES_PER_CALLER) {
            return Err(StartError::TooManyActivities(launch.info.component.name.clone()));
        }
        Ok(())
    }

    /// Checks that one more intent or result can wait for an activity.
    pub(super) fn check_pending(&self, id: ActivityId) -> Result<(), StartError> {
        let record = &self.state.hierarchy[id];
        if record.pending.len() >= MAX_PENDING {
            return Err(StartError::TooMuchPending(record.name().clone()));
        }
        Ok(())
    }

    /// Whether more intents and results could fill the receive buffer of an activity's process.
    pub(super) fn is_behind(&self, id: ActivityId) -> bool {
        let record = &self.state.hierarchy[id];
        size_of_callbacks(&record.pending[..record.pending_sent]) > WINDOW_BYTES
    }

    /// Checks that `intent`, from `sender`, can be kept for an activity of `receiver`'s app.
    pub(super) fn check_size(
        &self,
        receiver: &ActivityInfo,
        sender: Uid,
        intent: &Intent,
    ) -> Result<(), StartError> {
        let (app, size) = (receiver.component.uid(), intent_bytes(intent));
        let limit = if is_outsider(sender, app) { MAX_BYTES_FOR_OUTSIDERS } else { MAX_BYTES };
        if size > SMALL_INTENT_BYTES && self.bytes_kept(app) + size > limit {
            return Err(StartError::TooLarge(receiver.component.name.clone()));
        }
        Ok(())
    }

    /// An activity whose state does not fit is as one that saved none.
    pub(super) fn keep_saved_state(&mut self, id: ActivityId, saved: Option<Bundle>) {
        let Some(saved) = saved else { return };
        self.state.hierarchy[id].memory = Memory::Lost;
        let app = self.state.hierarchy[id].uid();
        if saved.is_empty() || self.bytes_kept(app) + bundle_bytes(&saved) <= MAX_BYTES {
            let record = &mut self.state.hierarchy[id];
            record.memory = Memory::Saved(saved);
            record.attempts.launches = 0;
        }
    }

    fn bytes_kept(&self, app: Uid) -> usize {
        let hierarchy = &self.state.hierarchy;
        let tasks =
            hierarchy.tasks_of(app).map(|task| intent_bytes(&hierarchy[task].identity.intent));
        tasks.chain(hierarchy.records_of(app).map(|id| size_of_record(&hierarchy[id]))).sum()
    }
}

fn is_outsider(caller: Uid, app: Uid) -> bool {
    caller != app && !caller.is_privileged()
}

fn size_of_callbacks(callbacks: &[Callback]) -> usize {
    let intents = callbacks.iter().filter_map(|callback| match callback {
        Callback::NewIntent(intent) => Some(intent),
        Callback::Result(result) => result.data.as_ref(),
        _ => None,
    });
    intents.map(intent_bytes).sum()
}

fn size_of_record(record: &Record) -> usize {
    let saved = match &record.memory {
        Memory::Saved(bundle) => bundle_bytes(bundle),
        Memory::Fresh | Memory::Lost => 0,
    };
    saved + intent_bytes(&record.intent) + size_of_callbacks(&record.pending)
}
