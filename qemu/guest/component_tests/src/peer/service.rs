//! A peer's services.

use super::{control, note};
use crate::aidl::test::components::Order;
use morula_sdk::binder::Binder;
use morula_sdk::sync::Mutex;
use morula_sdk::{Configuration, Query, Start, StartMode, TrimLevel, prelude::*};

static LAST_STARTED: Mutex<Option<ServiceContext>> = Mutex::new(None);

pub fn last_started() -> ServiceContext {
    LAST_STARTED.lock().clone().unwrap()
}

pub struct Noting;

impl Service for Noting {
    fn on_create(cx: &ServiceContext) -> Self {
        note(cx, "service", "create");
        Self
    }

    /// Notes the id, the flags, and the intent's action or whether its data can be read.
    fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
        *LAST_STARTED.lock() = Some(cx.clone());
        let may_read = |uri| cx.content_resolver().query(uri, &Query::all()).is_ok();
        let about = start.intent.as_ref().map_or(Some("empty"), |intent| match intent.data() {
            Some(uri) => Some(if may_read(uri) { "readable" } else { "unreadable" }),
            None => intent.action(),
        });
        let marks = about.into_iter().chain(start.flags.iter_names().map(|(flag, _)| flag));
        let what = marks.fold(format!("start {}", start.id.0), |text, mark| text + " " + mark);
        match note(cx, "service", &what) {
            Order::NOT_STICKY => StartMode::NotSticky,
            Order::COMPATIBILITY => StartMode::StickyCompatibility,
            Order::REDELIVER => StartMode::RedeliverIntent,
            Order::FOREGROUND => cx.start_foreground().map(|()| StartMode::Sticky).unwrap(),
            _ => StartMode::Sticky,
        }
    }

    fn on_bind(&mut self, cx: &ServiceContext, _: &Intent) -> Option<Binder> {
        (note(cx, "service", "bind") != Order::NULL_BINDING).then(|| control::new(cx))
    }

    fn on_unbind(&mut self, cx: &ServiceContext, _: &Intent) -> bool {
        note(cx, "service", "unbind") == Order::REBIND
    }

    fn on_rebind(&mut self, cx: &ServiceContext, _: &Intent) {
        note(cx, "service", "rebind");
    }

    fn on_task_removed(&mut self, cx: &ServiceContext, root: &Intent) {
        note(cx, "service", &format!("task removed {}", root.component().unwrap()));
    }

    fn on_configuration_changed(&mut self, _: &ServiceContext, new: &Configuration) {
        log::info!("service has locale {:?}", new.locale);
    }

    fn on_trim_memory(&mut self, _: &ServiceContext, level: TrimLevel) {
        log::info!("service trims to {}", level.0);
    }

    fn on_destroy(&mut self, cx: &ServiceContext) {
        note(cx, "service", "destroy");
    }
}

/// Notes nothing. Its clients hear when the system knows that its process has died.
pub struct Witness;

impl Service for Witness {
    fn on_create(_: &ServiceContext) -> Self {
        Self
    }

    fn on_bind(&mut self, cx: &ServiceContext, _: &Intent) -> Option<Binder> {
        Some(control::new(cx))
    }
}
