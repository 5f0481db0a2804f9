//! Installs, upgrades, uninstalls, and what is refused.

use super::*;
use crate::harness::{assert_in_order, boot, boot_with};

const APP: &str = "com.example.a";

#[test]
fn a_package_is_installed_upgraded_and_uninstalled_while_the_system_runs() {
    let mut device = boot();
    assert_eq!(device.ok("pm list packages -3"), "");
    device.install(&plain(APP, 1));
    device.install(&stub("com.example.b", 1));
    assert_eq!(device.ok("pm list packages -3"), "package:com.example.a\npackage:com.example.b\n");
    let uid = uid_of(&mut device, APP);
    assert_ne!(uid, uid_of(&mut device, "com.example.b"));
    assert_eq!(ask(&mut device, APP, "version"), "1");
    let user = format!("u0_a{} ", uid - 10_000);
    assert!(device.ok("ps").lines().any(|line| line.starts_with(&user) && line.ends_with(APP)));

    let has_gone = |pids: &str| pids.trim().is_empty();
    device.install(&plain(APP, 2));
    device.until(&format!("pidof {APP}"), has_gone);
    assert_eq!(ask(&mut device, APP, "version"), "2");
    assert_eq!(uid_of(&mut device, APP), uid);

    assert_eq!(device.ok(&format!("logcat -c; pm uninstall {APP}")), "Success\n");
    device.until(&format!("pidof {APP}"), has_gone);
    device.await_log("morula.launcher/.Main: onResume");
    assert_in_order(&device.fails(&format!("am start -n {APP}/.Probe")), &["does not exist"]);
    assert!(!device.ok("dumpsys activity recents").contains(APP));
    assert_in_order(&device.fails(&format!("pm uninstall {APP}")), &["Failure [", "unknown"]);
    assert_in_order(&device.fails("pm uninstall morula.hello"), &["Failure [", "system image"]);

    // The name is free for another key, but not the uid that the old app's traces bear.
    device.install(&signed(&hollow(app(APP, 1, "", "")), THEIRS));
    assert_ne!(uid_of(&mut device, APP), uid);
}

#[test]
fn a_refusal_gives_the_reason_and_leaves_what_was_installed_running() {
    const PERMISSION: &str = "<permission a:name='com.example.P' />";
    const PROVIDER: &str =
        "<provider a:name='.Data' a:authorities='com.example.data' a:process=':data' />";
    let mut device = boot_with([signed(&app(APP, 2, PERMISSION, PROVIDER), OURS)]);
    assert_eq!(ask(&mut device, APP, "version"), "2");
    let state = |device: &mut Device| device.ok(&format!("pidof {APP}; dumpsys package"));
    let before = state(&mut device);

    let good = stub(APP, 3);
    let app = |name, version, beside, inside| hollow(app(name, version, beside, inside));
    let changed = |at: usize, by: u8| {
        let mut bytes = good.clone();
        bytes[at] ^= by;
        bytes
    };
    let other = |beside, inside| signed(&app("com.example.b", 1, beside, inside), THEIRS);
    let mut as_system = app("com.example.b", 1, "", "");
    as_system.manifest.shared_user_id = Some("android.uid.system".into());
    let persistent = repackage(MODEL, "com.example.b", 1, "<application a:persistent='true' />");
    for (package, code, reason) in [
        (Vec::new(), "INVALID_APK", "cut short"),
        (good[..20].into(), "INVALID_APK", "cut short"),
        (good[..good.len() - 1].into(), "INVALID_APK", "cut short"),
        ([&good[..], b"more"].concat(), "INVALID_APK", "goes on after its end"),
        (b"Dear sir,".repeat(10), "NOT_APK", "not a Morula package"),
        (b"PK\x03\x04".repeat(9000), "NOT_APK", "an Android APK"),
        (changed(good.len() / 2, 1), "NO_CERTIFICATES", "corrupt"),
        (changed(9, 1), "OLDER_SDK", "for a newer system"),
        (changed(13, 1), "OLDER_SDK", "for a newer system"),
        (changed(19, 0x7f), "INVALID_APK", "too large"),
        (app(APP, 3, "", "").pack(None).unwrap(), "NO_CERTIFICATES", "not signed"),
        (signed(&app(APP, 3, "", ""), THEIRS), "UPDATE_INCOMPATIBLE", "another key"),
        (stub(APP, 1), "VERSION_DOWNGRADE", "version 1 is older"),
        (stub("morula.launcher", 9), "UPDATE_INCOMPATIBLE", "system image"),
        (other("", PROVIDER), "CONFLICTING_PROVIDER", "com.example.data"),
        (other(PERMISSION, ""), "DUPLICATE_PERMISSION", "belongs to com.example.a"),
        (other("<permission a:name='android.permission.DUMP' />", ""), "PERMISSION", "the system"),
        (other("", "<service a:name='.S' a:process='system' />"), "SHARED_USER", "identity system"),
        (signed(&as_system, THEIRS), "SHARED_USER", "identity android.uid.system"),
        (signed(&hollow(persistent), THEIRS), "INVALID_APK", "android:persistent"),
    ] {
        let output = device.run_on("pm install", &package);
        assert_in_order(&output.stdout, &["Failure [INSTALL_", code, reason, "]\n"]);
        assert_eq!(output.status, 1);
    }
    assert_in_order(&device.fails("pm install app.mpk"), &["pm install' < app.mpk"]);
    assert_eq!(state(&mut device), before);

    // With their sizes, packages can follow each other on one input.
    let next = stub(APP, 4);
    let script = format!("pm install -S {} && pm install -S {}", good.len(), next.len());
    assert_eq!(device.run_on(&script, &[good, next].concat()).stdout, "Success\nSuccess\n");
}
