//! The timer: a sticky service, which is started while it counts and bound while it is watched.

use crate::aidl::morula::clock::{ITimer, i_timer};
use alloc::sync::Arc;
use core::sync::atomic::{AtomicI64, Ordering::Relaxed};
use core::time::Duration;
use morula_sdk::binder::{Binder, Status, Strong};
use morula_sdk::{ServiceHandle, Start, StartId, StartMode, prelude::*, time};

const DEFAULT_SECONDS: i32 = 5 * 60;

fn now() -> i64 {
    time::uptime().as_millis() as i64
}

/// What the service shares with the binder threads that serve its clients.
struct Timer {
    /// In milliseconds since power-on.
    deadline: AtomicI64,
    service: ServiceHandle<TimerService>,
}

impl Timer {
    fn millis_left(&self) -> i64 {
        (self.deadline.load(Relaxed) - now()).max(0)
    }
}

impl ITimer for Timer {
    fn remaining(&self) -> Result<i64, Status> {
        Ok(self.millis_left())
    }

    fn cancel(&self) -> Result<(), Status> {
        self.service.post(TimerService::end);
        Ok(())
    }
}

pub struct TimerService {
    timer: Arc<Timer>,
    alarm: ServiceHandle<Self>,
    last_start: Option<StartId>,
}

impl Service for TimerService {
    fn on_create(cx: &ServiceContext) -> Self {
        let timer = Arc::new(Timer { deadline: 0.into(), service: cx.handle() });
        Self { timer, alarm: cx.handle(), last_start: None }
    }

    fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
        let kept = cx.preferences("timer");
        let deadline = match &start.intent {
            Some(intent) => {
                let seconds = intent.extras().get_int(i_timer::SECONDS).unwrap_or(DEFAULT_SECONDS);
                let deadline = now() + 1000 * i64::from(seconds);
                if let Err(error) = kept.edit(|values| values.put("deadline", deadline)) {
                    log::warn!("The timer will not outlive its process: {error}");
                }
                deadline
            }
            // The process was killed, and the system has brought the service back.
            None => kept.read().ok().and_then(|values| values.get_long("deadline")).unwrap_or(0),
        };
        self.timer.deadline.store(deadline, Relaxed);
        self.last_start = Some(start.id);
        if let Err(error) = cx.start_foreground() {
            log::warn!("The timer runs in the background: {error}");
        }

        let left = self.timer.millis_left();
        log::info!("The timer has {left} ms left");
        self.alarm.remove_all();
        self.alarm.post_delayed(Duration::from_millis(left as u64), Self::ring);
        StartMode::Sticky
    }

    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<Binder> {
        Some(Strong::<dyn ITimer>::new(self.timer.clone()).into())
    }

    fn on_destroy(&mut self, _: &ServiceContext) {
        self.alarm.remove_all();
    }
}

impl TimerService {
    fn ring(&mut self, cx: &ServiceContext) {
        log::info!("Time is up");
        cx.toast("Time is up");
        if let Err(error) = cx.send_broadcast(&Intent::new().with_action(i_timer::TIME_UP)) {
            log::warn!("Nobody has been told: {error}");
        }
        self.end(cx);
    }

    fn end(&mut self, cx: &ServiceContext) {
        self.alarm.remove_all();
        self.timer.deadline.store(0, Relaxed);
        cx.stop_foreground();
        // By id, so that a start which is already on its way is not lost.
        if let Some(start) = self.last_start.take() {
            cx.stop_self_result(start);
        }
    }
}
