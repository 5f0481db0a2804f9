//! The apps that the tests use.

mod control;
pub mod provider;
pub mod receiver;
pub mod service;

use crate::aidl::test::components::{IJournal, Order};
use morula_sdk::binder::Strong;
use morula_sdk::{ConnectionEvent, IntentFilter, RegisteredReceiver, Senders, action, prelude::*};

fn journal(cx: &Context) -> Option<Strong<dyn IJournal>> {
    let uri = Uri::parse("content://test.journal");
    let client = cx.content_resolver().acquire_unstable_client(&uri).ok()?;
    let answer = client.call(&uri, "get", None, &Bundle::new()).ok()?;
    answer.get_binder("it").cloned().map(Strong::from_binder)
}

/// Notes a callback, as `one.service` for a service of `test.one`, and returns the tests' order.
fn note(cx: &Context, kind: &str, what: &str) -> Order {
    let who = format!("{}.{kind}", cx.package_name().trim_start_matches("test."));
    match journal(cx).and_then(|journal| journal.note(&who, what).ok()).unwrap_or(Order::NONE) {
        Order::EXIT => sys::exit(0),
        Order::CRASH => panic!("as ordered"),
        order => order,
    }
}

pub fn describe(event: &ConnectionEvent) -> String {
    match event {
        ConnectionEvent::Connected(_) => "Connected".into(),
        other => format!("{other:?}"),
    }
}

pub struct App(#[expect(dead_code, reason = "it is only kept")] Option<RegisteredReceiver>);

impl Application for App {
    fn on_create(cx: &Context) -> Self {
        note(cx, "start", "application");
        let actions = [action::SCREEN_ON, action::SCREEN_OFF, action::CONFIGURATION_CHANGED];
        let (filter, cx) =
            (actions.into_iter().fold(IntentFilter::new(), IntentFilter::with_action), *cx);
        let log = move |broadcast| receiver::Logging::on_receive(&cx, broadcast);
        Self(cx.register_receiver(&filter, &Senders::OwnApp, log).ok())
    }
}

pub struct Screen;

impl Activity for Screen {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        note(cx, "activity", cx.component_name().short_class());
        if !cx.intent().extras().contains("stay") {
            cx.finish();
        }
        Self
    }
}
