//! The object that stands for an app's process.

use crate::classes::{Class, Instance};
use crate::{Configuration, Context, TrimLevel};
use alloc::boxed::Box;
use binder::Reader;
use morula_api::abi::{Answer, Callback, Sink};

/// What `<application android:name>` names. Each process of the app has one, until it dies.
#[allow(unused_variables)]
pub trait Application: Sized + 'static {
    /// The process has started. This comes before any activity, service or receiver is created.
    fn on_create(cx: &Context) -> Self;

    /// The device's configuration has changed.
    fn on_configuration_changed(&mut self, cx: &Context, configuration: &Configuration) {}

    /// The process should give back what memory it can.
    fn on_trim_memory(&mut self, cx: &Context, level: TrimLevel) {}
}

struct Hosted<A>(A);

/// The entry of [`app!`](crate::app) for the application.
pub const fn class<A: Application>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::APPLICATION_CREATE,
        create: |_, _, _| Ok(Box::new(Hosted(A::on_create(&Context::new())))),
    }
}

impl<A: Application> Instance for Hosted<A> {
    fn call(&mut self, callback: Callback, args: &mut Reader, _: Sink) -> binder::Result<Answer> {
        let cx = &Context::new();
        match callback {
            Callback::APPLICATION_CREATE => {}
            Callback::APPLICATION_CONFIGURATION_CHANGED => {
                self.0.on_configuration_changed(cx, &args.read()?);
            }
            Callback::APPLICATION_TRIM_MEMORY => self.0.on_trim_memory(cx, TrimLevel(args.read()?)),
            _ => return Ok(Answer::UNKNOWN),
        }
        Ok(Answer::DONE)
    }
}
