//! What a service can do, and the way back to it from outside its callbacks.

use super::{Hosted, MANAGER, Service};
use crate::{ComponentError, ComponentName, Context, Handler, StartId, classes};
use core::{fmt, marker::PhantomData, ops::Deref, time::Duration};
use morula_api::abi::{Callback, InstanceId};

/// One service's own [`Context`]. Any thread may use a clone.
#[derive(Clone, Debug)]
pub struct ServiceContext {
    app: Context,
    id: InstanceId,
    name: ComponentName,
}

impl Deref for ServiceContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.app
    }
}

impl ServiceContext {
    pub(super) fn new(id: InstanceId, name: ComponentName) -> Self {
        Self { app: Context::new(), id, name }
    }

    fn token(&self) -> i64 {
        self.id.0 as i64
    }

    /// The service's package and class.
    pub fn component_name(&self) -> &ComponentName {
        &self.name
    }

    /// The way back to this service, which is an `S`, from another thread or a later time.
    pub fn handle<S: Service>(&self) -> ServiceHandle<S> {
        ServiceHandle { id: self.id, handler: Handler::main(), service: PhantomData }
    }

    /// Ends its being started. It lives on while a client keeps it.
    pub fn stop_self(&self) {
        self.stop_self_result(StartId(0));
    }

    /// Says that the starts up to `start` are done, and stops unless there has been a later one.
    /// Returns whether it has stopped.
    pub fn stop_self_result(&self, start: StartId) -> bool {
        MANAGER.get().stop_self(self.token(), start.0 as i32) == Ok(true)
    }

    /// Puts its process among the last to be killed. The app needs
    /// [`FOREGROUND_SERVICE`](crate::permission::FOREGROUND_SERVICE).
    pub fn start_foreground(&self) -> Result<(), ComponentError> {
        Ok(MANAGER.get().set_foreground(self.token(), true)?)
    }

    /// Undoes [`start_foreground`](Self::start_foreground).
    pub fn stop_foreground(&self) {
        // Leaving needs no permission, and a service that is gone has left.
        let _ = MANAGER.get().set_foreground(self.token(), false);
    }
}

/// Runs closures on the main thread with a service, unless that has been destroyed by then. Any
/// thread may hold one.
pub struct ServiceHandle<S> {
    id: InstanceId,
    handler: Handler,
    service: PhantomData<fn(S)>,
}

impl<S: Service> ServiceHandle<S> {
    /// Queues `work`.
    pub fn post(&self, work: impl FnOnce(&mut S, &ServiceContext) + Send + 'static) {
        self.post_delayed(Duration::ZERO, work);
    }

    /// Queues `work` to run after `delay`.
    pub fn post_delayed(
        &self,
        delay: Duration,
        work: impl FnOnce(&mut S, &ServiceContext) + Send + 'static,
    ) {
        let id = self.id;
        self.handler.post_delayed(delay, move || {
            classes::with_instance(Callback::SERVICE_CREATE, id, |hosted: &mut Hosted<S>| {
                work(&mut hosted.service, &hosted.cx);
            });
        });
    }

    /// Drops all that this handle and its clones have posted and that has not yet run.
    pub fn remove_all(&self) {
        self.handler.remove_all();
    }
}

impl<S> Clone for ServiceHandle<S> {
    fn clone(&self) -> Self {
        Self { handler: self.handler.clone(), ..*self }
    }
}

impl<S> fmt::Debug for ServiceHandle<S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("ServiceHandle").field(&self.id.0).finish()
    }
}
