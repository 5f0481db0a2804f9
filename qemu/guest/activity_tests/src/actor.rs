//! The one type behind all the activities.

use alloc::collections::BTreeMap;
use core::fmt::Display;
use core::sync::atomic::{AtomicI32, Ordering::Relaxed};
use core::time::Duration;
use morula_sdk::prelude::*;
use morula_sdk::{ActivityHandle, Configuration, StartError, TrimLevel, sync::Mutex, thread};

/// The live instances, by their numbers.
pub static CAST: Mutex<BTreeMap<i32, ActivityHandle<Actor>>> = Mutex::new(BTreeMap::new());

pub struct Actor {
    number: i32,
    pub last_result: Option<ActivityResult>,
}

/// Does what `deed` says.
pub fn obey(cx: &mut ActivityContext, deed: &Bundle) -> Result<(), StartError> {
    if let Some(intent) = deed.get_intent("start").cloned() {
        match deed.get_int("request") {
            Some(code) => cx.start_activity_for_result(intent, code.cast_unsigned())?,
            None => cx.start_activity(intent)?,
        };
    }
    if let Some(code) = deed.get_int("finish") {
        cx.set_result(ResultCode(code), None);
        cx.finish();
    }
    if deed.contains("recreate") {
        cx.recreate();
    }
    Ok(())
}

/// What `--es CALLBACK TROUBLE` asks for.
#[inline(never)]
fn misbehave(trouble: &str) {
    match trouble {
        "overflow" => _ = recurse(0),
        "hang" => thread::sleep(Duration::MAX),
        "eat" => _ = core::hint::black_box(vec![1_u8; 4 << 20].leak()),
        _ => panic!("as it was asked to"),
    }
}

#[inline(never)]
fn recurse(depth: usize) -> usize {
    if depth == usize::MAX { 0 } else { core::hint::black_box(recurse(depth + 1)) }
}

impl Actor {
    fn note(&self, cx: &ActivityContext, callback: impl Display) {
        log::info!(target: "journal", "{} {} {callback}", self.number, cx.component_name().class());
    }

    /// Notes a callback, and does what the activity's intent says to do inside it.
    fn play(&self, cx: &mut ActivityContext, callback: &str) {
        self.note(cx, callback);
        if let Some(deed) = cx.intent().extras().get_bundle(callback).cloned() {
            obey(cx, &deed).expect("a deed inside a callback is not refused");
        }
        cx.intent().extras().get_str(callback).into_iter().for_each(misbehave);
    }
}

macro_rules! plain_callbacks {
    ($($method:ident $name:literal),*) => {$(
        fn $method(&mut self, cx: &mut ActivityContext) {
            self.play(cx, $name);
        }
    )*};
}

impl Activity for Actor {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        static MADE: AtomicI32 = AtomicI32::new(0);
        let this = Self { number: MADE.fetch_add(1, Relaxed) + 1, last_result: None };
        CAST.lock().insert(this.number, cx.handle());
        this.play(cx, "Create");
        this
    }

    plain_callbacks!(on_restart "Restart", on_start "Start", on_resume "Resume", on_pause "Pause");
    plain_callbacks!(on_stop "Stop", on_user_leave_hint "UserLeaveHint");

    fn on_post_create(&mut self, cx: &mut ActivityContext, _: Option<&Bundle>) {
        self.note(cx, "PostCreate");
    }

    fn on_top_resumed_activity_changed(&mut self, cx: &mut ActivityContext, is_top: bool) {
        self.note(cx, format_args!("TopResumedActivityChanged({is_top})"));
    }

    fn on_save_instance_state(&self, cx: &ActivityContext, state: &mut Bundle) {
        self.note(cx, "SaveInstanceState");
        state.put("instance", self.number);
    }

    fn on_restore_instance_state(&mut self, cx: &mut ActivityContext, saved: &Bundle) {
        self.note(
            cx,
            format_args!("RestoreInstanceState({})", saved.get_int("instance").unwrap_or(0)),
        );
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext, _: Intent) {
        self.play(cx, "NewIntent");
    }

    fn on_activity_result(&mut self, cx: &mut ActivityContext, result: ActivityResult) {
        self.note(cx, format_args!("ActivityResult({},{})", result.request_code, result.code.0));
        self.last_result = Some(result);
    }

    fn on_configuration_changed(&mut self, cx: &mut ActivityContext, _: &Configuration) {
        self.note(cx, "ConfigurationChanged");
    }

    fn on_trim_memory(&mut self, _: &mut ActivityContext, level: TrimLevel) {
        log::info!("{} trims at level {}", self.number, level.0);
    }

    fn on_back_pressed(&mut self, cx: &mut ActivityContext) {
        self.play(cx, "BackPressed");
        cx.go_back();
    }

    fn on_destroy(&mut self, cx: &mut ActivityContext) {
        self.play(cx, "Destroy");
        CAST.lock().remove(&self.number);
    }
}
