//! An app's classes and their instances: where the framework's callbacks arrive.

use crate::{host, logger};
use alloc::{boxed::Box, vec::Vec};
use binder::Reader;
use core::any::Any;
use core::cell::{Cell, RefCell};
use morula_api::ComponentName;
use morula_api::abi::{Answer, App, Callback, Host, InstanceId, Lent, Sink, is_class};

/// Lists the types that stand for the classes in the manifest. An app has exactly one.
///
/// Each entry is the manifest's element, the `android:name` and the type. A name that starts with a
/// dot is relative to the package.
///
/// ```
/// # use morula_sdk::prelude::*;
/// # struct Notes;
/// # impl Application for Notes { fn on_create(_: &Context) -> Self { Self } }
/// # struct List;
/// # impl Activity for List { fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self { Self } }
/// morula_sdk::app! {
///     application ".Notes" => Notes,
///     activity ".List" => List,
/// }
/// ```
#[macro_export]
macro_rules! app {
    ($($kind:ident $name:literal => $type:ty),* $(,)?) => {
        const _: () = {
            use $crate::__private as sdk;

            const LINES: &str = concat!($(stringify!($kind), " ", $name, "\n"),*);

            #[used]
            #[unsafe(link_section = ".morula.classes")]
            static DECLARED: [u8; LINES.len()] = sdk::bytes(LINES);

            #[unsafe(no_mangle)]
            extern "C" fn morula_app(host: &'static sdk::Host) -> &'static sdk::App {
                sdk::start(host, const { &[$(sdk::kinds::$kind::<$type>($name)),*] })
            }
        };
    };
}

/// `text` as an array.
pub const fn bytes<const LEN: usize>(text: &str) -> [u8; LEN] {
    *text.as_bytes().first_chunk().expect("the length is that of the text")
}

/// Makes an instance, from the arguments that follow the class's name.
type Create = fn(InstanceId, ComponentName, &mut Reader) -> binder::Result<Box<dyn Instance>>;

/// One entry of [`app!`]. An app links the code of only those kinds that it lists.
#[derive(Debug)]
pub struct Class {
    pub(crate) name: &'static str,
    pub(crate) creator: Callback,
    pub(crate) create: Create,
}

/// An object of the app's, with what the SDK keeps for it.
pub(crate) trait Instance: Any {
    /// Runs one of its kind's callbacks. The one that created it comes here too, with no arguments
    /// left, to be answered.
    fn call(
        &mut self,
        callback: Callback,
        args: &mut Reader,
        result: Sink,
    ) -> binder::Result<Answer>;
}

/// The creating callback and the number.
type Key = (u32, InstanceId);

struct Registry {
    classes: Cell<&'static [Class]>,
    /// Sorted.
    instances: RefCell<Vec<(Key, Box<dyn Instance>)>>,
}

// SAFETY: only the main thread uses it. The framework calls `start` and `call` there, and
// `with_instance` checks.
unsafe impl Sync for Registry {}

static REGISTRY: Registry =
    Registry { classes: Cell::new(&[]), instances: RefCell::new(Vec::new()) };

/// The body of the ELF's entry point.
pub fn start(host: &'static Host, classes: &'static [Class]) -> &'static App {
    host::install(host);
    logger::install();
    REGISTRY.classes.set(classes);
    &App { size: size_of::<App>(), host_size: size_of::<Host>(), call }
}

extern "C" fn call(callback: Callback, id: InstanceId, args: Lent, result: Sink) -> Answer {
    dispatch(callback, id, &mut args.reader(), result)
        .unwrap_or_else(|error| panic!("cannot run callback {:#x}: {error}", callback.0))
}

fn dispatch(
    callback: Callback,
    id: InstanceId,
    args: &mut Reader,
    result: Sink,
) -> binder::Result<Answer> {
    let key = (callback.creator().0, id);
    let mut instances = REGISTRY.instances.borrow_mut();
    let index = match instances.binary_search_by_key(&key, |(key, _)| *key) {
        Ok(index) => index,
        Err(index) if callback == callback.creator() => {
            let name = args.read()?;
            let mut classes = REGISTRY.classes.get().iter();
            let Some(class) = classes.find(|it| it.creator == callback && is_class(it.name, &name))
            else {
                return Ok(Answer::NO_SUCH_CLASS);
            };
            instances.insert(index, (key, (class.create)(id, name, args)?));
            index
        }
        Err(_) if callback == Callback::LISTENER => {
            drop(instances);
            return crate::listeners::deliver(id, args);
        }
        Err(_) => return Ok(Answer::UNKNOWN),
    };
    let answer = instances[index].1.call(callback, args, result);
    if callback.is_last() {
        instances.remove(index);
    }
    answer
}

/// Runs a callback that the framework knows nothing of, from a task of the main looper.
pub(crate) fn deliver(callback: Callback, id: InstanceId, args: &binder::Parcel) {
    call(callback, id, args.into(), Sink::new(&mut |_| {}));
}

/// Lends an instance, if it is still there, to a task of the main looper.
pub(crate) fn with_instance<I: Instance>(
    creator: Callback,
    id: InstanceId,
    work: impl FnOnce(&mut I),
) {
    assert!(crate::Looper::main().is_current_thread(), "instances live on the main thread");
    let mut instances = REGISTRY.instances.borrow_mut();
    if let Ok(index) = instances.binary_search_by_key(&(creator.0, id), |(key, _)| *key)
        && let Some(instance) = (&mut *instances[index].1 as &mut dyn Any).downcast_mut()
    {
        work(instance);
    }
}
