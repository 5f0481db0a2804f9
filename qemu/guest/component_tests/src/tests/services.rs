//! Starting, binding and stopping.

use super::support::*;

pub const TESTS: &[Test] = tests![
    v1_one_instance_gets_every_start_and_one_stop_ends_it,
    v2_a_client_without_auto_create_waits_for_a_start,
    v3_a_stop_ends_bindings_without_auto_create,
    v4_auto_create_makes_the_service_and_unbinding_ends_it,
    v5_a_started_service_that_asks_for_it_is_rebound,
    v7_an_implicit_intent_must_name_the_package,
    v8_a_service_lives_while_it_is_started_or_kept,
    v9_equal_intents_share_one_bind,
    v10_no_interface_is_a_null_binding,
    v11_only_the_newest_id_stops,
    v14_not_sticky_stays_down,
    v17_a_binding_outlives_the_services_process,
    a_start_starts_the_process,
    a_client_calls_the_service_directly_and_as_itself,
    a_service_runs_in_the_process_that_it_names,
    an_isolated_service_has_a_uid_of_its_own_and_can_use_nothing,
    a_started_service_hears_that_its_task_was_removed,
];

fn v1_one_instance_gets_every_start_and_one_stop_ends_it(cx: &Context) {
    assert_eq!(cx.start_service(&service().with_action("a")).ok().as_ref(), service().component());
    cx.start_service(&service().with_action("b")).unwrap();
    assert_eq!([(); 2].map(|()| cx.stop_service(&service())), [Ok(true), Ok(false)]);
    expect(SERVICE, &["create", "start 1 a", "start 2 b", "destroy"]);
}

fn v2_a_client_without_auto_create_waits_for_a_start(cx: &Context) {
    let _first = Client::bind(cx, "first", &service(), WATCH);
    expect_no_more(cx, &[SERVICE, "first"]);
    cx.start_service(&service()).unwrap();
    expect("first", &["Connected"]);
    let _second = Client::bind(cx, "second", &service(), WATCH);
    expect("second", &["Connected"]);
}

fn v3_a_stop_ends_bindings_without_auto_create(cx: &Context) {
    let _client = Client::bind(cx, "client", &service(), WATCH);
    cx.start_service(&service()).unwrap();
    expect("client", &["Connected"]);
    cx.stop_service(&service()).unwrap();
    expect(SERVICE, &["create", "bind", "start 1", "unbind", "destroy"]);
    expect("client", &["Disconnected", "BindingDied"]);
}

fn v4_auto_create_makes_the_service_and_unbinding_ends_it(cx: &Context) {
    let client = Client::bind(cx, "client", &service(), AUTO);
    expect("client", &["Connected"]);
    drop(client);
    expect(SERVICE, &["create", "bind", "unbind", "destroy"]);
    expect_no_more(cx, &["client"]);
}

fn v5_a_started_service_that_asks_for_it_is_rebound(cx: &Context) {
    order("one.service unbind", Order::REBIND);
    cx.start_service(&service()).unwrap();
    Client::bind(cx, "first", &service(), WATCH).interface();
    expect(SERVICE, &["create", "start 1", "bind", "unbind"]);
    let _second = Client::bind(cx, "second", &service(), WATCH);
    expect("second", &["Connected"]);
    expect(SERVICE, &["rebind"]);
    cx.stop_service(&service()).unwrap();
    expect(SERVICE, &["unbind", "destroy"]);
}

fn v7_an_implicit_intent_must_name_the_package(cx: &Context) {
    let implicit = intent("test.SERVE");
    assert_fails(cx.bind_service(&implicit, AUTO, drop), ErrorKind::InvalidArgument, "must name");
    assert_fails(cx.start_service(&implicit), ErrorKind::InvalidArgument, "must name");
    assert_fails(cx.start_service(&to("one/.None")), ErrorKind::NotFound, "AndroidManifest.xml");
    Client::bind(cx, "client", &implicit.with_package("test.one"), AUTO).interface();
    expect(SERVICE, &["create", "bind"]);
}

fn v8_a_service_lives_while_it_is_started_or_kept(cx: &Context) {
    cx.start_service(&service()).unwrap();
    peer(cx, "two").bind("test.one/.Service").unwrap();
    expect(SERVICE, &["create", "start 1", "bind"]);
    cx.stop_service(&service()).unwrap();
    expect_no_more(cx, &[SERVICE]);
    kill(cx, "two");
    expect(SERVICE, &["unbind", "destroy"]);
}

fn v9_equal_intents_share_one_bind(cx: &Context) {
    let _first = Client::bind(cx, "first", &service().with_extra("extras", "do not count"), AUTO);
    let other = peer(cx, "two");
    other.bind("test.one/.Service").unwrap();
    expect("two.client", &["Connected"]);
    expect(SERVICE, &["create", "bind"]);
    other.release().unwrap();
    expect_no_more(cx, &[SERVICE]);
    let _another = Client::bind(cx, "another", &service().with_action("another"), AUTO);
    expect(SERVICE, &["bind"]);
}

fn v10_no_interface_is_a_null_binding(cx: &Context) {
    order("one.service bind", Order::NULL_BINDING);
    let _client = Client::bind(cx, "client", &service(), AUTO);
    expect("client", &["NullBinding"]);
    expect_no_more(cx, &["client"]);
}

fn v11_only_the_newest_id_stops(cx: &Context) {
    (0..2).for_each(|_| _ = cx.start_service(&service()).unwrap());
    expect(SERVICE, &["create", "start 1", "start 2"]);
    assert_eq!(peer(cx, "one").stop_self(1), Ok(false));
    expect_no_more(cx, &[SERVICE]);
    assert_eq!(peer(cx, "one").stop_self(2), Ok(true));
    expect(SERVICE, &["destroy"]);
}

fn v14_not_sticky_stays_down(cx: &Context) {
    order("one.service start", Order::NOT_STICKY);
    cx.start_service(&service()).unwrap();
    expect(SERVICE, &["create", "start 1"]);
    kill(cx, "one");
    assert_eq!(cx.stop_service(&service()), Ok(false));
}

fn v17_a_binding_outlives_the_services_process(cx: &Context) {
    let client = Client::bind(cx, "client", &service(), AUTO);
    let first = client.interface();
    first.exit().unwrap();
    expect("client", &["Connected", "Disconnected", "Connected"]);
    expect(SERVICE, &["create", "bind", "create", "bind"]);
    assert_fails(first.pid(), ErrorKind::Dead, "");
    client.interface().pid().unwrap();
}

fn a_start_starts_the_process(cx: &Context) {
    kill(cx, "one");
    cx.start_service(&service()).unwrap();
    expect(SERVICE, &["create", "start 1"]);
    expect("one.start", &["provider", "application"]);
}

fn a_client_calls_the_service_directly_and_as_itself(cx: &Context) {
    let client = Client::bind(cx, "client", &service(), AUTO);
    let (service, own) = (client.interface(), sys::identity().uid.0 as i32);
    assert_eq!(service.calling_uid(), Ok(own));
    assert_ne!(service.uid().unwrap(), own);
}

fn a_service_runs_in_the_process_that_it_names(cx: &Context) {
    let client = Client::bind(cx, "client", &to("one/.Far"), AUTO);
    let (far, main) = (client.interface(), peer(cx, "one"));
    assert_eq!(far.uid().unwrap(), main.uid().unwrap());
    assert_ne!(far.pid().unwrap(), main.pid().unwrap());
}

fn an_isolated_service_has_a_uid_of_its_own_and_can_use_nothing(cx: &Context) {
    let client = Client::bind(cx, "client", &to("one/.Isolated"), AUTO);
    let isolated = client.interface();
    assert!(Uid(isolated.uid().unwrap() as u32).is_isolated());
    for outcome in [
        isolated.bind("test.one/.Service"),
        isolated.broadcast("test.NEWS"),
        isolated.acquire("content://test.one", false),
    ] {
        assert_fails(outcome, ErrorKind::PermissionDenied, "isolated");
    }
    let (death, tell) = Promise::new();
    let _link = isolated.as_binder().link_to_death(move || tell(())).unwrap();
    drop(client);
    death.wait();
}

fn a_started_service_hears_that_its_task_was_removed(cx: &Context) {
    order("one.service start", Order::FOREGROUND);
    cx.start_foreground_service(&service()).unwrap();
    cx.start_activity(to("one/.Screen").with_extra("stay", true)).unwrap();
    expect("one.activity", &[".Screen"]);
    peer(cx, "one").remove_task().unwrap();
    expect(SERVICE, &["create", "start 1", "task removed test.one/.Screen"]);
}
