//! Never returning from the callback that the property `debug.rogue.hang` names.

use core::time::Duration;
use morula_sdk::{BindFlags, Start, StartMode};
use morula_sdk::{Input, ServiceConnection, binder::Binder, prelude::*};

fn at(cx: &Context, callback: &str) {
    if cx.system_property("debug.rogue.hang").is_ok_and(|last| last == callback) {
        log::info!(target: crate::TAG, "hanging in {callback}");
        morula_sdk::thread::sleep(Duration::MAX);
    }
}

/// A component of each kind.
pub struct Hang;

impl Application for Hang {
    fn on_create(cx: &Context) -> Self {
        at(cx, "application.on_create");
        Self
    }
}

/// It is bound to the service for as long as it is started.
pub struct HangActivity(Option<ServiceConnection>);

impl Activity for HangActivity {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        at(cx, "activity.on_create");
        Self(None)
    }

    fn on_restart(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_restart");
    }

    fn on_start(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_start");
        let service = Intent::explicit(ComponentName::new(cx.package_name(), ".HangService"));
        self.0 = cx.bind_service(&service, BindFlags::AUTO_CREATE, drop).ok();
    }

    fn on_resume(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_resume");
    }

    fn on_input(&mut self, cx: &mut ActivityContext, _: Input) -> bool {
        at(cx, "activity.on_input");
        false
    }

    fn on_back_pressed(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_back_pressed");
        cx.finish();
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext, _: Intent) {
        at(cx, "activity.on_new_intent");
    }

    fn on_pause(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_pause");
    }

    fn on_stop(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_stop");
        self.0 = None;
    }

    fn on_save_instance_state(&self, cx: &ActivityContext, _: &mut Bundle) {
        at(cx, "activity.on_save_instance_state");
    }

    fn on_destroy(&mut self, cx: &mut ActivityContext) {
        at(cx, "activity.on_destroy");
    }
}

impl Service for Hang {
    fn on_create(cx: &ServiceContext) -> Self {
        at(cx, "service.on_create");
        Self
    }

    fn on_start_command(&mut self, cx: &ServiceContext, _: Start) -> StartMode {
        at(cx, "service.on_start_command");
        StartMode::NotSticky
    }

    fn on_bind(&mut self, cx: &ServiceContext, _: &Intent) -> Option<Binder> {
        at(cx, "service.on_bind");
        None
    }

    fn on_unbind(&mut self, cx: &ServiceContext, _: &Intent) -> bool {
        at(cx, "service.on_unbind");
        false
    }

    fn on_destroy(&mut self, cx: &ServiceContext) {
        at(cx, "service.on_destroy");
    }
}

impl BroadcastReceiver for Hang {
    fn on_receive(cx: &Context, _: Broadcast) {
        at(cx, "receiver.on_receive");
    }
}

impl ContentProvider for Hang {
    fn on_create(cx: &Context) -> Self {
        at(cx, "provider.on_create");
        Self
    }
}
