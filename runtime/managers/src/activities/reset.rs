//! Resetting a task, as a launch from the home screen does: activities that only strayed into it
//! leave, those that belong in it come back, and those not meant to last are finished.

use alloc::vec::Vec;
use core::cmp::Reverse;

use morula_api::{ActivityFlags, ActivityInfo, IntentFlags, LaunchMode};

use super::ActivityManager;
use super::record::ActivityId;
use super::task::{TaskKey, same_affinity};

impl ActivityManager<'_> {
    /// Resets `task`, which is in front, for a launch of `launched`.
    pub(super) fn reset_task(&mut self, task: TaskKey, launched: &ActivityInfo) {
        let clear = launched.flags.contains(ActivityFlags::CLEAR_TASK_ON_LAUNCH);
        let strays = self.thin_out(task, clear);
        let height = self.state.hierarchy[task].stack.len();
        for other in self.tasks_with_kin_of(task) {
            self.bring_back(other, task, height, clear);
        }
        for stray in strays {
            self.send_away(stray);
        }
    }

    /// What a reset may touch: all above the task's root, top to bottom.
    fn above_root(&self, task: TaskKey) -> Vec<ActivityId> {
        let hierarchy = &self.state.hierarchy;
        hierarchy.effective_root(task).map_or_else(Vec::new, |root| hierarchy.above(root))
    }

    /// Finishes what is not meant to last, and returns what belongs in another task. An activity
    /// that owes a result shares the fate of the one below it, which is taken to be waiting.
    fn thin_out(&mut self, task: TaskKey, clear: bool) -> Vec<ActivityId> {
        let (mut strays, mut owing) = (Vec::new(), Vec::new());
        for id in self.above_root(task) {
            let hierarchy = &self.state.hierarchy;
            let record = &hierarchy[id];
            let is_stray = record.has(ActivityFlags::ALLOW_TASK_REPARENTING)
                && record.info.task_affinity.is_some()
                && !same_affinity(&record.info, &hierarchy[task].identity.info);
            let short_lived = record.has(ActivityFlags::FINISH_ON_TASK_LAUNCH);

            if record.intent.flags().contains(IntentFlags::CLEAR_WHEN_TASK_RESET) {
                let mut doomed = hierarchy.above(id);
                doomed.push(id);
                self.finish_all(doomed);
                owing.clear();
                strays.clear();
            } else if !short_lived && record.result_to.is_some() {
                owing.push(id);
            } else if !short_lived && is_stray {
                strays.push(id);
            } else if short_lived || clear {
                self.finish_all(owing.drain(..).chain([id]));
            } else {
                owing.clear();
            }
        }
        strays
    }

    /// The other tasks that hold an activity which would move to `task`, front to back.
    fn tasks_with_kin_of(&self, task: TaskKey) -> Vec<TaskKey> {
        let hierarchy = &self.state.hierarchy;
        let kin =
            hierarchy.records_of(hierarchy[task].uid()).filter(|&id| self.belongs_in(id, task));
        let mut tasks: Vec<_> = kin.map(|id| hierarchy[id].task).collect();
        tasks.sort_unstable_by_key(|&other| Reverse(hierarchy[other].rank));
        tasks.dedup();
        tasks
    }

    fn belongs_in(&self, id: ActivityId, task: TaskKey) -> bool {
        let record = &self.state.hierarchy[id];
        record.has(ActivityFlags::ALLOW_TASK_REPARENTING)
            && record.task != task
            && same_affinity(&record.info, &self.state.hierarchy[task].identity.info)
    }

    /// Moves what belongs in `task` out of `other`. Each goes in at `height`, so under those
    /// that came before it, which keeps their order.
    fn bring_back(&mut self, other: TaskKey, task: TaskKey, height: usize, clear: bool) {
        let mut chain = Vec::new();
        for id in self.above_root(other) {
            let record = &self.state.hierarchy[id];
            if record.result_to.is_some() {
                chain.push(id);
            } else if self.belongs_in(id, task) {
                chain.push(id);
                if clear || record.has(ActivityFlags::FINISH_ON_TASK_LAUNCH) {
                    self.finish_all(chain.drain(..));
                    continue;
                }
                for link in chain.drain(..) {
                    self.state.hierarchy.reparent(link, task, Some(height));
                }
                self.keep_single_top(id);
            }
        }
    }

    /// A singleTop activity that has landed on an instance of itself replaces it.
    fn keep_single_top(&mut self, id: ActivityId) {
        let hierarchy = &self.state.hierarchy;
        let twin = hierarchy.below(id).next().filter(|&below| {
            hierarchy[id].info.launch_mode == LaunchMode::SingleTop
                && hierarchy[below].name() == hierarchy[id].name()
        });
        self.finish_all(twin);
    }

    /// Moves an activity to the hindmost task if that has its affinity, else to a new one there.
    fn send_away(&mut self, id: ActivityId) {
        let hierarchy = &mut self.state.hierarchy;
        let hindmost = hierarchy
            .hindmost()
            .filter(|&task| same_affinity(&hierarchy[task].identity.info, &hierarchy[id].info));
        let task = hindmost.unwrap_or_else(|| {
            let task = hierarchy.create_task(hierarchy[id].identity());
            hierarchy.move_to_back(task);
            task
        });
        hierarchy.reparent(id, task, Some(0));
    }
}
