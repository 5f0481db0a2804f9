//! The home screen: it lists the apps, and starts the one that is chosen.
#![no_std]
#![no_main]

use core::time::Duration;
use morula_sdk::{ActivityInfo, extra, prelude::*};

/// Before an app that the shell has chosen is started, so that home has come to rest as it would
/// have before a tap.
const REST: Duration = Duration::from_millis(100);

struct Main;

impl Activity for Main {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        for ActivityInfo { component, .. } in entry_points(cx, Intent::launcher()) {
            log::info!("{} ({})", component.display_label(), component.name);
        }
        open_if_asked(cx, cx.intent());
        Self
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext, intent: Intent) {
        open_if_asked(cx, &intent);
    }
}

fn entry_points(cx: &Context, intent: Intent) -> Vec<ActivityInfo> {
    cx.query_intent_activities(&intent).unwrap_or_default()
}

fn open_if_asked(cx: &ActivityContext, intent: &Intent) {
    let Some(package) = intent.extras().get_str(extra::OPEN) else { return };
    if let Some(app) = entry_points(cx, Intent::launcher().with_package(package)).into_iter().next()
    {
        cx.handle::<Main>().post_delayed(REST, |_, cx| open(cx, app.component.name));
    }
}

fn open(cx: &ActivityContext, activity: ComponentName) {
    let flags = IntentFlags::NEW_TASK | IntentFlags::RESET_TASK_IF_NEEDED;
    if let Err(error) =
        cx.start_activity(Intent::launcher().with_component(activity).with_flags(flags))
    {
        log::error!("{error}");
    }
}

morula_sdk::app! { activity ".Main" => Main }
