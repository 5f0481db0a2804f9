//! What becomes of a service whose process dies.

use crate::rig::*;
use crate::services::{AUTO, rig, s};
use managers::processes::Death;
use morula_api::StartMode;

const HOUR: std::time::Duration = SECOND.saturating_mul(3600);

fn started(start_mode: StartMode) -> Rig {
    let mut rig = Rig { start_mode, ..rig() };
    rig.start(SHELL, s()).unwrap();
    rig.take_log();
    rig
}

/// Lets time pass until the service has a process, and returns how many seconds that took.
fn restart_delay(rig: &mut Rig) -> Option<u64> {
    let died = rig.now;
    while rig.process("s").is_none() {
        rig.wait(rig.managers.next_deadline()? - rig.now);
    }
    Some((rig.now - died).as_secs())
}

#[test]
fn v12_a_sticky_service_comes_back_with_an_empty_start_unless_one_waits() {
    let mut rig = started(StartMode::Sticky);
    rig.kill("s");
    rig.saw_after(SECOND, &["s/.S onCreate", "s/.S onStartCommand 2 empty"]);
    rig.kill("s");
    rig.start(SHELL, s()).unwrap();
    rig.wait(HOUR);
    rig.saw(&["s/.S onCreate", "s/.S onStartCommand 3"]);
}

#[test]
fn v13_sticky_compatibility_comes_back_without_a_start() {
    let mut rig = started(StartMode::StickyCompatibility);
    rig.kill("s");
    rig.saw_after(SECOND, &["s/.S onCreate"]);
}

#[test]
fn v14_not_sticky_stays_down_unless_a_start_waits_or_a_client_keeps_it() {
    let mut rig = started(StartMode::NotSticky);
    rig.kill("s");
    assert_eq!(restart_delay(&mut rig), None);

    let mut rig = started(StartMode::NotSticky);
    rig.event(|it| it.services().start(SHELL, s(), false)).unwrap();
    rig.kill("s");
    rig.saw_after(SECOND, &["s/.S onCreate", "s/.S onStartCommand 2 RETRY"]);

    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.kill("s");
    rig.take_log();
    rig.wait(HOUR);
    rig.saw(&["s/.S onCreate", "s/.S onBind", "c#1 Connected"]);
}

#[test]
fn v15_redelivery_repeats_each_start_in_order_six_times_in_all() {
    let mut rig = started(StartMode::RedeliverIntent);
    rig.start(SHELL, s()).unwrap();
    rig.take_log();
    for _ in 1..6 {
        rig.kill("s");
        restart_delay(&mut rig).unwrap();
        let again = ["s/.S onStartCommand 1 REDELIVERY", "s/.S onStartCommand 2 REDELIVERY"];
        rig.saw(&["s/.S onCreate", again[0], again[1]]);
    }
    rig.kill("s");
    assert_eq!(restart_delay(&mut rig), None);
}

#[test]
fn v16_a_start_that_never_returned_is_tried_three_times() {
    let mut rig = rig();
    rig.hung.push("s".into());
    rig.start(SHELL, s()).unwrap();
    for attempt in ["1", "1 RETRY", "1 RETRY"] {
        restart_delay(&mut rig).unwrap();
        // It attaches and is created, and dies inside the start.
        let process = rig.process("s").unwrap();
        (0..2).for_each(|_| rig.step(process));
        assert_eq!(rig.next_start(process), attempt);
        rig.kill("s");
    }
    assert_eq!(restart_delay(&mut rig), None);
}

#[test]
fn v17_a_binding_outlives_the_services_process() {
    let mut rig = rig();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.take_log();
    rig.kill("s");
    rig.saw(&["c#1 Disconnected"]);
    rig.saw_after(SECOND, &["s/.S onCreate", "s/.S onBind", "c#1 Connected"]);
}

#[test]
fn v18_the_delay_grows_fourfold_until_the_service_has_run_for_a_minute() {
    let mut rig = started(StartMode::Sticky);
    let delays = [0, 0, 0, 59, 61, 0].map(|runs_for| {
        rig.wait(runs_for * SECOND);
        rig.kill("s");
        restart_delay(&mut rig).unwrap()
    });
    assert_eq!(delays, [1, 4, 16, 64, 1, 4]);
}

#[test]
fn v18_the_delay_is_twice_the_age_of_a_start_that_is_to_come_again() {
    let mut rig = started(StartMode::RedeliverIntent);
    rig.wait(45 * SECOND);
    rig.kill("s");
    assert_eq!(restart_delay(&mut rig), Some(90));
}

#[test]
fn v18_different_services_come_back_ten_seconds_apart() {
    let mut rig = started(StartMode::StickyCompatibility);
    rig.start(SHELL, to("s/.Other")).unwrap();
    rig.take_log();
    rig.kill("s");
    rig.kill("s:other");
    rig.saw_after(SECOND, &["s/.S onCreate"]);
    rig.saw_after(10 * SECOND, &["s/.Other onCreate"]);
}

#[test]
fn v18_a_persistent_apps_service_comes_back_at_once() {
    let mut rig =
        Rig::new([app_with("s", "", r#"a:persistent="true""#, r#"<service a:name=".S"/>"#)]);
    rig.start(SHELL, s()).unwrap();
    for _ in 0..3 {
        rig.kill("s");
        assert_eq!(restart_delay(&mut rig), Some(0));
    }
}

#[test]
fn v19_repeated_crashes_wait_half_an_hour_more_each_until_the_sixteenth() {
    let mut rig = started(StartMode::Sticky);
    let delays: Vec<_> = std::iter::from_fn(|| {
        rig.end("s", Death::Crashed);
        restart_delay(&mut rig)
    })
    .take(20)
    .collect();
    let expected: Vec<_> = (1..16).map(|crashes| (30 * 60 * (crashes - 1)).max(1)).collect();
    assert_eq!(delays, expected);
}

#[test]
fn a_start_that_finds_its_process_dead_gets_a_new_one_at_once() {
    let mut rig = rig();
    rig.caller("s");
    rig.event(|it| it.services().start(SHELL, s(), false)).unwrap();
    rig.kill("s");
    rig.saw(&["s/.S onCreate", "s/.S onStartCommand 1"]);
}

#[test]
fn a_force_stop_ends_a_service_that_waits_for_its_restart_too() {
    let mut rig = started(StartMode::Sticky);
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.kill("s");
    rig.take_log();
    let app = rig.uid("s");
    rig.settled(|it| it.force_stop(app));
    rig.saw(&["c#1 BindingDied"]);
    assert_eq!(restart_delay(&mut rig), None);
}
