//! Getting back to an activity from outside its callbacks.

use super::{Activity, ActivityContext, Hosted};
use crate::{Handler, classes};
use core::{fmt, marker::PhantomData, time::Duration};
use morula_api::abi::{Callback, InstanceId};

/// Runs closures on the main thread with an activity, as Android's `runOnUiThread` does. Any thread
/// may hold one.
///
/// A closure is dropped unrun if the activity has been destroyed. If it has been recreated, the
/// closure gets the new instance.
///
/// ```no_run
/// # use morula_sdk::{prelude::*, thread};
/// struct Sum(Option<u64>);
///
/// impl Activity for Sum {
///     fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
///         let this = cx.handle::<Self>();
///         let worker = thread::spawn(move || {
///             let sum = (1..1_000_000).sum();
///             this.post(move |this, _| this.0 = Some(sum));
///         });
///         Self(worker.is_err().then_some(0))
///     }
/// }
/// ```
pub struct ActivityHandle<A> {
    id: InstanceId,
    handler: Handler,
    activity: PhantomData<fn(A)>,
}

impl<A: Activity> ActivityHandle<A> {
    pub(super) fn new(id: InstanceId) -> Self {
        Self { id, handler: Handler::main(), activity: PhantomData }
    }

    /// Queues `work`.
    pub fn post(&self, work: impl FnOnce(&mut A, &mut ActivityContext) + Send + 'static) {
        self.post_delayed(Duration::ZERO, work);
    }

    /// Queues `work` to run after `delay`.
    pub fn post_delayed(
        &self,
        delay: Duration,
        work: impl FnOnce(&mut A, &mut ActivityContext) + Send + 'static,
    ) {
        let this = self.clone();
        self.handler.post_delayed(delay, move || _ = this.with(work));
    }

    /// Runs `work` now. This is the main thread, between callbacks.
    pub(crate) fn with<T>(
        &self,
        work: impl FnOnce(&mut A, &mut ActivityContext) -> T,
    ) -> Option<T> {
        let mut result = None;
        classes::with_instance(Callback::ACTIVITY_CREATE, self.id, |hosted: &mut Hosted<A>| {
            result = Some(work(&mut hosted.activity, &mut hosted.cx));
            hosted.invalidate();
        });
        result
    }

    /// Drops all that this handle and its clones have posted and that has not yet run.
    pub fn remove_all(&self) {
        self.handler.remove_all();
    }
}

impl<A> Clone for ActivityHandle<A> {
    fn clone(&self) -> Self {
        Self { handler: self.handler.clone(), ..*self }
    }
}

impl<A> fmt::Debug for ActivityHandle<A> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("ActivityHandle").field(&self.id.0).finish()
    }
}
