//! Where a launch goes. These are the rules of Android's `ActivityStarter`, in five steps:
//!
//! 1. [`settle_flags`](ActivityManager::settle_flags): manifest and caller amend the intent's flags.
//! 2. [`choose_task`](ActivityManager::choose_task): a matching task, the caller's, or a new one.
//! 3. [`prepare_task`](ActivityManager::prepare_task): an existing task is reset, cleared or
//!    reordered, which may leave an instance on top that serves the launch.
//! 4. [`single_top`](ActivityManager::single_top): the activity in front may serve it.
//! 5. [`add_instance`](ActivityManager::add_instance): otherwise there is a new instance.

use alloc::vec::Vec;

use morula_api::{
    ActivityFlags, ActivityInfo, Callback, ComponentName, DocumentLaunchMode, Intent,
    IntentFlags as Flags, LaunchMode, StartError, StartOutcome,
};

use super::ActivityManager;
use super::record::{ActivityId, Record, ResultRequest};
use super::task::{Identity, TaskKey, same_affinity};

/// A start that has passed its checks.
pub(super) struct Launch {
    pub identity: Identity,
    pub source: Option<ActivityId>,
    pub result_to: Option<ResultRequest>,
    pub is_home: bool,
    pub only_if_needed: bool,
}

impl Launch {
    fn info(&self) -> &ActivityInfo {
        &self.identity.info
    }

    fn activity(&self) -> &ComponentName {
        self.info().real_activity()
    }

    fn has(&self, flags: Flags) -> bool {
        self.identity.intent.flags().contains(flags)
    }

    fn add_flags(&mut self, flags: Flags) {
        let intent = &mut self.identity.intent;
        intent.set_flags(intent.flags() | flags);
    }

    /// Whether the activity has one instance in the whole system, results aside.
    fn is_unique(&self) -> bool {
        matches!(self.info().launch_mode, LaunchMode::SingleTask | LaunchMode::SingleInstance)
    }

    fn is_single_top(&self) -> bool {
        self.has(Flags::SINGLE_TOP) || self.info().launch_mode == LaunchMode::SingleTop
    }

    fn reopens_document(&self) -> bool {
        self.has(Flags::NEW_DOCUMENT) && !self.has(Flags::MULTIPLE_TASK)
    }

    /// An alias, or a package named in only one of the two, makes no difference.
    fn asks_the_same(&self, earlier: &Intent) -> bool {
        let intent = &self.identity.intent;
        earlier.action() == intent.action()
            && earlier.data() == intent.data()
            && earlier.mime_type() == intent.mime_type()
            && earlier.identifier() == intent.identifier()
            && earlier.categories().eq(intent.categories())
    }

    fn clears_top(&self) -> bool {
        self.has(Flags::CLEAR_TOP)
            || self.reopens_document()
            || self.is_unique()
            || self.info().launch_mode == LaunchMode::SingleInstancePerTask
    }
}

/// An existing task that a launch goes to.
#[derive(Clone, Copy)]
struct Destination {
    task: TaskKey,
    /// Whether it was looked for, and matches the launch. If not, it is the calling activity's.
    matched: bool,
}

/// What a launch still needs once its task is prepared.
enum Need {
    Instance,
    /// This instance takes the intent.
    Delivery(ActivityId),
    /// The task as it stands is what was asked for.
    Nothing,
}

impl ActivityManager<'_> {
    /// Gives a launch its place. Returns what was done, and the activity that ends up on top.
    pub(super) fn place(
        &mut self,
        mut launch: Launch,
    ) -> Result<(StartOutcome, ActivityId), StartError> {
        self.settle_flags(&mut launch);
        let destination = self.choose_task(&launch);
        if let Some(destination) = destination
            && let Some(served) = self.reuse_task(&mut launch, destination)?
        {
            return Ok(served);
        }
        let task = destination.map(|it| it.task);
        match self.single_top(&launch, task) {
            Some(top) if launch.only_if_needed => Ok((StartOutcome::ReturnIntentToCaller, top)),
            Some(top) => {
                self.cancel(launch.result_to);
                self.deliver_intent(top, &launch)?;
                Ok((StartOutcome::DeliveredToTop, top))
            }
            None => {
                self.check_room(&launch.identity).inspect_err(|_| self.cancel(launch.result_to))?;
                Ok((StartOutcome::Success, self.add_instance(launch, task)))
            }
        }
    }

    /// Step 1. The order matters: a result is cancelled by a `NEW_TASK` that was asked for, while
    /// one that is merely implied further down gives way to the result.
    fn settle_flags(&mut self, launch: &mut Launch) {
        let info = launch.info();
        let (mode, document_mode) = (info.launch_mode, info.document_launch_mode);
        let per_task = mode == LaunchMode::SingleInstancePerTask;
        let as_document = Flags::NEW_DOCUMENT | Flags::MULTIPLE_TASK;
        let mut flags = launch.identity.intent.flags();

        let wants_document = flags.contains(Flags::NEW_DOCUMENT);
        match document_mode {
            _ if wants_document && launch.is_unique() => flags -= as_document,
            DocumentLaunchMode::Never if wants_document || !per_task => flags -= as_document,
            DocumentLaunchMode::IntoExisting | DocumentLaunchMode::Always => {
                flags |= Flags::NEW_DOCUMENT;
            }
            _ => {}
        }
        if info.flags.contains(ActivityFlags::EXCLUDE_FROM_RECENTS) {
            flags |= Flags::EXCLUDE_FROM_RECENTS;
        }
        if per_task {
            flags |= Flags::NEW_TASK;
        }
        if flags.contains(Flags::NEW_TASK) {
            self.cancel(launch.result_to.take());
        }

        if flags.contains(Flags::NEW_DOCUMENT) && launch.result_to.is_none() {
            flags |= Flags::NEW_TASK;
        }
        if flags.contains(Flags::NEW_TASK) && document_mode == DocumentLaunchMode::Always {
            flags |= Flags::MULTIPLE_TASK;
        }
        let source_shares_its_task = launch.source.is_some_and(|source| {
            self.state.hierarchy[source].info.launch_mode != LaunchMode::SingleInstance
        });
        if !source_shares_its_task || launch.is_unique() {
            flags |= Flags::NEW_TASK;
        }
        launch.identity.intent.set_flags(flags);
    }

    /// Step 2, where `None` is a new task. A result keeps an activity in its caller's task,
    /// whatever its launch mode.
    fn choose_task(&self, launch: &Launch) -> Option<Destination> {
        let hierarchy = &self.state.hierarchy;
        if let Some(source) = launch.source
            && (launch.result_to.is_some() || !launch.has(Flags::NEW_TASK))
        {
            return Some(Destination { task: hierarchy[source].task, matched: false });
        }
        let mode = launch.info().launch_mode;
        let task_of = |id: ActivityId| hierarchy[id].task;
        let found = if mode == LaunchMode::SingleInstance {
            self.instance_of(launch, |_| true).map(task_of)
        } else if launch.has(Flags::MULTIPLE_TASK) && !launch.is_unique() {
            None
        } else if launch.has(Flags::LAUNCH_ADJACENT) && launch.source.is_some() {
            let fits = |it: &Record| launch.is_unique() || launch.asks_the_same(&it.intent);
            self.instance_of(launch, fits).map(task_of)
        } else {
            self.find_task(launch)
        };
        let found = found.filter(|&task| {
            mode != LaunchMode::SingleInstancePerTask
                || hierarchy.root(task).is_some_and(|it| hierarchy[it].name() == launch.activity())
        });
        found.map(|task| Destination { task, matched: true })
    }

    /// The frontmost task that was started for this very activity and document, or failing that,
    /// the frontmost with its affinity. Documents neither look for nor are found by affinity.
    fn find_task(&self, launch: &Launch) -> Option<TaskKey> {
        let hierarchy = &self.state.hierarchy;
        let candidates = hierarchy.tasks_of(launch.info().component.uid()).filter_map(|key| {
            let (task, top) = (&hierarchy[key], &hierarchy[hierarchy.top(key)?]);
            let eligible = top.info.launch_mode != LaunchMode::SingleInstance
                && (!launch.is_home || hierarchy.home == Some(key));
            let exact = task.identity.opens_the_same(&launch.identity);
            let akin = || {
                launch.identity.document().is_none()
                    && task.identity.document().is_none()
                    && same_affinity(&task.founder, launch.info())
            };
            (eligible && (exact || akin())).then_some((exact, task.rank, key))
        });
        candidates.max().map(|(_, _, task)| task)
    }

    /// The frontmost instance of the launch's activity that `fits`, in any task.
    fn instance_of(&self, launch: &Launch, fits: impl Fn(&Record) -> bool) -> Option<ActivityId> {
        let hierarchy = &self.state.hierarchy;
        let instances = hierarchy
            .records_of(launch.info().component.uid())
            .filter(|&id| !hierarchy[id].finishing && hierarchy[id].name() == launch.activity())
            .filter(|&id| fits(&hierarchy[id]));
        instances.max_by_key(|&id| hierarchy[hierarchy[id].task].rank)
    }

    /// Brings an existing task forward and prepares it. Returns `None` if an instance is needed.
    fn reuse_task(
        &mut self,
        launch: &mut Launch,
        Destination { task, matched }: Destination,
    ) -> Result<Option<(StartOutcome, ActivityId)>, StartError> {
        let hierarchy = &mut self.state.hierarchy;
        let was_in_front = hierarchy.front_task() == Some(task);
        if matched {
            hierarchy[task].on_home = launch.has(Flags::TASK_ON_HOME);
        }
        if launch.is_home {
            hierarchy.set_home(task);
        }
        hierarchy.move_to_front(task);
        let Some(top) = hierarchy.top(task) else { return Ok(None) };
        if launch.only_if_needed {
            return Ok(Some((StartOutcome::ReturnIntentToCaller, top)));
        }
        if !was_in_front {
            launch.add_flags(Flags::BROUGHT_TO_FRONT);
        }
        // A single instance that has to be made in the caller's task replaces the one elsewhere.
        if launch.info().launch_mode == LaunchMode::SingleInstance
            && !matched
            && self.state.hierarchy.find_in(task, launch.activity()).is_none()
            && let Some(other) = self.instance_of(launch, |_| true)
        {
            self.finish_record(other);
        }

        match self.prepare_task(launch, task, matched) {
            Need::Instance => return Ok(None),
            Need::Delivery(id) => {
                if self.state.hierarchy.root(task) == Some(id) {
                    self.state.hierarchy[task].offer_identity(&launch.identity);
                }
                self.deliver_intent(id, launch)?;
            }
            Need::Nothing => {}
        }
        let outcome =
            if was_in_front { StartOutcome::DeliveredToTop } else { StartOutcome::TaskToFront };
        Ok(self.state.hierarchy.top(task).map(|top| (outcome, top)))
    }

    /// Step 3. Of the flags that rearrange a task, only the strongest counts.
    fn prepare_task(&mut self, launch: &Launch, task: TaskKey, matched: bool) -> Need {
        let resets = matched && launch.has(Flags::RESET_TASK_IF_NEEDED);
        if resets {
            self.reset_task(task, launch.info());
        }
        let hierarchy = &mut self.state.hierarchy;
        if launch.has(Flags::NEW_TASK | Flags::CLEAR_TASK) {
            let all: Vec<_> = hierarchy.running(task).collect();
            hierarchy[task].offer_identity(&launch.identity);
            self.finish_all(all);
            Need::Instance
        } else if launch.clears_top() {
            self.clear_top(launch, task)
        } else if launch.has(Flags::REORDER_TO_FRONT) {
            let found = hierarchy.find_in(task, launch.activity());
            found
                .inspect(|&id| hierarchy.reparent(id, task, None))
                .map_or(Need::Instance, Need::Delivery)
        } else if hierarchy[task].identity.info.real_activity() == launch.activity() {
            self.relaunch_root(launch, task, matched)
        } else if resets {
            // A task that was begun by some other door is now taken to have begun by this one.
            if !hierarchy[task].identity.intent.flags().contains(Flags::RESET_TASK_IF_NEEDED) {
                hierarchy[task].offer_identity(&launch.identity);
            }
            Need::Nothing
        } else {
            Need::Instance
        }
    }

    /// Finishes what is above the activity, and the activity too unless it expects new intents.
    fn clear_top(&mut self, launch: &Launch, task: TaskKey) -> Need {
        let Some(id) = self.state.hierarchy.find_in(task, launch.activity()) else {
            return Need::Instance;
        };
        self.finish_all(self.state.hierarchy.above(id));
        if launch.info().launch_mode == LaunchMode::Standard
            && !launch.has(Flags::SINGLE_TOP)
            && !launch.reopens_document()
        {
            self.finish_record(id);
            return Need::Instance;
        }
        Need::Delivery(id)
    }

    /// The launch is for the activity that the task was started for. With the same intent as
    /// then, it means "go back to that task", which is what a tap on a launcher's icon does.
    fn relaunch_root(&self, launch: &Launch, task: TaskKey, matched: bool) -> Need {
        let hierarchy = &self.state.hierarchy;
        match hierarchy.top(task).filter(|&top| hierarchy[top].name() == launch.activity()) {
            Some(top) if launch.is_single_top() && launch.result_to.is_none() => {
                Need::Delivery(top)
            }
            _ if matched && launch.asks_the_same(&hierarchy[task].identity.intent) => Need::Nothing,
            _ => Need::Instance,
        }
    }

    /// Step 4. The instance in front, if the launch is for that activity and wants no second one.
    /// A task that has just been cleared is still the one in front.
    fn single_top(&self, launch: &Launch, prepared: Option<TaskKey>) -> Option<ActivityId> {
        if !launch.is_single_top() {
            return None;
        }
        let hierarchy = &self.state.hierarchy;
        let leaving = launch.source.filter(|_| launch.has(Flags::PREVIOUS_IS_TOP));
        let front = prepared.or_else(|| hierarchy.front_task())?;
        let top = hierarchy.running(front).find(|&id| Some(id) != leaving)?;
        (hierarchy[top].name() == launch.activity() && hierarchy[top].host().is_some())
            .then_some(top)
    }

    /// Step 5. Returns the activity that ends up on top, which a reset may make another one.
    fn add_instance(&mut self, launch: Launch, existing: Option<TaskKey>) -> ActivityId {
        let resets = existing.is_none() && launch.has(Flags::RESET_TASK_IF_NEEDED);
        let hierarchy = &mut self.state.hierarchy;
        let task = existing.unwrap_or_else(|| {
            self.state.recents.supersede(&launch.identity);
            hierarchy.create_task(launch.identity.clone())
        });
        if launch.is_home {
            hierarchy.set_home(task);
        } else if hierarchy[task].on_home {
            hierarchy.move_to_front(task);
        }
        let record = Record { result_to: launch.result_to, ..Record::new(launch.identity, task) };
        let id = hierarchy.add(record);
        if resets {
            let info = hierarchy[id].info.clone();
            self.reset_task(task, &info);
        }
        self.state.hierarchy.top(task).unwrap_or(id)
    }

    fn deliver_intent(&mut self, id: ActivityId, launch: &Launch) -> Result<(), StartError> {
        self.check_pending(id)?;
        self.deliver(id, Callback::NewIntent(launch.identity.intent.clone()));
        Ok(())
    }
}
