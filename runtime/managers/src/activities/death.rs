//! What becomes of activities when their process dies.

use alloc::vec::Vec;
use core::mem;
use core::time::Duration;

use morula_api::{ActivityFlags, Uid};

use super::record::{ActivityId, Memory};
use super::{ActivityManager, State};
use crate::processes::{Death, ProcessId};

/// A hidden activity that has been launched more often than this without saving its state, the
/// last time within [`LAUNCH_WINDOW`], is not launched again.
const MAX_LAUNCHES: u32 = 2;
const LAUNCH_WINDOW: Duration = Duration::from_secs(60);

impl ActivityManager<'_> {
    /// A process that is in a crash loop takes all its activities with it.
    pub(crate) fn process_died(
        &mut self,
        process: ProcessId,
        uid: Uid,
        death: Death,
        looping: bool,
    ) {
        let hierarchy = &self.state.hierarchy;
        let orphans: Vec<_> = hierarchy.hosted_by(process, uid).collect();
        let is_home_showing = |id: &ActivityId| {
            hierarchy.home == Some(hierarchy[*id].task) && self.state.visible.contains(id)
        };
        if orphans.iter().any(is_home_showing) {
            self.home_died(death);
        }
        // All lose their instance first, so that no result is sent to the dead process.
        let doomed: Vec<_> =
            orphans.into_iter().filter(|&id| !self.outlive(id, death) || looping).collect();
        for id in doomed {
            match self.state.hierarchy[id].finishing {
                true => self.remove_record(id),
                false => self.finish_record(id),
            }
        }
    }

    /// Finishes what is left of an app whose processes have been killed.
    pub(crate) fn force_stop(&mut self, app: Uid) {
        self.finish_all(self.state.hierarchy.records_of(app).collect::<Vec<_>>());
    }

    /// Takes away an activity's process, and says whether it keeps its place.
    fn outlive(&mut self, id: ActivityId, death: Death) -> bool {
        let visible = self.state.visible.contains(&id);
        let record = &mut self.state.hierarchy[id];
        let had_instance = record.host().is_some();
        // The process may have been dead before it was asked, so that earns one more try.
        let was_tried = mem::take(&mut record.attempts.unanswered) || (visible && !had_instance);
        let failed_twice = was_tried && mem::replace(&mut record.attempts.failed, true);
        let hopeless = matches!(death, Death::Crashed | Death::NotForked | Death::AttachTimeout);
        let restorable =
            !matches!(record.memory, Memory::Lost) || record.has(ActivityFlags::STATE_NOT_NEEDED);
        let launched_too_often = record.attempts.launches > MAX_LAUNCHES
            && self.system.now < record.attempts.last_launch + LAUNCH_WINDOW;
        let given_up = if visible { hopeless } else { launched_too_often };
        let stays = restorable && !(record.finishing || failed_twice || given_up);

        (record.process, record.pending_sent) = (None, 0);
        self.state.visible_changed |= visible;
        if had_instance {
            self.set_state(id, State::Destroyed);
        }
        stays
    }
}
