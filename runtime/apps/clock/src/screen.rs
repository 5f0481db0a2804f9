//! The time, and the timer's buttons.

use crate::aidl::morula::clock::{ITimer, i_timer};
use core::time::Duration;
use morula_sdk::binder::Strong;
use morula_sdk::{ActivityHandle, BindFlags, ConnectionEvent, ServiceConnection, prelude::*, time};

/// Only what has changed is painted, so most ticks cost little.
const TICK: Duration = Duration::from_millis(250);
/// A window that is lower than this has no room for margins around the figures.
const ROOMY_HEIGHT: i32 = 320;
const PRESETS: [(&str, i32); 3] = [("10 s", 10), ("1 min", 60), ("5 min", 300)];

pub struct Main {
    ticks: ActivityHandle<Self>,
    connection: Option<ServiceConnection>,
    timer: Option<Strong<dyn ITimer>>,
    millis_left: u64,
}

fn service(cx: &Context) -> Intent {
    Intent::explicit(ComponentName::new(cx.package_name(), ".TimerService"))
}

impl Activity for Main {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        Self { ticks: cx.handle(), connection: None, timer: None, millis_left: 0 }
    }

    fn on_start(&mut self, cx: &mut ActivityContext) {
        let this = self.ticks.clone();
        let connection = cx.bind_service(&service(cx), BindFlags::AUTO_CREATE, move |event| {
            let timer = match event {
                ConnectionEvent::Connected(binder) => Some(Strong::from_binder(binder)),
                _ => None,
            };
            this.post(|this, _| {
                this.timer = timer;
                this.read_timer();
            });
        });
        self.connection = connection.inspect_err(|error| cx.toast(&error.to_string())).ok();
        self.tick(cx);
    }

    fn on_stop(&mut self, _: &mut ActivityContext) {
        self.ticks.remove_all();
        (self.timer, self.connection) = (None, None);
    }

    fn view(&self, cx: &ActivityContext) -> View<'_, Self> {
        let is_running = self.millis_left > 0;
        let presets = PRESETS.map(|(label, seconds)| {
            View::button(label).on_click(move |_, cx: &mut ActivityContext| start(cx, seconds))
        });
        let cancel = is_running.then(|| View::button("Cancel").primary().on_click(Self::cancel));
        let left = self.millis_left.div_ceil(1000);
        let margin = if cx.window_size().height < ROOMY_HEIGHT { 8 } else { 32 };
        let faces = [
            face("Since power-on", time::uptime().as_secs(), Color::TEXT),
            face("Timer", left, if is_running { Color::ACCENT } else { Color::MUTED }),
        ];
        let buttons = View::row(presets.into_iter().chain(cancel)).gap(8).center();
        let faces = View::row(faces.map(|face| face.padding(0, margin))).gap(12);
        let middle = View::column([faces, buttons]).gap(12).center().grow();
        View::column([View::title("Clock"), middle]).gap(12).padding(24, 16)
    }
}

fn face(label: &str, seconds: u64, color: Color) -> View<'_, Main> {
    let figures = match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes:02}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    };
    let figures = View::text(figures).font(Font::Display).color(color).lines(1).center();
    View::column([View::caption(label).center(), figures]).card().grow()
}

fn start(cx: &Context, seconds: i32) {
    if let Err(error) = cx.start_service(&service(cx).with_extra(i_timer::SECONDS, seconds)) {
        cx.toast(&error.to_string());
    }
}

impl Main {
    fn read_timer(&mut self) {
        let left = self.timer.as_ref().and_then(|timer| timer.remaining().ok());
        self.millis_left = left.unwrap_or(0) as u64;
    }

    fn tick(&mut self, _: &mut ActivityContext) {
        self.read_timer();
        self.ticks.post_delayed(TICK, Self::tick);
    }

    fn cancel(&mut self, cx: &mut ActivityContext) {
        if let Some(Err(status)) = self.timer.as_ref().map(|timer| timer.cancel()) {
            cx.toast(&status.to_string());
        }
    }
}
