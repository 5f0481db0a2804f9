use super::*;
use init::Error;
use init::properties::{Error as Refusal, MAX_COUNT};

#[test]
fn read_only_properties_are_set_once_and_may_be_long() {
    let mut properties = Properties::default();
    let long = "x".repeat(92);
    assert_eq!(properties.set("a", &long), Err(Refusal::ValueTooLong { len: 92, limit: 91 }));
    assert_eq!(properties.set("ro.a", &long), Ok(()));
    assert_eq!(properties.set("ro.a", "b"), Err(Refusal::ReadOnly));
    assert_eq!(properties.get("ro.a"), long);
}

#[test]
fn names_and_their_number_are_limited() {
    let mut properties = Properties::default();
    for name in ["", ".a", "a.", "a..b", "a b", "é", &"a".repeat(257)] {
        assert_eq!(properties.set(name, ""), Err(Refusal::BadName), "{name}");
    }
    (0..MAX_COUNT).for_each(|n| properties.set(&format!("a-b@c:{n}"), "").unwrap());
    assert_eq!(properties.set("more", ""), Err(Refusal::TooMany));
    assert_eq!(properties.set("a-b@c:0", "changed"), Ok(()));
}

#[test]
fn expansion() {
    let mut properties = Properties::default();
    properties.set("a", "${a}").unwrap();
    assert_eq!(
        properties.expand("<${a}|${a:-x}|${b:-y}|$${a}|$>").unwrap(),
        "<${a}|${a}|y|${a}|$>"
    );
    assert_eq!(properties.expand("${b}"), Err(Refusal::Unset("b".into())));
    assert_eq!(properties.expand("${a"), Err(Refusal::Unclosed));
}

#[test]
fn apps_set_nothing_and_nobody_sets_a_services_state() {
    let mut rig = Rig::boot("service a /a");
    for (uid, name) in [(10_000, "x"), (10_000, "ctl.start"), (0, "init.svc.a")] {
        assert_eq!(rig.0.request(Uid(uid), name, "a"), Err(Error::PermissionDenied(Uid(uid))));
    }
    assert!(rig.0.machine.changes.is_empty());
}

#[test]
fn powerctl() {
    let mut rig = Rig::boot("");
    assert_eq!(rig.0.request(Uid::SYSTEM, "sys.powerctl", "nap"), Err(Error::NoSuchPowerAction));
    rig.set("sys.powerctl", "reboot,update");
    assert_eq!(rig.0.machine.power, Some(Power::Reboot));
    rig.set("sys.powerctl", "shutdown");
    assert_eq!(rig.0.machine.power, Some(Power::Off));
}
