//! An app's own tests, which `am instrument` runs inside its process.

use crate::activity::monitor::Watch;
use crate::classes::{Class, Instance};
use crate::context::activity_manager;
use crate::sync::{Condvar, Mutex};
use crate::{Activity, ActivityContext, ActivityHandle, ActivityMonitor, Bundle, Context, Handler};
use crate::{ComponentName, Intent, IntentFilter, Looper, ResultCode, StartError, thread};
use alloc::{boxed::Box, format, string::String, sync::Arc, vec::Vec};
use binder::Reader;
use core::{ops::Deref, time::Duration};
use morula_api::abi::{Answer, Callback, Sink};

/// Longer than the system gives a launch.
const LAUNCH_PATIENCE: Duration = Duration::from_secs(25);

/// What an `<instrumentation>` names. Its `android:targetPackage` is the app's own.
///
/// ```no_run
/// # use morula_sdk::{prelude::*, *};
/// # struct Main;
/// # impl Activity for Main { fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self { Self } }
/// struct Tests;
///
/// impl Instrumentation for Tests {
///     fn on_start(cx: &InstrumentationContext) -> (ResultCode, Bundle) {
///         cx.run_tests(&[("main_stays_open", |cx| {
///             let intent = Intent::explicit(ComponentName::new(cx.package_name(), ".Main"));
///             let main = cx.start_activity_sync::<Main>(intent)?;
///             match cx.on_activity(&main, |_, cx| cx.is_finishing()) {
///                 Some(false) => Ok(()),
///                 _ => Err("it has finished".into()),
///             }
///         })])
///     }
/// }
/// ```
pub trait Instrumentation: 'static {
    /// Runs on a thread of its own, after the application was created. Returns what
    /// `am instrument` prints, which fails unless the code is [`ResultCode::OK`].
    fn on_start(cx: &InstrumentationContext) -> (ResultCode, Bundle);
}

/// A test's name, and the test. One that panics ends the process, and so the run.
pub type Test =
    (&'static str, fn(&InstrumentationContext) -> Result<(), Box<dyn core::error::Error>>);

/// The [`Context`] of a run of tests. Its methods that wait must not be called on the main thread.
#[derive(Debug)]
pub struct InstrumentationContext {
    app: Context,
    arguments: Bundle,
}

impl Deref for InstrumentationContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.app
    }
}

impl InstrumentationContext {
    /// The text of each `-e NAME VALUE`.
    pub fn arguments(&self) -> &Bundle {
        &self.arguments
    }

    /// Has `am instrument` print progress. Without `-r`, it prints only the text under `stream`.
    pub fn send_status(&self, code: i32, status: &Bundle) {
        if let Err(error) = activity_manager().send_instrumentation_status(code, status) {
            log::warn!("A status was not sent: {error}");
        }
    }

    /// Runs the tests whose names contain `-e filter TEXT`, or all, and reports on each with the
    /// codes of Android's JUnit runner.
    pub fn run_tests(&self, tests: &[Test]) -> (ResultCode, Bundle) {
        let filter = self.arguments.get_str("filter").unwrap_or_default();
        let chosen: Vec<_> = tests.iter().filter(|(name, _)| name.contains(filter)).collect();
        let mut failures = 0;
        for ((name, test), current) in chosen.iter().zip(1..) {
            let status = Bundle::new().with("test", *name).with("current", current);
            let status = status.with("numtests", chosen.len() as i32);
            self.send_status(1, &status.clone().with("stream", format!("{name} ... ")));
            match test(self) {
                Ok(()) => self.send_status(0, &status.with("stream", "ok\n")),
                Err(error) => {
                    failures += 1;
                    self.send_status(-2, &status.with("stream", format!("FAILED: {error}\n")));
                }
            }
        }
        let (code, summary): (_, String) = match (chosen.len(), failures) {
            (0, _) => (ResultCode::CANCELED, "No test was chosen\n".into()),
            (run, 0) => (ResultCode::OK, format!("OK ({run} tests)\n")),
            (run, _) => (
                ResultCode::CANCELED,
                format!("FAILURES!!!\nTests run: {run},  Failures: {failures}\n"),
            ),
        };
        (code, Bundle::new().with("stream", summary))
    }

    /// Runs `work` on the main thread, and waits for its result.
    pub fn run_on_main_sync<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> T {
        wait(|give| drop(Handler::main().post(move || give(work()))))
    }

    /// Runs `work` on the main thread with an activity, and waits. Gives `None` if it is destroyed.
    pub fn on_activity<A: Activity, T: Send + 'static>(
        &self,
        activity: &ActivityHandle<A>,
        work: impl FnOnce(&mut A, &mut ActivityContext) -> T + Send + 'static,
    ) -> Option<T> {
        let activity = activity.clone();
        self.run_on_main_sync(move || activity.with(work))
    }

    /// Waits until the main thread has run out of work that is due.
    pub fn wait_for_idle_sync(&self) {
        wait(|give| {
            let mut give = Some(give);
            Looper::main().add_idle_handler(move || {
                give.take().into_iter().for_each(|give| give(()));
                false
            });
            Handler::main().post(|| {});
        });
    }

    /// Starts an activity of this process, which is an `A`, and waits until it is up.
    pub fn start_activity_sync<A: Activity>(
        &self,
        intent: Intent,
    ) -> Result<ActivityHandle<A>, StartError> {
        let monitor = ActivityMonitor::add(Watch::Type(core::any::TypeId::of::<A>()));
        self.start_activity(intent)?;
        let activity = monitor.wait_for_activity(LAUNCH_PATIENCE).ok_or(StartError::Aborted)?;
        self.wait_for_idle_sync();
        Ok(activity)
    }

    /// Watches for starts, by this process, of the activity `class`. A leading dot is relative.
    pub fn monitor_class(&self, class: &str) -> ActivityMonitor {
        ActivityMonitor::add(Watch::Class(ComponentName::new(self.package_name(), class)))
    }

    /// Watches for starts, by this process, with an intent that `filter` takes.
    pub fn monitor_intents(&self, filter: IntentFilter) -> ActivityMonitor {
        ActivityMonitor::add(Watch::Intents(filter))
    }
}

/// Sleeps until the closure that `ask` is given has been called, and returns its argument.
fn wait<T: Send + 'static>(ask: impl FnOnce(Box<dyn FnOnce(T) + Send>)) -> T {
    assert!(!Looper::main().is_current_thread(), "the main thread cannot wait for itself");
    let shared = Arc::new((Mutex::new(None), Condvar::new()));
    let giver = shared.clone();
    ask(Box::new(move |value| {
        *giver.0.lock() = Some(value);
        giver.1.notify_one();
    }));
    let mut value = shared.1.wait_while(shared.0.lock(), |value| value.is_none());
    value.take().expect("the wait ends when there is a value")
}

/// The entry of [`app!`](crate::app) for an instrumentation.
pub const fn class<I: Instrumentation>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::INSTRUMENTATION_CREATE,
        create: |_, _, args| {
            let cx = InstrumentationContext { app: Context::new(), arguments: args.read()? };
            let runner = thread::spawn(move || {
                let (code, results) = I::on_start(&cx);
                let sent = activity_manager().finish_instrumentation(code.0, &results);
                sent.unwrap_or_else(|error| panic!("cannot send the tests' results: {error}"));
            });
            runner.unwrap_or_else(|error| panic!("cannot run the tests: {error}"));
            Ok(Box::new(Started))
        },
    }
}

/// The run is on its own thread, and gets no callbacks.
struct Started;

impl Instance for Started {
    fn call(&mut self, _: Callback, _: &mut Reader, _: Sink) -> binder::Result<Answer> {
        Ok(Answer::DONE)
    }
}
