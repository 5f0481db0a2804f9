//! Normal, ordered and sticky broadcasts.

use crate::rig::*;
use managers::components::Registration;
use managers::processes::{Adj, Death};
use morula_api::{BroadcastOptions, BroadcastResult, Intent, IntentFlags, Manifest, Senders};
use morula_api::{action, permission};

/// An app whose `.R` takes the test's action.
pub fn receiver(name: &str, priority: i32, attributes: &str) -> Manifest {
    let filter = format!(
        r#"<intent-filter a:priority="{priority}"><action a:name="{ACTION}"/></intent-filter>"#
    );
    app(
        name,
        &format!(r#"<receiver a:name=".R" a:exported="true" {attributes}>{filter}</receiver>"#),
    )
}

/// The receivers are installed out of order, and `c` has none.
fn rig() -> Rig {
    let sender = app_with("c", &uses(permission::BROADCAST_STICKY), "", "");
    Rig::new([receiver("two", 2, ""), receiver("one", 1, ""), receiver("three", 3, ""), sender])
}

fn numbered(n: i32) -> Intent {
    action().with_extra("n", n)
}

fn only_registered(n: i32, flags: IntentFlags) -> Intent {
    numbered(n).with_flags(IntentFlags::RECEIVER_REGISTERED_ONLY | flags)
}

#[test]
fn b1_an_ordered_broadcast_goes_by_priority_and_then_to_its_sender() {
    let mut rig = rig();
    let sender = rig.caller("c");
    rig.send_ordered(sender, action(), BroadcastResult::default());
    rig.saw(&["three/.R", "two/.R", "one/.R", "c result"]);
}

#[test]
fn b2_the_sender_sees_what_the_receivers_changed() {
    let mut rig = rig();
    rig.habits.insert("two/.R", Habit::SwapExtras);
    let mut initial = BroadcastResult::new(10);
    initial.extras = morula_api::Bundle::new().with("old", 1).with("kept", 2);
    rig.send_ordered(SHELL, action(), initial);
    let BroadcastResult { code, data, extras, .. } = &rig.results[0];
    assert_eq!((*code, data.as_deref()), (13, Some("[three/.R][two/.R][one/.R]")));
    assert_eq!(extras.to_string(), "Bundle[{kept=2, new=true}]");
}

#[test]
fn b3_an_abort_skips_the_rest_but_not_the_sender() {
    let mut rig = rig();
    rig.habits.insert("two/.R", Habit::Abort);
    rig.send_ordered(SHELL, action(), BroadcastResult::default());
    assert_eq!(rig.results[0].data.as_deref(), Some("[three/.R][two/.R]"));
    assert_eq!(rig.process("one"), None);
}

#[test]
fn b4_with_its_only_receiver_disabled_the_sender_gets_the_initial_result() {
    let mut rig = Rig::new([receiver("off", 0, r#"a:enabled="false""#), app("c", "")]);
    let sender = rig.caller("c");
    rig.send_ordered(sender, action(), BroadcastResult::new(7));
    rig.saw(&["c result"]);
    assert_eq!(rig.results, [BroadcastResult::new(7)]);
}

#[test]
fn b5_at_one_priority_a_registered_receiver_comes_first() {
    let mut rig = rig();
    rig.register("c", 1, 2, Senders::Anyone);
    rig.send_ordered(SHELL, action(), BroadcastResult::default());
    rig.saw(&["three/.R", "c#1", "two/.R", "one/.R"]);
}

#[test]
fn b6_no_abort_makes_an_abort_count_for_nothing() {
    let mut rig = rig();
    rig.habits.insert("three/.R", Habit::Abort);
    let intent = action().with_flags(IntentFlags::RECEIVER_NO_ABORT);
    rig.send_ordered(SHELL, intent, BroadcastResult::default());
    rig.saw(&["three/.R", "two/.R", "one/.R"]);
}

#[test]
fn b7_a_receiver_that_overruns_is_reported_and_the_next_is_served() {
    for (flags, seconds) in [(IntentFlags::RECEIVER_FOREGROUND, 10), (IntentFlags::empty(), 60)] {
        let mut rig = rig();
        rig.habits.insert("two/.R", Habit::Hold);
        rig.send_ordered(SHELL, action().with_flags(flags), BroadcastResult::default());
        rig.saw(&["three/.R", "two/.R"]);
        let report = format!("ANR in two: onReceive of two/.R is not done after {seconds}000 ms");
        rig.saw_after(seconds * SECOND, &[&report, "two killed: NotResponding", "one/.R"]);
        assert_eq!(rig.results[0].data.as_deref(), Some("[three/.R][one/.R]"));
    }
}

#[test]
fn a_receiver_that_finishes_later_keeps_its_process_and_the_broadcast() {
    let mut rig = rig();
    rig.habits.insert("three/.R", Habit::Hold);
    rig.send_ordered(SHELL, action(), BroadcastResult::default());
    rig.wait(30 * SECOND);
    rig.saw(&["three/.R"]);
    assert_eq!(rig.adj("three"), Adj::FOREGROUND);

    let ((holder, serial), thief) = (rig.held[0], rig.caller("c"));
    rig.finish(thief, serial);
    rig.settle();
    rig.saw(&[]);
    rig.finish(holder, serial);
    rig.settle();
    rig.saw(&["two/.R", "one/.R"]);
    assert_eq!(rig.adj("three"), Adj::CACHED_EMPTY);
}

#[test]
fn a_receiver_that_crashes_is_passed_over() {
    let mut rig = rig();
    rig.habits.insert("three/.R", Habit::Hold);
    rig.send_ordered(SHELL, action(), BroadcastResult::default());
    rig.end("three", Death::Crashed);
    rig.saw(&["three/.R", "two/.R", "one/.R"]);
}

#[test]
fn a_slow_receiver_holds_up_nobody_else() {
    let mut rig = rig();
    rig.habits.insert("three/.R", Habit::Hold);
    (1..=2).for_each(|n| rig.send(SHELL, numbered(n)).unwrap());
    let mut seen = rig.take_log();
    seen.sort();
    assert_eq!(seen, ["one/.R 1", "one/.R 2", "three/.R 1", "two/.R 1", "two/.R 2"]);
}

#[test]
fn replace_pending_takes_the_place_of_one_that_waits_and_the_foreground_overtakes() {
    let mut rig = rig();
    rig.habits.insert("c/.Wake", Habit::Hold);
    rig.register("c", 1, 0, Senders::Anyone);
    let (replace, foreground) =
        (IntentFlags::RECEIVER_REPLACE_PENDING, IntentFlags::RECEIVER_FOREGROUND);
    for (n, flags) in [(1, replace), (2, replace), (3, IntentFlags::empty()), (4, foreground)] {
        rig.send(SHELL, only_registered(n, flags)).unwrap();
    }
    let (holder, serial) = rig.held[0];
    rig.finish(holder, serial);
    rig.settle();
    rig.saw(&["c#1 4", "c#1 2", "c#1 3"]);
}

#[test]
fn a_sticky_broadcast_waits_for_later_receivers_until_it_is_removed() {
    let mut rig = rig();
    let sender = rig.caller("c");
    for n in [1, 2] {
        let intent = only_registered(n, IntentFlags::empty());
        rig.send_with(sender, intent, &BroadcastOptions::sticky()).unwrap();
    }
    let kept = rig.register("one", 1, 0, Senders::Anyone).unwrap();
    assert_eq!(kept.extras().get_int("n"), Some(2));
    rig.saw(&["one#1 2 sticky"]);
    rig.settled(|it| it.broadcasts().remove_sticky(sender, &action())).unwrap();
    assert_eq!(rig.register("one", 2, 0, Senders::Anyone), None);
    assert_eq!(rig.managers.quota_used(sender.uid), 0);
}

#[test]
fn a_receiver_hears_nothing_once_it_is_unregistered_or_its_process_has_died() {
    let mut rig = rig();
    rig.register("c", 1, 0, Senders::Anyone);
    rig.register("one", 1, 0, Senders::Anyone);
    let owner = rig.caller("c");
    rig.settled(|it| it.broadcasts().unregister(owner, Registration(1))).unwrap();
    rig.kill("one");
    rig.send(SHELL, only_registered(1, IntentFlags::empty())).unwrap();
    rig.saw(&[]);
}

#[test]
fn a_stopped_app_is_woken_only_by_name_or_by_the_flag() {
    let mut rig = Rig::new([receiver("one", 0, "")]);
    let app = rig.uid("one");
    rig.settled(|it| it.broadcasts().mark_stopped(app));
    rig.send(SHELL, numbered(1)).unwrap();
    rig.send(SHELL, numbered(2).with_flags(IntentFlags::INCLUDE_STOPPED_PACKAGES)).unwrap();
    rig.send(SHELL, numbered(3)).unwrap();
    rig.saw(&["one/.R 2", "one/.R 3"]);
}

#[test]
fn boot_completed_is_for_those_who_ask_for_its_permission() {
    let receiver = format!(
        r#"<receiver a:name=".Boot" a:exported="false">
            <intent-filter><action a:name="{}"/></intent-filter>
        </receiver>"#,
        action::BOOT_COMPLETED
    );
    let asks = uses(permission::RECEIVE_BOOT_COMPLETED);
    let mut rig = Rig::new([app_with("asks", &asks, "", &receiver), app("other", &receiver)]);
    rig.settled(|it| it.broadcasts().announce(Intent::new().with_action(action::BOOT_COMPLETED)));
    rig.saw(&["asks/.Boot"]);
}

#[test]
fn an_upgraded_app_is_told_and_a_new_one_hears_nothing_until_it_has_run() {
    let receiver = format!(
        r#"<receiver a:name=".Own" a:exported="false">
            <intent-filter><action a:name="{}"/></intent-filter>
        </receiver>"#,
        action::MY_PACKAGE_REPLACED
    );
    let mut rig = Rig::new([app("one", &receiver), app("two", &receiver)]);
    let one = rig.managers.packages().application("test.one").unwrap().clone();
    rig.settled(|it| it.package_installed(&one, false));
    rig.settled(|it| it.package_installed(&one, true));
    rig.saw(&[]);
    rig.caller("one");
    rig.settled(|it| it.package_installed(&one, true));
    rig.saw(&["one/.Own"]);
}

#[test]
fn a_receiver_has_its_whole_time_though_an_earlier_broadcast_had_less() {
    let mut rig = rig();
    rig.register("two", 1, 0, Senders::Anyone);
    rig.habits.extend([("two#1", Habit::Hold), ("two/.R", Habit::Hold)]);
    rig.send(SHELL, only_registered(1, IntentFlags::RECEIVER_FOREGROUND)).unwrap();
    rig.send(SHELL, to("two/.R")).unwrap();
    let (holder, serial) = rig.held[0];
    rig.finish(holder, serial);
    rig.take_log();
    let report = "ANR in two: onReceive of two/.R is not done after 60000 ms";
    rig.saw_after(60 * SECOND, &[report, "two killed: NotResponding"]);
}

#[test]
fn every_process_hears_of_a_new_configuration_once() {
    let mut rig = rig();
    rig.caller("c");
    let mut dark = rig.managers.activity_state().configuration().clone();
    dark.night_mode = true;
    (0..2).for_each(|_| rig.settled(|it| it.activities().set_configuration(dark.clone())));
    rig.saw(&["c configured"]);
}

#[test]
fn a_thousand_apps_each_get_a_broadcast_once_with_few_starting_at_a_time() {
    let mut rig = Rig::new((0..1000).map(|n| receiver(&format!("r{n}"), 0, "")));
    let how = BroadcastOptions::default();
    rig.event(|it| it.broadcasts().send(SHELL, action(), &how, None)).unwrap();
    assert_eq!(rig.forks, 4);
    rig.settle();
    let mut seen = rig.take_log();
    seen.retain(|line| line.ends_with("/.R"));
    let count = seen.len();
    seen.sort();
    seen.dedup();
    assert_eq!((count, seen.len(), rig.forks), (1000, 1000, 1000));
}
