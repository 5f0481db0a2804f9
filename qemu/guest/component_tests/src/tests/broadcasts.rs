//! Normal, ordered and sticky broadcasts. Each peer's receiver has the priority of its name.

use super::support::*;

pub const TESTS: &[Test] = tests![
    b1_an_ordered_broadcast_goes_by_priority_and_then_to_its_sender,
    b2_the_sender_sees_what_the_receivers_changed,
    b3_an_abort_skips_the_rest_but_not_the_sender,
    b4_with_its_only_receiver_disabled_the_sender_gets_the_initial_result,
    b5_at_one_priority_a_registered_receiver_comes_first,
    b6_no_abort_makes_an_abort_count_for_nothing,
    a_broadcast_starts_the_process,
    a_receiver_can_finish_later_from_another_thread,
    a_receiver_that_dies_is_passed_over,
    a_slow_receiver_holds_up_nobody_else,
    replace_pending_takes_the_place_of_one_that_waits,
    a_sticky_broadcast_waits_for_later_receivers_until_it_is_removed,
    a_receiver_hears_nothing_once_it_is_dropped,
];

const ALL: &str = "[test.three][test.two][test.one]";

fn news() -> Intent {
    intent("test.NEWS")
}

/// Who has had an ordered broadcast, in order.
#[track_caller]
fn way_of(cx: &Context, intent: &Intent) -> String {
    send_ordered(cx, intent, &BroadcastResult::default()).wait().data.unwrap().to_string()
}

/// A receiver in this process, which notes each broadcast's `n`.
fn listen(cx: &Context, action: &str) -> RegisteredReceiver {
    let filter = IntentFilter::new().with_action(action);
    let on_receive = |broadcast: Broadcast| {
        let sticky = if broadcast.is_initial_sticky() { " sticky" } else { "" };
        note("own", &format!("{}{sticky}", broadcast.intent().extras().get_int("n").unwrap_or(0)));
    };
    cx.register_receiver(&filter, &Senders::Anyone, on_receive).unwrap()
}

fn b1_an_ordered_broadcast_goes_by_priority_and_then_to_its_sender(cx: &Context) {
    assert_eq!(way_of(cx, &news()), ALL);
}

fn b2_the_sender_sees_what_the_receivers_changed(cx: &Context) {
    order("two.receiver", Order::SWAP_EXTRAS);
    let mut initial = BroadcastResult::new(10);
    initial.extras = Bundle::new().with("old", 1).with("kept", 2);
    let result = send_ordered(cx, &news(), &initial).wait();
    assert_eq!((result.code, result.data.as_deref()), (11, Some(ALL)));
    assert_eq!(result.extras, Bundle::new().with("kept", 2).with("new", true));
}

fn b3_an_abort_skips_the_rest_but_not_the_sender(cx: &Context) {
    order("two.receiver", Order::ABORT);
    assert_eq!(way_of(cx, &news()), "[test.three][test.two]");
    expect_no_more(cx, &["one.receiver"]);
}

fn b4_with_its_only_receiver_disabled_the_sender_gets_the_initial_result(cx: &Context) {
    let initial = BroadcastResult::new(7);
    assert_eq!(send_ordered(cx, &intent("test.NOBODY"), &initial).wait(), initial);
}

fn b5_at_one_priority_a_registered_receiver_comes_first(cx: &Context) {
    let filter = IntentFilter::new().with_action("test.NEWS").with_priority(2);
    let _receiver = cx.register_receiver(&filter, &Senders::OwnApp, |mut broadcast| {
        let data = &mut broadcast.result_mut().data;
        *data = data.as_ref().map(|so_far| format!("{so_far}[own]").into());
    });
    assert_eq!(way_of(cx, &news()), "[test.three][own][test.two][test.one]");
}

fn b6_no_abort_makes_an_abort_count_for_nothing(cx: &Context) {
    order("three.receiver", Order::ABORT);
    assert_eq!(way_of(cx, &news().with_flags(IntentFlags::RECEIVER_NO_ABORT)), ALL);
}

fn a_broadcast_starts_the_process(cx: &Context) {
    kill(cx, "one");
    cx.send_broadcast(&news().with_package("test.one")).unwrap();
    expect("one.receiver", &[".Receiver"]);
    expect("one.start", &["provider", "application"]);
    expect_no_more(cx, &["two.receiver"]);
}

fn a_receiver_can_finish_later_from_another_thread(cx: &Context) {
    order("one.receiver .Receiver", Order::LATER);
    order("one.receiver later", Order::HOLD);
    let result = send_ordered(cx, &news(), &BroadcastResult::default());
    expect("one.receiver", &[".Receiver", "later"]);
    // Its main thread is free meanwhile.
    Client::bind(cx, "client", &service(), AUTO).interface();
    assert!(!result.is_kept());
    order("one.receiver later", Order::NONE);
    assert_eq!(result.wait().code, 99);
}

fn a_receiver_that_dies_is_passed_over(cx: &Context) {
    order("two.receiver", Order::EXIT);
    assert_eq!(way_of(cx, &news()), "[test.three][test.one]");
}

fn a_slow_receiver_holds_up_nobody_else(cx: &Context) {
    order("three.receiver", Order::HOLD);
    (0..2).for_each(|_| cx.send_broadcast(&news()).unwrap());
    expect("three.receiver", &[".Receiver"]);
    expect("two.receiver", &[".Receiver"; 2]);
    assert_eq!(way_of(cx, &news().with_package("test.one")), "[test.one]");
    order("three.receiver", Order::NONE);
    expect("three.receiver", &[".Receiver"]);
}

fn replace_pending_takes_the_place_of_one_that_waits(cx: &Context) {
    let _receiver = listen(cx, "test.OWN");
    let numbered = |n| intent("test.OWN").with_extra("n", n);
    order("own 1", Order::HOLD);
    let first = send_ordered(cx, &numbered(1), &BroadcastResult::default());
    for n in [2, 3] {
        cx.send_broadcast(&numbered(n).with_flags(IntentFlags::RECEIVER_REPLACE_PENDING)).unwrap();
    }
    cx.send_broadcast(&numbered(4)).unwrap();
    order("own 1", Order::NONE);
    first.wait();
    expect("own", &["1", "3", "4"]);
}

fn a_sticky_broadcast_waits_for_later_receivers_until_it_is_removed(cx: &Context) {
    for n in [1, 2] {
        let state = intent("test.STATE").with_extra("n", n);
        cx.send_broadcast_with(&state, &BroadcastOptions::sticky()).unwrap();
    }
    let (late, other) = (listen(cx, "test.STATE"), peer(cx, "two"));
    assert_eq!(late.sticky_intent().unwrap().extras().get_int("n"), Some(2));
    expect("own", &["2 sticky"]);
    other.listen("test.STATE", 0, 1).unwrap();
    flush(cx);
    other.release().unwrap();
    assert_eq!(other.heard(), Ok(1));

    cx.remove_sticky_broadcast(&intent("test.STATE")).unwrap();
    assert_eq!(listen(cx, "test.STATE").sticky_intent(), None);
}

fn a_receiver_hears_nothing_once_it_is_dropped(cx: &Context) {
    let (receiver, sender) = (listen(cx, "test.OWN"), peer(cx, "two"));
    sender.broadcast("test.OWN").unwrap();
    expect("own", &["0"]);
    drop(receiver);
    sender.broadcast("test.OWN").unwrap();
    expect_no_more(cx, &["own"]);
}
