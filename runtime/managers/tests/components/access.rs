//! Who may use what. `owner` has the components, `friend` holds its permissions, `stranger` none.

use crate::rig::*;
use managers::components::Registration;
use morula_api::{
    BindFlags, BroadcastOptions, ErrorKind, Intent, IntentFlags, Senders, Uri, UriAccess,
};
use morula_api::{ComponentName, action};

const READ: UriAccess = UriAccess::READ;
const WRITE: UriAccess = UriAccess::WRITE;

fn rig() -> Rig {
    let defined = r#"<permission a:name="test.USE"/><permission a:name="test.WRITE"/>
        <permission a:name="test.SECRET"/>"#;
    let filter = r#"<intent-filter><action a:name="test.ACTION"/></intent-filter>"#;
    let components = format!(
        r#"<service a:name=".Private"/>
        <service a:name=".Guarded" a:exported="true" a:permission="test.USE"/>
        <receiver a:name=".Deaf" a:exported="false">{filter}</receiver>
        <receiver a:name=".Picky" a:exported="true" a:permission="test.USE">{filter}</receiver>
        <provider a:name=".Hidden" a:authorities="hidden" a:grantUriPermissions="true"/>
        <provider a:name=".Locked" a:authorities="locked" a:exported="true"
                a:readPermission="test.USE" a:writePermission="test.WRITE">
            <grant-uri-permission a:pathPrefix="/shared"/>
        </provider>
        <provider a:name=".Open" a:authorities="open" a:exported="true">
            <path-permission a:pathPrefix="/secret" a:readPermission="test.SECRET"/>
        </provider>"#
    );
    let viewer = r#"<service a:name=".Viewer" a:exported="true"/>"#;
    Rig::new([
        app_with("owner", defined, "", &components),
        app_with("friend", &uses("test.USE"), "", ""),
        app("stranger", viewer),
    ])
}

#[track_caller]
fn assert_denied<T: std::fmt::Debug>(outcome: Result<T>, cause: &str) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::PermissionDenied);
    assert!(error.to_string().contains(cause), "{error}");
}

fn may(rig: &mut Rig, app: &str, uri: &str, access: UriAccess) -> bool {
    let (uid, uri) = (rig.uid(app), Uri::parse(&format!("content://{uri}")));
    rig.managers.providers().check(uid, &uri, access, None).is_ok()
}

#[test]
fn a_service_needs_to_be_exported_and_its_permission_held() {
    let mut rig = rig();
    let stranger = rig.caller("stranger");
    for (service, cause) in [("owner/.Private", "not exported"), ("owner/.Guarded", "test.USE")] {
        assert_denied(rig.start(stranger, to(service)), cause);
        assert_denied(rig.bind("stranger", 1, to(service), BindFlags::AUTO_CREATE), cause);
        assert_denied(rig.event(|it| it.services().stop(stranger, &to(service))), cause);
    }
    assert_eq!(rig.process("owner"), None);
    rig.bind("friend", 1, to("owner/.Guarded"), BindFlags::AUTO_CREATE).unwrap();
    rig.bind("owner", 1, to("owner/.Private"), BindFlags::AUTO_CREATE).unwrap();
}

#[test]
fn the_foreground_needs_its_permission() {
    let mut rig = rig();
    rig.start(SHELL, to("stranger/.Viewer")).unwrap();
    let (caller, token) = rig.service("stranger/.Viewer");
    assert_denied(rig.event(|it| it.services().set_foreground(caller, token, true)), "FOREGROUND");
}

#[test]
fn a_receiver_needs_to_be_exported_and_its_permission_held() {
    let mut rig = rig();
    let [owner, friend, stranger] = ["owner", "friend", "stranger"].map(|app| rig.caller(app));
    assert_denied(rig.send(friend, to("owner/.Deaf")), "not exported");
    assert_denied(rig.send(stranger, to("owner/.Picky")), "test.USE");
    rig.register("owner", 1, 0, Senders::OwnApp);
    rig.register("owner", 2, 0, Senders::Holding("test.USE".into()));
    rig.register("owner", 3, 0, Senders::Anyone);
    rig.send(stranger, action()).unwrap();
    rig.saw(&["owner#3"]);
    rig.send(friend, action()).unwrap();
    rig.saw(&["owner#2", "owner#3", "owner/.Picky"]);
    rig.send(owner, action()).unwrap();
    assert_eq!(rig.take_log().len(), 5);
}

#[test]
fn a_sender_can_require_a_permission_of_its_receivers() {
    let mut rig = rig();
    rig.register("friend", 1, 0, Senders::Anyone);
    rig.register("stranger", 1, 0, Senders::Anyone);
    let intent = action().with_flags(IntentFlags::RECEIVER_REGISTERED_ONLY);
    rig.send_with(SHELL, intent, &BroadcastOptions::requiring("test.USE")).unwrap();
    rig.saw(&["friend#1"]);
}

#[test]
fn the_systems_actions_and_sticky_broadcasts_are_not_for_everyone() {
    let mut rig = rig();
    let stranger = rig.caller("stranger");
    for name in [action::BOOT_COMPLETED, action::PACKAGE_ADDED, action::MY_PACKAGE_REPLACED] {
        assert_denied(rig.send(stranger, Intent::new().with_action(name)), "only the system");
    }
    assert_denied(rig.send_with(stranger, action(), &BroadcastOptions::sticky()), "STICKY");
}

#[test]
fn a_provider_needs_to_be_exported_and_one_of_its_permissions_held() {
    let mut rig = rig();
    assert_denied(rig.acquire("friend", 1, "hidden", false), "not exported");
    assert_denied(rig.acquire("stranger", 1, "locked", false), "test.USE or test.WRITE");
    let (stranger, uri) = (rig.caller("stranger"), Uri::parse("content://locked/x"));
    let observed = rig.event(|it| it.providers().observe(stranger, Registration(1), uri, true));
    assert_denied(observed, "test.USE");
    assert_eq!(rig.process("owner"), None);
    rig.acquire("friend", 1, "locked", false).unwrap();
    assert_eq!([READ, WRITE].map(|it| may(&mut rig, "friend", "locked/x", it)), [true, false]);
}

#[test]
fn a_path_permission_holds_however_the_path_is_spelled() {
    let mut rig = rig();
    assert!(may(&mut rig, "stranger", "open/public", READ));
    for uri in ["open/secret", "open//secret/1", "open/%73ecret"] {
        assert!(!may(&mut rig, "stranger", uri, READ), "{uri}");
    }
}

#[test]
fn the_uri_of_an_open_provider_opens_no_other() {
    let mut rig = rig();
    let (uid, locked) = (rig.uid("friend"), ComponentName::new("test.owner", ".Locked"));
    let uri = Uri::parse("content://open/x");
    assert_denied(rig.managers.providers().check(uid, &uri, WRITE, Some(&locked)), "no URI of");
}

#[test]
fn a_grant_opens_one_uri_or_one_prefix_until_it_is_revoked() {
    let mut rig = rig();
    let (owner, uri) = (rig.caller("owner"), Uri::parse("content://hidden/a"));
    let reach = |rig: &mut Rig| {
        let asked =
            [("hidden/a", READ), ("hidden/a/1", READ), ("hidden/ab", READ), ("hidden/a", WRITE)];
        asked.map(|(uri, access)| may(rig, "stranger", uri, access))
    };
    rig.event(|it| it.providers().grant(owner, "test.stranger", &uri, READ)).unwrap();
    assert_eq!(reach(&mut rig), [true, false, false, false]);
    rig.acquire("stranger", 1, "hidden", false).unwrap();
    rig.event(|it| it.providers().grant(owner, "test.stranger", &uri, READ | UriAccess::PREFIX))
        .unwrap();
    assert_eq!(reach(&mut rig), [true, true, false, false]);
    rig.event(|it| it.providers().revoke(owner, &uri, READ)).unwrap();
    assert_eq!(reach(&mut rig), [false; 4]);
}

#[test]
fn an_app_can_grant_only_what_it_has_and_the_provider_allows() {
    let mut rig = rig();
    let friend = rig.caller("friend");
    let mut grant = |uri: &str, access| {
        rig.event(|it| it.providers().grant(friend, "test.stranger", &Uri::parse(uri), access))
    };
    assert_denied(grant("content://locked/private", READ), "does not let");
    assert_denied(grant("content://locked/shared/1", WRITE), "no access");
    grant("content://locked/shared/1", READ).unwrap();
}

#[test]
fn an_intents_grant_lasts_as_long_as_the_start() {
    let mut rig = rig();
    let owner = rig.caller("owner");
    let intent = to("stranger/.Viewer").with_data("content://hidden/a");
    rig.start(owner, intent.with_flags(IntentFlags::GRANT_READ_URI_PERMISSION)).unwrap();
    assert!(may(&mut rig, "stranger", "hidden/a", READ));
    rig.stop(to("stranger/.Viewer"));
    assert!(!may(&mut rig, "stranger", "hidden/a", READ));
}
