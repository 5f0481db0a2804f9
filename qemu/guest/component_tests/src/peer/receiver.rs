//! A peer's receivers.

use super::note;
use crate::aidl::test::components::Order;
use morula_sdk::{extra, prelude::*, thread};

/// Notes its class, and adds its package to the result's data.
pub struct Noting;

impl BroadcastReceiver for Noting {
    fn on_receive(cx: &Context, mut broadcast: Broadcast) {
        let order = note(cx, "receiver", broadcast.intent().component().unwrap().short_class());
        let result = broadcast.result_mut();
        let so_far = result.data.as_deref().unwrap_or_default();
        result.data = Some(format!("{so_far}[{}]", cx.package_name()).into());
        match order {
            Order::ABORT => broadcast.abort(),
            Order::SWAP_EXTRAS => {
                result.code += 1;
                result.extras.remove("old");
                result.extras.put("new", true);
            }
            Order::LATER => {
                let cx = *cx;
                let finish = move || {
                    note(&cx, "receiver", "later");
                    broadcast.result_mut().code = 99;
                };
                thread::spawn(finish).unwrap();
            }
            _ => {}
        }
    }
}

/// Logs the system's broadcasts, for the tests that are run from the shell.
pub struct Logging;

impl BroadcastReceiver for Logging {
    fn on_receive(cx: &Context, broadcast: Broadcast) {
        let intent = broadcast.intent();
        let action = intent.action().unwrap().trim_start_matches("android.intent.action.");
        let about = intent.data().map_or("", Uri::as_str);
        let replacing = if intent.extras().contains(extra::REPLACING) { " replacing" } else { "" };
        log::info!("{} heard {action}({about}{replacing})", cx.package_name());
    }
}

pub struct Deaf;

impl BroadcastReceiver for Deaf {
    fn on_receive(_: &Context, _: Broadcast) {}
}
