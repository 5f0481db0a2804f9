//! Who may start what: `exported`, permissions and `enabled`, by the caller's uid.

use super::*;
use crate::harness::{assert_in_order, boot_with};

const OWNER: &str = "com.example.owner";
const FRIEND: &str = "com.example.friend";
const STRANGER: &str = "com.example.stranger";
const MODEST: &str = "com.example.modest";
/// Each is a protection level, and names a permission and the activity that it guards.
const LEVELS: [&str; 3] = ["normal", "dangerous", "signature"];

fn for_each_level(xml: &str) -> String {
    LEVELS.map(|level| xml.replace("LEVEL", level)).concat()
}

fn owner() -> Vec<u8> {
    let permissions = for_each_level("<permission a:name='p.LEVEL' a:protectionLevel='LEVEL' />");
    let guarded = for_each_level(
        "<activity-alias a:name='.LEVEL' a:targetActivity='.Plain' a:exported='true' \
         a:permission='p.LEVEL' />",
    );
    let hidden = "<activity-alias a:name='.hidden' a:targetActivity='.Plain' a:exported='false'>
        <intent-filter><action a:name='HIDDEN' />
        <category a:name='android.intent.category.DEFAULT' /></intent-filter></activity-alias>";
    signed(&app(OWNER, 1, &permissions, &(guarded + hidden)), OURS)
}

fn asking(name: &str, developer: u8) -> Vec<u8> {
    let wanted = for_each_level("<uses-permission a:name='p.LEVEL' />")
        + "<uses-permission a:name='android.permission.DUMP' />";
    signed(&app(name, 1, &wanted, ""), developer)
}

/// Which of the owner's guarded activities `caller` can start.
fn open_to(device: &mut Device, caller: &str) -> Vec<&'static str> {
    let is_open = |level: &&str| {
        let answer = ask(device, caller, &format!("start {OWNER}/.{level}"));
        let refusal = format!("permission denied: {OWNER}/.{level} requires p.{level}");
        assert!(answer == "done" || answer == refusal, "{answer}");
        answer == "done"
    };
    LEVELS.into_iter().filter(is_open).collect()
}

#[test]
fn a_permission_goes_by_who_asks_for_it_and_who_signed() {
    // The friend comes before the permissions exist.
    let packages = [asking(FRIEND, OURS), owner(), asking(STRANGER, THEIRS), plain(MODEST, 1)];
    let mut device = boot_with(packages);
    assert_eq!(open_to(&mut device, OWNER), LEVELS);
    assert_eq!(open_to(&mut device, FRIEND), ["normal", "signature"]);
    assert_eq!(open_to(&mut device, STRANGER), ["normal"]);
    assert_eq!(open_to(&mut device, MODEST), [""; 0]);
    assert_eq!(ask(&mut device, FRIEND, "holds android.permission.DUMP"), "false");

    assert_in_order(&device.fails(&format!("pm grant {STRANGER} p.signature")), &["dangerous"]);
    assert_in_order(&device.fails(&format!("pm grant {MODEST} p.dangerous")), &["does not ask"]);
    device.ok(&format!("pm grant {STRANGER} p.dangerous"));
    assert_eq!(open_to(&mut device, STRANGER), ["normal", "dangerous"]);
    device.ok(&format!("pm revoke {STRANGER} p.dangerous"));
    assert_eq!(ask(&mut device, STRANGER, "holds p.dangerous"), "false");
    assert_eq!(device.run_on("pm install -g", &asking(STRANGER, THEIRS)).stdout, "Success\n");
    assert_eq!(ask(&mut device, STRANGER, "holds p.dangerous"), "true");

    let hidden = format!("{OWNER}/.hidden");
    let refusal = format!("permission denied: {hidden} is not exported");
    assert_eq!(ask(&mut device, FRIEND, &format!("start {hidden}")), refusal);
    assert_in_order(&ask(&mut device, FRIEND, "ask HIDDEN"), &["no activity handles"]);
    assert_eq!(ask(&mut device, OWNER, "ask HIDDEN"), "done");
    device.ok(&format!("am start -n {hidden} && am start -n {OWNER}/.signature"));
}

#[test]
fn what_is_disabled_cannot_be_started_even_after_an_upgrade() {
    let mut device = boot_with([plain(OWNER, 1), plain(FRIEND, 1)]);
    let (activity, disable) = (format!("{OWNER}/.Plain"), format!("disable {OWNER}/.Plain"));
    let start = format!("am start -W -n {activity}");
    assert_in_order(&ask(&mut device, FRIEND, &disable), &["CHANGE_COMPONENT_ENABLED_STATE"]);
    device.ok(&start);
    assert_eq!(ask(&mut device, OWNER, &disable), "done");
    device.install(&plain(OWNER, 2));
    assert_in_order(&device.fails(&start), &["does not exist", "enabled"]);
    let enabled = format!("Component {{{OWNER}/{OWNER}.Plain}} new state: enabled\n");
    assert_eq!(device.ok(&format!("pm enable {activity}")), enabled);
    device.ok(&start);

    let disabled = format!("Package {OWNER} new state: disabled\npackage:{OWNER}\n");
    assert_eq!(device.ok(&format!("pm disable {OWNER}; pm list packages -d")), disabled);
    device.until(&format!("pidof {OWNER}"), |pids| pids.trim().is_empty());
    device.fails(&start);
    device.ok(&format!("pm enable {OWNER} && {start}"));
    assert_in_order(&device.fails("pm disable no.such"), &["unknown package: no.such"]);
    assert_in_order(&device.fails(&format!("pm enable {OWNER}/.No")), &["declares no component"]);
}
