//! All that takes time. The machine skips the time that it is idle.

use super::support::*;
use core::time::Duration;

pub const TESTS: &[Test] = tests![
    v11_a_stop_by_id_forgets_the_starts_up_to_it,
    v12_a_sticky_service_comes_back_with_an_empty_start,
    v13_sticky_compatibility_comes_back_without_a_start,
    v14_not_sticky_comes_back_for_a_client,
    v15_redelivery_repeats_each_start_in_order_six_times_in_all,
    v16_a_start_that_never_returned_is_tried_three_times,
    v18_the_delay_grows_fourfold_until_the_service_has_run_for_a_minute,
    a_foreground_start_has_30_seconds_to_get_there,
    b7_a_receiver_that_overruns_is_reported_and_the_next_is_served,
    a_provider_has_ten_seconds_to_publish,
    v19_a_second_crash_waits_for_half_an_hour,
];

const SECOND: Duration = Duration::from_secs(1);

fn start(cx: &Context, mode: Order, starts: usize) {
    order("one.service start", mode);
    (0..starts).for_each(|_| _ = cx.start_service(&service()).unwrap());
    expect(SERVICE, &["create", "start 1", "start 2"][..=starts]);
}

/// Ends the service's process, once it is out of its callbacks, and returns the time.
fn exit(cx: &Context) -> Duration {
    flush(cx);
    peer(cx, "one").exit().unwrap();
    time::uptime()
}

/// Fails if the service is on its way back.
#[track_caller]
fn assert_given_up(cx: &Context) {
    thread::sleep(SECOND / 2);
    assert_eq!(cx.stop_service(&service()), Ok(false));
}

fn v11_a_stop_by_id_forgets_the_starts_up_to_it(cx: &Context) {
    start(cx, Order::REDELIVER, 2);
    assert_eq!(peer(cx, "one").stop_self(1), Ok(false));
    exit(cx);
    expect(SERVICE, &["create", "start 2 REDELIVERY"]);
}

fn v12_a_sticky_service_comes_back_with_an_empty_start(cx: &Context) {
    start(cx, Order::NONE, 1);
    expect_after((exit(cx), SECOND), SERVICE, &["create", "start 2 empty"]);
}

fn v13_sticky_compatibility_comes_back_without_a_start(cx: &Context) {
    start(cx, Order::COMPATIBILITY, 1);
    expect_after((exit(cx), SECOND), SERVICE, &["create"]);
    expect_no_more(cx, &[SERVICE]);
}

fn v14_not_sticky_comes_back_for_a_client(cx: &Context) {
    start(cx, Order::NOT_STICKY, 1);
    let _client = Client::bind(cx, "client", &service(), AUTO);
    expect(SERVICE, &["bind"]);
    expect_after((exit(cx), SECOND), SERVICE, &["create", "bind"]);
    expect_no_more(cx, &[SERVICE]);
}

fn v15_redelivery_repeats_each_start_in_order_six_times_in_all(cx: &Context) {
    start(cx, Order::REDELIVER, 2);
    for seconds in [1, 4, 16, 64, 256] {
        let again = ["create", "start 1 REDELIVERY", "start 2 REDELIVERY"];
        expect_after((exit(cx), seconds * SECOND), SERVICE, &again);
    }
    exit(cx);
    assert_given_up(cx);
}

fn v16_a_start_that_never_returned_is_tried_three_times(cx: &Context) {
    start(cx, Order::EXIT, 1);
    expect(SERVICE, &["create", "start 1 RETRY", "create", "start 1 RETRY"]);
    assert_given_up(cx);
}

fn v18_the_delay_grows_fourfold_until_the_service_has_run_for_a_minute(cx: &Context) {
    start(cx, Order::COMPATIBILITY, 1);
    for (runs_for, delay) in [(0, 1), (0, 4), (59, 16), (61, 1)] {
        thread::sleep(runs_for * SECOND);
        expect_after((exit(cx), delay * SECOND), SERVICE, &["create"]);
    }
}

fn v19_a_second_crash_waits_for_half_an_hour(cx: &Context) {
    start(cx, Order::COMPATIBILITY, 1);
    for delay in [SECOND, 30 * 60 * SECOND] {
        flush(cx);
        peer(cx, "one").crash().unwrap();
        expect_after((time::uptime(), delay), SERVICE, &["create"]);
    }
}

fn a_foreground_start_has_30_seconds_to_get_there(cx: &Context) {
    cx.start_foreground_service(&service()).unwrap();
    let started = expect(SERVICE, &["create", "start 1"]);
    expect_after((started, 30 * SECOND), SERVICE, &["destroy"]);

    order("one.service start", Order::FOREGROUND);
    cx.start_foreground_service(&service()).unwrap();
    expect(SERVICE, &["create", "start 1"]);
    thread::sleep(60 * SECOND);
    expect_no_more(cx, &[SERVICE]);
}

fn b7_a_receiver_that_overruns_is_reported_and_the_next_is_served(cx: &Context) {
    order("two.receiver", Order::HOLD);
    for (flags, seconds) in [(IntentFlags::RECEIVER_FOREGROUND, 10), (IntentFlags::empty(), 60)] {
        let slow = peer(cx, "two");
        let result = send_ordered(cx, &intent("test.NEWS").with_flags(flags), &Default::default());
        let held = expect("two.receiver", &[".Receiver"]);
        expect_after((held, seconds * SECOND), "one.receiver", &[".Receiver"]);
        assert_eq!(result.wait().data.as_deref(), Some("[test.three][test.one]"));
        assert_fails(slow.pid(), ErrorKind::Dead, "");
    }
}

fn a_provider_has_ten_seconds_to_publish(cx: &Context) {
    kill(cx, "two");
    order("two.start provider", Order::HOLD);
    let asked = time::uptime();
    assert_fails(cx.content_resolver().acquire_client(&uri("two")), ErrorKind::Dead, "publish");
    assert_eq!((time::uptime() - asked).as_secs(), 10);
}
