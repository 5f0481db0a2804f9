//! Starting a service, and binding to one.

use super::MANAGER;
use crate::content::typed;
use crate::listeners::Listener;
use crate::{BindFlags, ComponentError, ComponentName, ConnectionEvent, Context, Intent};

/// Keeps a client bound to a service, until this is dropped.
#[derive(Debug)]
#[must_use = "dropping this unbinds"]
pub struct ServiceConnection(Listener);

impl Drop for ServiceConnection {
    fn drop(&mut self) {
        let _ = MANAGER.get().unbind_service(self.0.0);
    }
}

/// Services. An intent for one has to name its class, or at least its package.
impl Context {
    /// Starts a service, and its process if need be. Returns which service that is.
    pub fn start_service(&self, intent: &Intent) -> Result<ComponentName, ComponentError> {
        Ok(MANAGER.get().start_service(&typed(intent), false)?)
    }

    /// Starts a service that has to call
    /// [`start_foreground`](crate::ServiceContext::start_foreground) within 30 seconds.
    pub fn start_foreground_service(
        &self,
        intent: &Intent,
    ) -> Result<ComponentName, ComponentError> {
        Ok(MANAGER.get().start_service(&typed(intent), true)?)
    }

    /// Stops a service, however often it was started. Returns whether it was running.
    pub fn stop_service(&self, intent: &Intent) -> Result<bool, ComponentError> {
        Ok(MANAGER.get().stop_service(&typed(intent))?)
    }

    /// Binds to a service. `on_event` runs on the main thread, as the service comes and goes.
    pub fn bind_service(
        &self,
        intent: &Intent,
        flags: BindFlags,
        on_event: impl FnMut(ConnectionEvent) + Send + 'static,
    ) -> Result<ServiceConnection, ComponentError> {
        let listener = Listener::new(on_event);
        MANAGER.get().bind_service(listener.0, &typed(intent), flags.bits() as i32)?;
        Ok(ServiceConnection(listener))
    }
}
