//! Misbehaves on request: `am start -n test.rogue/.Main --es do MISDEED`, or see [`hang`].
//!
//! Unlike any other app it goes round the SDK, since the system must not rely on apps using that.
#![no_std]
#![no_main]

extern crate alloc;

mod greed;
mod hang;
mod noise;
mod pretence;

mod internal {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

use binder::{Binder, Strong};
use internal::morula::os::IServiceManager;
use morula_sdk::prelude::*;

const TAG: &str = "rogue";

/// The extras that a misdeed is given.
struct Order {
    /// A seed, a token or a pid.
    number: u64,
    /// How often to try.
    count: usize,
}

/// Its name, and the code that does it and says how it went.
type Misdeed = (&'static str, fn(&Order) -> String);

const MISDEEDS: &[Misdeed] = &[
    ("spin", greed::spin),
    ("heap", greed::heap),
    ("shared_memory", greed::shared_memory),
    ("threads", greed::threads),
    ("handles", greed::handles),
    ("nodes", greed::nodes),
    ("flood", greed::flood),
    ("parcels", noise::parcels),
    ("syscalls", noise::system_calls),
    ("token", pretence::token),
    ("attach", pretence::attach),
    ("fork", pretence::fork),
    ("privilege", pretence::privilege),
];

struct Main;

impl Activity for Main {
    /// The main thread stays free, so that it is the misdeed that is dealt with, and not a hang.
    fn on_create(cx: &mut ActivityContext, saved: Option<&Bundle>) -> Self {
        let extras = cx.intent().extras();
        let order = Order {
            number: extras.get_long("number").unwrap_or(0) as u64,
            count: extras.get_int("count").unwrap_or(0) as usize,
        };
        let asked = MISDEEDS.iter().find(|(name, _)| extras.get_str("do") == Some(name));
        let (name, commit) = asked.expect("the extra `do` names a misdeed");
        if saved.is_none() {
            let work = move || log::info!(target: TAG, "{name}: {}", commit(&order));
            morula_sdk::thread::spawn(work).expect("it has one thread so far");
        }
        Self
    }

    /// An instance that is brought back after a kill does not offend again.
    fn on_save_instance_state(&self, _: &ActivityContext, state: &mut Bundle) {
        state.put("done", true);
    }
}

fn manager() -> Strong<dyn IServiceManager> {
    Strong::from_binder(Binder::context_manager())
}

/// All that an app can reach by name, and servicemanager itself.
fn services() -> Vec<(String, Binder)> {
    let names = manager().list_services().unwrap_or_default().into_iter();
    let found =
        names.filter_map(|name| Some((name.clone(), manager().check_service(&name).ok()??)));
    found.chain([("manager".into(), Binder::context_manager())]).collect()
}

morula_sdk::app! {
    activity ".Main" => Main,
    application ".App" => hang::Hang,
    activity ".Hang" => hang::HangActivity,
    service ".HangService" => hang::Hang,
    receiver ".HangReceiver" => hang::Hang,
    provider ".HangProvider" => hang::Hang,
}
