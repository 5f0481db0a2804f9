//! Seeded random requests, steps, deaths and waits. `MORULA_WALKS` sets how many seeds.

use crate::rig::*;
use fastrand::Rng;
use managers::Caller;
use managers::components::{Acquisition, Ordered, Registration};
use managers::processes::Death;
use morula_api::{BindFlags, BroadcastOptions, IntentFilter, IntentFlags, Senders, StartMode};
use morula_api::{StartId, Uri, permission};

const APPS: [&str; 3] = ["a", "b", "c"];
const STEPS: usize = 600;

fn rig() -> Rig {
    Rig::new(APPS.map(|name| {
        let filter = format!(r#"<intent-filter><action a:name="{ACTION}"/></intent-filter>"#);
        let components = format!(
            r#"<service a:name=".S" a:exported="true"/>
            <service a:name=".Far" a:exported="true" a:process=":far"/>
            <service a:name=".Isolated" a:exported="true" a:isolatedProcess="true"/>
            <receiver a:name=".R" a:exported="true">{filter}</receiver>
            <provider a:name=".P" a:authorities="{name}" a:exported="true" a:process=":far"/>"#
        );
        app_with(name, &uses(permission::FOREGROUND_SERVICE), "", &components)
    }))
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Many of these are mistakes, which only have to be refused.
fn request(rig: &mut Rig, rng: &mut Rng, caller: Caller) {
    let (app, id) = (pick(rng, &APPS), Registration(rng.u64(..4)));
    let service = to(&format!("{app}/{}", pick(rng, &[".S", ".S", ".Far", ".Isolated"])));
    let uri = Uri::parse(&format!("content://{app}/{}", pick(rng, &["", "x", "x/1"])));
    let tokens: Vec<_> = rig.live.values().flat_map(|it| it.tokens()).collect();
    let (token, coin) = (rng.choice(tokens), rng.bool());
    let flags = IntentFlags::from_bits_retain(rng.u32(..16) << 27);
    let _ = rig.event(|it| match (rng.u8(..15), token) {
        (0 | 1, _) => it.services().start(caller, service, rng.u8(..8) == 0).map(drop),
        (2, _) => it.services().stop(caller, &service).map(drop),
        (3 | 4, _) => {
            it.services().bind(caller, id, service, BindFlags::from_bits_retain(rng.u32(..)))
        }
        (5, _) => it.services().unbind(caller, id),
        (6, Some((owner, token))) if coin => it.services().set_foreground(owner, token, rng.bool()),
        (6, Some((owner, token))) => {
            it.services().stop_self(owner, token, rng.bool().then(|| StartId(rng.u32(1..4))));
            Ok(())
        }
        (7 | 8, _) => {
            let ordered = coin.then(|| Ordered { result_to: Some(id), ..Ordered::default() });
            it.broadcasts().send(
                caller,
                action().with_flags(flags),
                &BroadcastOptions::default(),
                ordered,
            )
        }
        (9, _) if coin => it.broadcasts().unregister(caller, id),
        (9, _) => {
            let filter = IntentFilter::new().with_action(ACTION).with_priority(rng.i32(-1..2));
            it.broadcasts().register(caller, id, filter, Senders::Anyone).map(drop)
        }
        (10 | 11, _) if caller != SHELL => {
            let is_alive = pick::<fn(&_) -> bool>(rng, &[|_| true, |_| true, |_| false]);
            let request =
                Acquisition { authority: app, stable: coin, on_main_thread: rng.bool(), is_alive };
            it.providers().acquire(caller, id, request).map(drop)
        }
        (12, _) => it.providers().release(caller, id),
        (13, _) if coin => it.providers().stop_observing(caller, id),
        (13, _) => it.providers().observe(caller, id, uri, rng.bool()),
        _ => it.providers().notify_change(caller, &uri),
    });
}

fn walk(seed: u64) {
    use StartMode::*;
    let (mut rig, rng) = (rig(), &mut Rng::with_seed(seed));
    rig.habits.extend([("b/.R", Habit::Hold), ("a#1", Habit::Abort), ("c#2", Habit::Hold)]);
    for _ in 0..STEPS {
        rig.start_mode = pick(rng, &[StickyCompatibility, Sticky, NotSticky, RedeliverIntent]);
        (rig.wants_rebind, rig.binds_null) = (rng.bool(), rng.u8(..8) == 0);
        rig.now += MOMENT * rng.u32(..2);
        rig.event(|_| ());
        let victim = rng.choice(rig.live.keys().copied());
        match (rng.u8(..100), rng.choice(rig.runnable().collect::<Vec<_>>()), victim) {
            (..55, Some(process), _) => rig.step(process),
            (55..58, _, Some(process)) => {
                rig.live.remove(&process);
                let death = pick(rng, &[Death::Died, Death::Crashed]);
                rig.event(|it| it.process_died(process, death));
            }
            (58, ..) => {
                let app = rig.uid(pick(rng, &APPS));
                rig.event(|it| it.force_stop(app));
            }
            (59 | 60, ..) => rig.now += SECOND * rng.u32(..40),
            (61..65, ..) if !rig.held.is_empty() => {
                let (caller, serial) = rig.held.swap_remove(rng.usize(..rig.held.len()));
                let _ = rig.event(|it| it.broadcasts().finish(caller, serial, None, false));
            }
            (.., process) => {
                let attached = process.filter(|&it| rig.managers.processes()[it].attached);
                let caller = attached.map_or(SHELL, |it| rig.live[&it].caller);
                request(&mut rig, rng, caller);
            }
        }
    }

    // One app's death can start another's process, so it takes several rounds.
    let apps = APPS.map(|app| rig.uid(app));
    for app in [apps, apps, apps].concat() {
        rig.event(|it| it.force_stop(app));
    }
    let managers = &rig.managers;
    assert_eq!((rig.live.len(), managers.next_deadline()), (0, None));
    assert_eq!(apps.map(|app| managers.quota_used(app)), [0; 3]);
    assert_eq!(managers.quota_used(SHELL.uid), 0);
    let dumps = [
        managers.dump_services("").to_string(),
        managers.dump_broadcasts().to_string(),
        managers.dump_providers("").to_string(),
    ];
    assert!(dumps.iter().all(|dump| !dump.contains('*')), "{}", dumps.concat());
}

#[test]
fn any_order_of_events_leaves_nothing_behind() {
    let walks = std::env::var("MORULA_WALKS").map_or(100, |count| count.parse().unwrap());
    for seed in 0..walks {
        assert!(std::panic::catch_unwind(|| walk(seed)).is_ok(), "seed {seed}");
    }
}
