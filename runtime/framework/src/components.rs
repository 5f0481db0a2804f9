//! The process's services, receivers and providers, and the listeners that it has registered.

use crate::process::{self, call, call_for, call_with};
use alloc::{boxed::Box, collections::BTreeMap, string::String, string::ToString};
use binder::{Interface, Serialize, Status, Strong};
use morula_api::abi::{Answer, Callback, InstanceId};
use morula_api::interfaces::app::{IActiveServices, IBroadcasts, i_active_services, i_broadcasts};
use morula_api::interfaces::content::{IContentProvider, IContentService, i_content_service};
use morula_api::{ComponentName, ConnectionEvent, Delivery, ServiceCommand, ServiceReport, Uri};
use once_cell::race::OnceBox;
use rt::sync::Mutex;
use sys::trace::Phase;

/// Each running service's tag in the log. Only the main thread uses it.
static SERVICES: Mutex<BTreeMap<InstanceId, String>> = Mutex::new(BTreeMap::new());
/// How many providers have been created.
static PROVIDERS: Mutex<u64> = Mutex::new(0);

static ACTIVE_SERVICES: Manager<dyn IActiveServices> = Manager::new(i_active_services::SERVICE);
static BROADCASTS: Manager<dyn IBroadcasts> = Manager::new(i_broadcasts::SERVICE);
static CONTENT: Manager<dyn IContentService> = Manager::new(i_content_service::SERVICE);

/// A service of system_server's, looked up on first use.
struct Manager<I: ?Sized>(&'static str, OnceBox<Strong<I>>);

impl<I: Interface + ?Sized> Manager<I> {
    const fn new(name: &'static str) -> Self {
        Self(name, OnceBox::new())
    }

    /// The system waits for what it is told here, so a process that cannot tell it is of no use.
    fn tell(&self, news: impl FnOnce(&I) -> Result<(), Status>) {
        let find = || servicemanager::wait(self.0).map(|it| Box::new(Strong::from_binder(it)));
        if let Err(status) = self.1.get_or_try_init(find).and_then(|manager| news(manager)) {
            process::crash(format_args!("Cannot answer the {} service: {status}", self.0));
        }
    }
}

/// Runs a service's callback, and reports what it returned.
pub fn run_service(id: InstanceId, command: &ServiceCommand) {
    let mut services = SERVICES.lock();
    if let ServiceCommand::Create(class) = command {
        sys::mark(Phase::Service);
        services.insert(id, class.to_string());
    }
    services.get(&id).into_iter().for_each(|tag| process::log(tag, command.name()));
    let span = rt::trace::span(command.name());
    let mut report = ServiceReport::Done;
    match command {
        ServiceCommand::Create(class) => {
            process::create(Callback::SERVICE_CREATE, id, class, |_| Ok(()));
        }
        ServiceCommand::Destroy => {
            call(Callback::SERVICE_DESTROY, id);
            services.remove(&id);
        }
        _ => _ = process::call_with_for(Callback::SERVICE_COMMAND, id, command, &mut report),
    }
    drop(span);
    ACTIVE_SERVICES.tell(|manager| manager.report_service(&report));
}

/// Runs a receiver of the manifest. The app itself says when it has finished.
pub fn run_receiver(class: &ComponentName, delivery: &Delivery) {
    sys::mark(Phase::Receive);
    let _span = rt::trace::span("onReceive");
    process::log(&class.to_string(), "onReceive");
    let id = InstanceId(delivery.serial);
    process::create(Callback::RECEIVER_CREATE, id, class, |args| args.write(delivery));
    call(Callback::RECEIVER_RELEASE, id);
}

/// Creates a provider and publishes it, so that those created after it can use it.
pub fn install_provider(class: &ComponentName) {
    let _span = rt::trace::span("ContentProvider.onCreate");
    process::log(&class.to_string(), "onCreate");
    let mut count = PROVIDERS.lock();
    *count += 1;
    let (id, mut interface) = (InstanceId(*count), None::<Strong<dyn IContentProvider>>);
    process::create(Callback::PROVIDER_CREATE, id, class, |_| Ok(()));
    call_for(Callback::PROVIDER_GET_INTERFACE, id, &mut interface);
    if let Some(interface) = interface {
        CONTENT.tell(|manager| manager.publish_provider(class, &interface));
    }
}

/// Runs one callback of every service, and another of every provider.
pub fn tell_all(of_services: Callback, of_providers: Callback, news: &impl Serialize) {
    let tell = |callback, id| _ = call_with(callback, id, |args| args.write(news));
    SERVICES.lock().keys().for_each(|&id| tell(of_services, id));
    (1..=*PROVIDERS.lock()).for_each(|id| tell(of_providers, InstanceId(id)));
}

pub fn deliver_connection(listener: InstanceId, service: &ComponentName, event: &ConnectionEvent) {
    call_with(Callback::LISTENER, listener, |args| args.write(event).and(args.write(service)));
}

pub fn deliver_broadcast(listener: InstanceId, delivery: &Delivery) {
    // The receiver may have been unregistered while this was on its way.
    if call_with(Callback::LISTENER, listener, |args| args.write(delivery)) == Answer::UNKNOWN {
        BROADCASTS.tell(|manager| manager.finish_receiver(delivery.serial as i64, None, false));
    }
}

pub fn deliver_change(listener: InstanceId, uri: &Uri, receipt: i32) {
    call_with(Callback::LISTENER, listener, |args| args.write(uri));
    CONTENT.tell(|manager| manager.change_handled(receipt));
}
