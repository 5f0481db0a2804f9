//! The app that this process runs: loading its code, and calling it.

use crate::host::HOST;
use alloc::{boxed::Box, sync::Arc};
use binder::{Deserialize, Parcel, Serialize, Strong};
use core::fmt;
use morula_api::abi::{Answer, App, Callback, Entry, Host, InstanceId, Lent, Sink};
use morula_api::interfaces::app::IActivityManager;
use morula_api::{Binding, ComponentName, Configuration};
use once_cell::race::OnceBox;
use rt::sync::Mutex;
use sys::{Handle, log::Level, trace::Phase};

/// What a process that crashes exits with.
const CRASHED: u8 = 101;

static MANAGER: OnceBox<Strong<dyn IActivityManager>> = OnceBox::new();
static BOUND: OnceBox<Bound> = OnceBox::new();

pub struct Bound {
    pub package: Arc<str>,
    pub configuration: Mutex<Configuration>,
    app: &'static App,
}

pub fn connect(manager: Strong<dyn IActivityManager>) -> &'static Strong<dyn IActivityManager> {
    MANAGER.get_or_init(|| Box::new(manager))
}

pub fn manager() -> &'static Strong<dyn IActivityManager> {
    MANAGER.get().expect("a process connects before it does anything else")
}

pub fn bound() -> &'static Bound {
    BOUND.get().expect("the system binds a process before it gives it any work")
}

/// Android's `handleBindApplication`.
pub fn bind(binding: &Binding) {
    let Binding { package, configuration, .. } = binding;
    let _span = rt::trace::span("bindApplication");
    sys::mark(Phase::Load);
    let app = load(binding);
    let configuration = Mutex::new(configuration.clone());
    BOUND.get_or_init(|| Box::new(Bound { package: package.clone(), configuration, app }));

    if !binding.providers.is_empty() {
        sys::mark(Phase::Providers);
        binding.providers.iter().for_each(crate::components::install_provider);
    }
    sys::mark(Phase::ApplicationCreate);
    let _span = rt::trace::span("Application.onCreate");
    log(package, "Application.onCreate");
    if let Some(class) = &binding.application {
        create(Callback::APPLICATION_CREATE, InstanceId::APPLICATION, class, |_| Ok(()));
    }
}

fn load(Binding { package, file, code_offset, .. }: &Binding) -> &'static App {
    let entry = sys::load_elf(Handle(file.handle()), *code_offset as usize)
        .unwrap_or_else(|error| crash(format_args!("Cannot load the code of {package}: {error}")));
    // SAFETY: an app's entry point is an `Entry`. One that is not can harm only this process, which
    // has nothing but the app's own rights.
    let app = unsafe { core::mem::transmute::<usize, Entry>(entry) }(&HOST);
    if app.host_size > size_of::<Host>() {
        crash(format_args!("{package} was built for a newer system"));
    }
    app
}

/// Takes note of the configuration. If it is new, all are told but the activities.
pub fn configure(new: &Configuration) {
    let mut configuration = bound().configuration.lock();
    if *configuration == *new {
        return;
    }
    *configuration = new.clone();
    drop(configuration);
    log(&bound().package, "Application.onConfigurationChanged");
    let callback = Callback::APPLICATION_CONFIGURATION_CHANGED;
    call_with(callback, InstanceId::APPLICATION, |args| args.write(new));
    let (services, providers) =
        (Callback::SERVICE_CONFIGURATION_CHANGED, Callback::PROVIDER_CONFIGURATION_CHANGED);
    crate::components::tell_all(services, providers, new);
}

/// Has the app make an instance of `class`. Main thread only, as are the calls below.
pub fn create(
    callback: Callback,
    id: InstanceId,
    class: &ComponentName,
    rest: impl FnOnce(&mut Parcel) -> binder::Result<()>,
) -> Answer {
    let answer = call_with(callback, id, |args| args.write(class).and_then(|()| rest(args)));
    if answer == Answer::NO_SUCH_CLASS {
        crash(format_args!(
            "The manifest declares {class}, but the code's `app!` does not list it"
        ));
    }
    answer
}

/// Runs a callback that has no arguments.
pub fn call(callback: Callback, id: InstanceId) -> Answer {
    (bound().app.call)(callback, id, Lent::EMPTY, Sink::new(&mut |_| {}))
}

/// Runs a callback with the arguments that `write` writes.
pub fn call_with(
    callback: Callback,
    id: InstanceId,
    write: impl FnOnce(&mut Parcel) -> binder::Result<()>,
) -> Answer {
    let mut args = Parcel::new();
    write(&mut args).unwrap_or_else(|error| bad_parcel(callback, error));
    (bound().app.call)(callback, id, (&args).into(), Sink::new(&mut |_| {}))
}

/// Runs a callback that has no arguments. If it has a result, that replaces `result`.
pub fn call_for<T: Deserialize>(callback: Callback, id: InstanceId, result: &mut T) -> Answer {
    exchange(callback, id, Lent::EMPTY, result)
}

/// Runs a callback that has one argument, and perhaps a result.
pub fn call_with_for<T: Deserialize>(
    callback: Callback,
    id: InstanceId,
    argument: &impl Serialize,
    result: &mut T,
) -> Answer {
    let args = Parcel::of(argument).unwrap_or_else(|error| bad_parcel(callback, error));
    exchange(callback, id, (&args).into(), result)
}

fn exchange<T: Deserialize>(
    callback: Callback,
    id: InstanceId,
    args: Lent,
    result: &mut T,
) -> Answer {
    let mut take = |mut given: binder::Reader| {
        *result = given.read().unwrap_or_else(|error| bad_parcel(callback, error));
    };
    (bound().app.call)(callback, id, args, Sink::new(&mut take))
}

#[cold]
fn bad_parcel(callback: Callback, error: binder::Error) -> ! {
    crash(format_args!("Cannot pass the values of callback {:#x}: {error}", callback.0))
}

/// Logs a lifecycle callback that is about to run. Its tag is whose it is.
pub fn log(component: &str, callback: &str) {
    sys::log_write(Level::Info, component.as_bytes(), callback.as_bytes());
}

/// Says why, and ends the process.
#[cold]
pub fn crash(why: fmt::Arguments) -> ! {
    let tag = BOUND.get().map_or("framework", |it| &it.package);
    rt::logger::write(Level::Fatal, tag, why);
    rt::backtrace::log(tag);
    sys::exit(CRASHED)
}
