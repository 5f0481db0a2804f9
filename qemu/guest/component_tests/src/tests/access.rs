//! Who may use what. The tests hold `test.HELD`, the peers hold nothing, and nobody `test.WITHHELD`.

use super::support::*;

pub const TESTS: &[Test] = tests![
    an_activity_needs_to_be_exported_and_its_permission_held,
    a_service_needs_to_be_exported_and_its_permission_held,
    a_receiver_needs_to_be_exported_and_its_permission_held,
    a_registered_receiver_chooses_its_senders,
    a_sender_can_require_a_permission_of_its_receivers,
    the_systems_actions_are_not_for_apps,
    a_provider_needs_to_be_exported_and_its_permission_held,
    reading_writing_and_paths_have_permissions_of_their_own,
    a_grant_opens_one_uri_until_it_is_revoked,
    an_intents_grant_lasts_as_long_as_the_start,
];

/// The start of a class's name, and why the tests may not use it.
const REFUSED: [(&str, &str); 2] = [("Private", "not exported"), ("Locked", "test.WITHHELD")];

#[track_caller]
fn assert_denied<T>(outcome: Result<T, impl Into<ComponentError>>, cause: &str) {
    assert_fails(outcome, ErrorKind::PermissionDenied, cause);
}

fn an_activity_needs_to_be_exported_and_its_permission_held(cx: &Context) {
    for (class, cause) in REFUSED {
        let error = cx.start_activity(to(&format!("one/.{class}Screen"))).unwrap_err().to_string();
        assert!(error.starts_with("permission denied") && error.contains(cause), "{error}");
    }
    cx.start_activity(to("one/.GuardedScreen")).unwrap();
    expect("one.activity", &[".GuardedScreen"]);
}

fn a_service_needs_to_be_exported_and_its_permission_held(cx: &Context) {
    for (class, cause) in REFUSED {
        let service = to(&format!("one/.{class}Service"));
        assert_denied(cx.start_service(&service), cause);
        assert_denied(cx.stop_service(&service), cause);
        assert_denied(cx.bind_service(&service, AUTO, drop), cause);
    }
    assert_denied(peer(cx, "two").bind("test.one/.GuardedService"), "test.HELD");
    expect_no_more(cx, &[SERVICE]);
    Client::bind(cx, "client", &to("one/.GuardedService"), AUTO).interface();

    let owner = peer(cx, "one");
    owner.bind("test.one/.PrivateService").unwrap();
    expect("one.client", &["Connected"]);
    owner.release().unwrap();
}

fn a_receiver_needs_to_be_exported_and_its_permission_held(cx: &Context) {
    for (class, cause) in REFUSED {
        assert_denied(cx.send_broadcast(&to(&format!("one/.{class}Receiver"))), cause);
    }
    peer(cx, "two").broadcast("test.GUARDED").unwrap();
    expect("two.receiver", &[".PrivateReceiver", ".GuardedReceiver", ".LockedReceiver"]);
    expect_no_more(cx, &["one.receiver"]);
    cx.send_broadcast(&intent("test.GUARDED")).unwrap();
    expect("one.receiver", &[".GuardedReceiver"]);
    expect_no_more(cx, &["one.receiver"]);
}

fn a_registered_receiver_chooses_its_senders(cx: &Context) {
    let filter = IntentFilter::new().with_action("test.OWN");
    let holding = |permission: &str| Senders::Holding(permission.into());
    let _receivers = [
        ("own app", Senders::OwnApp),
        ("lacked", holding("test.HELD")),
        ("held", holding(permission::FOREGROUND_SERVICE)),
        ("anyone", Senders::Anyone),
    ]
    .map(|(name, from)| cx.register_receiver(&filter, &from, |_| _ = note("own", name)).unwrap());
    peer(cx, "two").broadcast("test.OWN").unwrap();
    expect("own", &["held", "anyone"]);
}

fn a_sender_can_require_a_permission_of_its_receivers(cx: &Context) {
    let send = |needed| {
        cx.send_broadcast_with(&intent("test.NEWS"), &BroadcastOptions::requiring(needed)).unwrap();
    };
    send("test.HELD");
    expect_no_more(cx, &["one.receiver"]);
    send(permission::FOREGROUND_SERVICE);
    expect("one.receiver", &[".Receiver"]);
}

fn the_systems_actions_are_not_for_apps(cx: &Context) {
    for action in [action::BOOT_COMPLETED, action::PACKAGE_ADDED, action::SCREEN_OFF] {
        assert_denied(cx.send_broadcast(&intent(action)), "only the system");
    }
}

fn a_provider_needs_to_be_exported_and_its_permission_held(cx: &Context) {
    let resolver = cx.content_resolver();
    for (rest, cause) in [("one.hidden/rows", "not exported"), ("one.locked/rows", "WITHHELD")] {
        assert_denied(resolver.query(&uri(rest), &Query::all()), cause);
        assert_denied(resolver.insert(&uri(rest), &ContentValues::new()), cause);
        assert_denied(resolver.call(&uri(rest), "any", None, &Bundle::new()), cause);
        assert_denied(resolver.register_observer(&uri(rest), true, drop), cause);
        peer(cx, "one").insert(uri(rest).as_str()).unwrap();
    }
}

fn reading_writing_and_paths_have_permissions_of_their_own(cx: &Context) {
    let (resolver, rows) = (cx.content_resolver(), uri("one.readonly/rows"));
    let (values, all) = (ContentValues::new().with("n", 1), Selection::all());
    let client = resolver.acquire_client(&rows).unwrap();
    client.query(&rows, &Query::all()).unwrap();
    assert_denied(client.insert(&rows, &values), "test.WITHHELD");
    assert_denied(client.update(&rows, &values, &all), "test.WITHHELD");
    assert_denied(client.delete(&rows, &all), "test.WITHHELD");
    // It has the same table as an open provider, whose URI is of no use here.
    assert_denied(client.delete(&uri("one/rows"), &all), "no URI of");

    resolver.query(&uri("one/rows"), &Query::all()).unwrap();
    for path in ["one/secret", "one//secret/1", "one/%73ecret"] {
        assert_denied(resolver.query(&uri(path), &Query::all()), "its path");
    }
}

fn a_grant_opens_one_uri_until_it_is_revoked(cx: &Context) {
    let (owner, row) = (peer(cx, "one"), uri("one.hidden/rows/1"));
    owner.grant(row.as_str()).unwrap();
    let client = cx.content_resolver().acquire_client(&row).unwrap();
    client.query(&row, &Query::all()).unwrap();
    assert_denied(client.query(&uri("one.hidden/rows"), &Query::all()), "not exported");
    assert_denied(client.delete(&row, &Selection::all()), "not exported");
    owner.revoke(row.as_str()).unwrap();
    assert_denied(client.query(&row, &Query::all()), "not exported");
    assert_denied(peer(cx, "two").grant(row.as_str()), "no access");
}

fn an_intents_grant_lasts_as_long_as_the_start(cx: &Context) {
    let plain = service().with_data(uri("components.hidden/rows"));
    cx.start_service(&plain.clone().with_flags(IntentFlags::GRANT_READ_URI_PERMISSION)).unwrap();
    expect(SERVICE, &["create", "start 1 readable"]);
    cx.stop_service(&plain).unwrap();
    cx.start_service(&plain).unwrap();
    expect(SERVICE, &["destroy", "create", "start 1 unreadable"]);
}
