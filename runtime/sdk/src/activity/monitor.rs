//! Lets a test watch, count and block the starts of activities.

use super::{Activity, ActivityContext, ActivityHandle};
use crate::sync::{Condvar, Mutex};
use crate::{ActivityResult, ComponentName, Handler, Intent, IntentFilter, ResultCode, classes};
use alloc::{sync::Arc, vec::Vec};
use binder::Parcel;
use core::{any::TypeId, time::Duration};
use morula_api::StartRequest;
use morula_api::abi::{Callback, InstanceId};
use once_cell::race::OnceRef;

/// Set by the first monitor, so that an app without tests links none of this.
pub(crate) static HOOKS: OnceRef<Hooks> = OnceRef::new();
static MONITORS: Mutex<Vec<Arc<Shared>>> = Mutex::new(Vec::new());

pub(crate) struct Hooks {
    /// Returns whether the start is blocked.
    pub starting: fn(&StartRequest) -> bool,
    /// An instance, of this type, has been created or has resumed.
    pub shown: fn(TypeId, &ActivityContext),
}

#[derive(Debug)]
pub(crate) enum Watch {
    Class(ComponentName),
    Intents(IntentFilter),
    Type(TypeId),
}

impl Watch {
    fn takes(&self, intent: &Intent, activity: Option<&ComponentName>) -> bool {
        match self {
            Self::Class(class) => activity == Some(class),
            Self::Intents(filter) => filter.matches(intent).is_ok(),
            Self::Type(_) => false,
        }
    }
}

#[derive(Debug)]
struct Shared {
    watch: Watch,
    seen: Mutex<Seen>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Seen {
    hits: usize,
    last_shown: Option<(TypeId, InstanceId)>,
    /// The result that a blocked start gets, if starts are blocked.
    block: Option<(ResultCode, Option<Intent>)>,
}

/// Watches the activities that this process starts, until it is dropped. A start counts for the
/// first monitor that matches it. See [`InstrumentationContext`](crate::InstrumentationContext).
#[derive(Debug)]
#[must_use = "a monitor ends when it is dropped"]
pub struct ActivityMonitor(Arc<Shared>);

impl ActivityMonitor {
    pub(crate) fn add(watch: Watch) -> Self {
        HOOKS.get_or_init(|| &Hooks { starting, shown });
        let shared =
            Arc::new(Shared { watch, seen: Mutex::new(Seen::default()), changed: Condvar::new() });
        MONITORS.lock().push(shared.clone());
        Self(shared)
    }

    /// Keeps the starts that it matches from the system. They seem to succeed, and one that asks
    /// for a result gets this one.
    pub fn block(self, code: ResultCode, data: Option<Intent>) -> Self {
        self.0.seen.lock().block = Some((code, data));
        self
    }

    /// How many starts it has matched.
    pub fn hits(&self) -> usize {
        self.0.seen.lock().hits
    }

    /// Waits until an `A` that it matches has been created or has resumed in this process, since
    /// this last returned one.
    pub fn wait_for_activity<A: Activity>(&self, timeout: Duration) -> Option<ActivityHandle<A>> {
        let wanted = |seen: &Seen| seen.last_shown.is_some_and(|(it, _)| it == TypeId::of::<A>());
        let Shared { seen, changed, .. } = &*self.0;
        let mut seen = changed.wait_timeout_while(seen.lock(), timeout, |seen| !wanted(seen));
        let (_, instance) = wanted(&seen).then(|| seen.last_shown.take())??;
        Some(ActivityHandle::new(instance))
    }
}

impl Drop for ActivityMonitor {
    fn drop(&mut self) {
        MONITORS.lock().retain(|other| !Arc::ptr_eq(other, &self.0));
    }
}

fn starting(request: &StartRequest) -> bool {
    let (monitors, intent) = (MONITORS.lock(), &request.intent);
    let Some(monitor) = monitors.iter().find(|it| it.watch.takes(intent, intent.component()))
    else {
        return false;
    };
    let mut seen = monitor.seen.lock();
    seen.hits += 1;
    let Some((code, data)) = seen.block.clone() else { return false };
    if let Some((from, request_code)) = request.from.zip(request.request_code)
        && let Ok(result) = Parcel::of(&ActivityResult::new(request_code, code, data))
    {
        Handler::main()
            .post(move || classes::deliver(Callback::ACTIVITY_RESULT, InstanceId(from.0), &result));
    }
    true
}

fn shown(activity: TypeId, cx: &ActivityContext) {
    for monitor in MONITORS.lock().iter() {
        let by_type = matches!(monitor.watch, Watch::Type(wanted) if wanted == activity);
        if by_type || monitor.watch.takes(cx.intent(), Some(cx.component_name())) {
            monitor.seen.lock().last_shown = Some((activity, cx.instance()));
            monitor.changed.notify_all();
        }
    }
}
