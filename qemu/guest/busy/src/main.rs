//! What a stress run keeps busy. Each intent carries a seed, from which its component chooses
//! something to do to the others. The intents that it sends carry a smaller seed, so chains end.
#![no_std]
#![no_main]

extern crate alloc;

mod whim;

use morula_sdk::{Column, Start, StartMode, Table, binder::Binder, prelude::*};
use whim::{ACTIVITIES, Held, Whim};

struct Screen(Held);

impl Screen {
    fn act(&mut self, cx: &mut ActivityContext, intent: &Intent) {
        let Some(mut whim) = Whim::of(intent) else { return };
        match whim.rng.u32(..12) {
            0 => _ = cx.start_activity(whim.intent(&ACTIVITIES)),
            1 => _ = cx.start_activity_for_result(whim.intent(&ACTIVITIES), 1),
            2 => cx.finish(),
            3 => cx.recreate(),
            4 => _ = cx.move_task_to_back(true),
            _ => whim.indulge(cx, &mut self.0),
        }
    }
}

impl Activity for Screen {
    fn on_create(cx: &mut ActivityContext, saved: Option<&Bundle>) -> Self {
        let mut this = Self(Held::default());
        if saved.is_none() {
            this.act(cx, &cx.intent().clone());
        }
        this
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext, intent: Intent) {
        self.act(cx, &intent);
    }

    fn on_save_instance_state(&self, _: &ActivityContext, state: &mut Bundle) {
        state.put("acted", true);
    }
}

struct Worker(Held);

impl Service for Worker {
    fn on_create(_: &ServiceContext) -> Self {
        Self(Held::default())
    }

    fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
        let Some(mut whim) = start.intent.as_ref().and_then(Whim::of) else {
            return StartMode::NotSticky;
        };
        match whim.rng.u32(..8) {
            0 => _ = cx.stop_self_result(start.id),
            1 => _ = cx.start_foreground(),
            2 => cx.stop_foreground(),
            _ => whim.indulge(cx, &mut self.0),
        }
        whim.pick(&[StartMode::Sticky, StartMode::NotSticky, StartMode::RedeliverIntent])
    }

    fn on_bind(&mut self, _: &ServiceContext, intent: &Intent) -> Option<Binder> {
        Whim::of(intent).map(|_| Binder::new(()))
    }

    fn on_unbind(&mut self, _: &ServiceContext, intent: &Intent) -> bool {
        Whim::of(intent).is_some_and(|mut whim| whim.rng.bool())
    }
}

struct Listener;

impl BroadcastReceiver for Listener {
    fn on_receive(cx: &Context, broadcast: Broadcast) {
        if let Some(mut whim) = Whim::of(broadcast.intent()) {
            whim.indulge(cx, &mut Held::default());
        }
    }
}

struct Rows([Table; 1]);

impl ContentProvider for Rows {
    fn on_create(_: &Context) -> Self {
        Self([Table::new("rows", [Column::text("text")])])
    }

    fn tables(&self) -> &[Table] {
        &self.0
    }
}

morula_sdk::app! {
    activity ".Standard" => Screen,
    activity ".Top" => Screen,
    activity ".Task" => Screen,
    activity ".Instance" => Screen,
    activity ".Remote" => Screen,
    service ".Worker" => Worker,
    service ".RemoteWorker" => Worker,
    receiver ".Listener" => Listener,
    provider ".Rows" => Rows,
}
