//! The choices that follow from one intent.

use core::any::Any;
use fastrand::Rng;
use morula_sdk::binder::SharedMemory;
use morula_sdk::{BindFlags, BroadcastOptions, BroadcastResult, ComponentError, ConnectionEvent};
use morula_sdk::{ContentValues, IntentFilter, Query, Selection, Senders, prelude::*};

/// This code is in the image under the first name, and gets installed under the second.
const PACKAGES: [&str; 2] = ["test.busy", "test.installed"];
pub const ACTIVITIES: [&str; 5] = [".Standard", ".Top", ".Task", ".Instance", ".Remote"];
const SERVICES: [&str; 2] = [".Worker", ".RemoteWorker"];
const POKE: &str = "test.busy.POKE";
const MOST_HELD: usize = 4;

/// The bindings, receivers, observers, cursors and memory that a component has not let go of.
#[derive(Default)]
pub struct Held(Vec<Box<dyn Any>>);

impl Held {
    fn keep(&mut self, thing: impl Any) {
        self.0.truncate(MOST_HELD - 1);
        self.0.insert(0, Box::new(thing));
    }
}

pub struct Whim {
    pub rng: Rng,
    seed: i32,
}

impl Whim {
    pub fn of(intent: &Intent) -> Option<Self> {
        let seed = intent.extras().get_int("seed").filter(|&seed| seed > 0)?;
        Some(Self { rng: Rng::with_seed(seed as u64), seed })
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn intent(&mut self, classes: &[&str]) -> Intent {
        let component = ComponentName::new(self.pick(&PACKAGES), self.pick(classes));
        Intent::explicit(component).with_extra("seed", self.seed / 16)
    }

    fn poke(&mut self) -> Intent {
        let poke = Intent::new().with_action(POKE).with_package(self.pick(&PACKAGES));
        poke.with_extra("seed", self.seed / 16)
    }

    /// Does something that any component can. Whatever it asks for may be dead, or not installed.
    pub fn indulge(&mut self, cx: &Context, held: &mut Held) {
        let _ = self.attempt(cx, held);
    }

    fn attempt(&mut self, cx: &Context, held: &mut Held) -> Result<(), ComponentError> {
        let rows = Uri::parse(&format!("content://{}/rows", self.pick(&PACKAGES)));
        let content = cx.content_resolver();
        match self.rng.u32(..16) {
            0..3 => {
                let flags = self.pick(&[BindFlags::AUTO_CREATE, BindFlags::empty()]);
                let mut service = None;
                held.keep(cx.bind_service(&self.intent(&SERVICES), flags, move |event| {
                    if let ConnectionEvent::Connected(binder) = event {
                        let _ = service.insert(binder).ping();
                    }
                })?);
            }
            3 => _ = cx.start_service(&self.intent(&SERVICES))?,
            4 => _ = cx.stop_service(&self.intent(&SERVICES))?,
            5 => cx.send_broadcast(&self.poke())?,
            6 => {
                let (options, result) = (BroadcastOptions::default(), BroadcastResult::default());
                cx.send_ordered_broadcast(&self.poke(), &options, &result, drop)?;
            }
            7 => {
                let filter = IntentFilter::new().with_action(POKE);
                held.keep(cx.register_receiver(&filter, &Senders::Anyone, drop)?);
            }
            8 => held.keep(content.query(&rows, &Query::all())?),
            9 => _ = content.insert(&rows, &ContentValues::new().with("text", "row"))?,
            10 => _ = content.delete(&rows, &Selection::all())?,
            11 => held.keep(content.acquire_client(&rows)?),
            12 => held.keep(content.register_observer(&rows, true, drop)?),
            13 => held.keep(SharedMemory::new(self.rng.usize(1..2 << 20))?),
            14 => held.0.clear(),
            _ => _ = cx.preferences("busy").edit(|values| values.put("seed", self.seed)),
        }
        Ok(())
    }
}
