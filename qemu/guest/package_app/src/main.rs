//! The code of the packages that the tests make, each with a manifest and a key of its own.
#![no_std]
#![no_main]

use core::fmt::Display;
use morula_sdk::prelude::*;

/// Does what the extra `do` says, and logs how that went.
struct Probe;

impl Activity for Probe {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let order = cx.intent().extras().get_str("do").unwrap_or("version");
        log::info!("answer: {}", answer(cx, &order.split(' ').collect::<Vec<_>>()));
        Self
    }
}

fn answer(cx: &Context, order: &[&str]) -> String {
    let own = cx.application_info(cx.package_name()).unwrap().unwrap();
    let name = |text: &str| text.parse::<ComponentName>().unwrap();
    match *order {
        ["version"] => own.version_code.to_string(),
        ["holds", permission] => cx.has_permission(own.uid, permission).unwrap().to_string(),
        ["start", activity] => outcome(cx.start_activity(Intent::explicit(name(activity)))),
        ["ask", action] => outcome(cx.start_activity(Intent::new().with_action(action))),
        ["disable", component] => outcome(cx.set_component_enabled(&name(component), false)),
        _ => panic!("no such order: {order:?}"),
    }
}

fn outcome<T>(result: Result<T, impl Display>) -> String {
    result.map_or_else(|error| error.to_string(), |_| "done".into())
}

struct Plain;

impl Activity for Plain {
    fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        Self
    }
}

morula_sdk::app! {
    activity ".Probe" => Probe,
    activity ".Plain" => Plain,
}
