//! Services: work without a screen, and interfaces for other apps.

mod client;
mod context;

pub use client::ServiceConnection;
pub use context::{ServiceContext, ServiceHandle};

use crate::classes::{Class, Instance};
use crate::context::SystemService;
use crate::{Configuration, Intent, Start, StartMode, TrimLevel};
use alloc::boxed::Box;
use binder::{Binder, Parcel, Reader};
use morula_api::abi::{Answer, Callback, Sink};
use morula_api::interfaces::app::{IActiveServices, i_active_services};
use morula_api::{ServiceCommand, ServiceReport};

static MANAGER: SystemService<dyn IActiveServices> = SystemService::new(i_active_services::SERVICE);

/// What a `<service>` names. It lives while it is started, or has a client that bound with
/// [`AUTO_CREATE`](crate::BindFlags::AUTO_CREATE). Its callbacks run on the main thread.
///
/// ```
/// # use morula_sdk::{Start, StartMode, prelude::*};
/// struct Upload;
///
/// impl Service for Upload {
///     fn on_create(_: &ServiceContext) -> Self {
///         Self
///     }
///
///     fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
///         log::info!("uploading {:?}", start.intent);
///         cx.stop_self_result(start.id);
///         StartMode::RedeliverIntent
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait Service: Sized + 'static {
    /// Makes the instance.
    fn on_create(cx: &ServiceContext) -> Self;

    /// It has been started, perhaps once more. Returns what is to happen if its process is killed.
    fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
        StartMode::Sticky
    }

    /// Returns the interface for all clients that bind with an intent equal to this one. Their
    /// calls arrive on binder threads.
    fn on_bind(&mut self, cx: &ServiceContext, intent: &Intent) -> Option<Binder> {
        None
    }

    /// The last of those clients has gone. Returns whether to be told when the next one comes.
    fn on_unbind(&mut self, cx: &ServiceContext, intent: &Intent) -> bool {
        false
    }

    /// That next client has come.
    fn on_rebind(&mut self, cx: &ServiceContext, intent: &Intent) {}

    /// It is started, and the user has removed the task of its app that `root` began.
    fn on_task_removed(&mut self, cx: &ServiceContext, root: &Intent) {}

    /// The device's configuration has changed.
    fn on_configuration_changed(&mut self, cx: &ServiceContext, configuration: &Configuration) {}

    /// The process should give back what memory it can.
    fn on_trim_memory(&mut self, cx: &ServiceContext, level: TrimLevel) {}

    /// Nothing needs it any more.
    fn on_destroy(&mut self, cx: &ServiceContext) {}
}

struct Hosted<S> {
    service: S,
    cx: ServiceContext,
}

/// The entry of [`app!`](crate::app) for a service.
pub const fn class<S: Service>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::SERVICE_CREATE,
        create: |id, name, _| {
            let cx = ServiceContext::new(id, name);
            Ok(Box::new(Hosted { service: S::on_create(&cx), cx }))
        },
    }
}

impl<S: Service> Hosted<S> {
    fn run(&mut self, command: ServiceCommand) -> ServiceReport {
        let Self { service, cx } = self;
        match command {
            ServiceCommand::Start(start) => {
                return ServiceReport::Started(service.on_start_command(cx, start));
            }
            ServiceCommand::Bind(intent) => {
                return ServiceReport::Bound(service.on_bind(cx, &intent));
            }
            ServiceCommand::Unbind(intent) => {
                return ServiceReport::Unbound { wants_rebind: service.on_unbind(cx, &intent) };
            }
            ServiceCommand::Rebind(intent) => service.on_rebind(cx, &intent),
            ServiceCommand::TaskRemoved(root) => service.on_task_removed(cx, &root),
            ServiceCommand::Create(_) | ServiceCommand::Destroy => {}
        }
        ServiceReport::Done
    }
}

impl<S: Service> Instance for Hosted<S> {
    fn call(
        &mut self,
        callback: Callback,
        args: &mut Reader,
        result: Sink,
    ) -> binder::Result<Answer> {
        match callback {
            Callback::SERVICE_CREATE => {}
            Callback::SERVICE_COMMAND => result.put(&Parcel::of(&self.run(args.read()?))?),
            Callback::SERVICE_CONFIGURATION_CHANGED => {
                self.service.on_configuration_changed(&self.cx, &args.read()?);
            }
            Callback::SERVICE_TRIM_MEMORY => {
                self.service.on_trim_memory(&self.cx, TrimLevel(args.read()?));
            }
            Callback::SERVICE_DESTROY => self.service.on_destroy(&self.cx),
            _ => return Ok(Answer::UNKNOWN),
        }
        Ok(Answer::DONE)
    }
}
