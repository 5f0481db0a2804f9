//! The shell's commands for components, and the broadcasts of the system.

use super::boot_with_peers;
use crate::harness::{Device, assert_in_order, repackage, signed};

const SERVICE: &str = "-n test.one/.Service";

/// Runs `script`, and waits for `test.one` to have had those broadcasts.
#[track_caller]
fn leads_to(device: &mut Device, script: &str, broadcasts: &[&str]) -> String {
    device.ok(&format!("logcat -c; {script}"));
    heard(device, broadcasts)
}

#[track_caller]
fn heard(device: &mut Device, broadcasts: &[&str]) -> String {
    let log = device.await_log(&format!("test.one heard {}", broadcasts.last().unwrap()));
    let all = log.lines().filter_map(|line| Some(line.split_once("test.one heard ")?.1));
    assert_eq!(all.collect::<Vec<_>>(), broadcasts);
    log
}

#[test]
fn am_content_and_dumpsys_print_androids_shapes() {
    let mut device = boot_with_peers();
    let started = device.ok(&format!("am start-service {SERVICE}"));
    assert_eq!(started, "Starting service: Intent { cmp=test.one/.Service }\n");
    let dump = device.until("dumpsys activity services", |dump| dump.contains("deliveredStarts=0"));
    assert_in_order(&dump, &["ServiceRecord{test.one/.Service}", "startRequested=true"]);
    assert!(device.ok(&format!("am stop-service {SERVICE}")).ends_with("Service stopped\n"));
    assert!(device.fails(&format!("am stop-service {SERVICE}")).contains("was not running"));
    assert!(device.fails("am start-service -n test.one/.None").contains("AndroidManifest.xml"));
    // The shell is root.
    device.ok("am start-service -n test.one/.PrivateService");
    let listed = |package| format!("dumpsys activity services {package}");
    assert!(device.ok(&listed("test.one")).contains("test.one/.PrivateService"));
    assert!(device.ok(&listed("test.two")).contains("(nothing)"));

    let all = "Broadcast completed: result=0, data=\"[test.three][test.two][test.one]\"\n";
    let sent = device.ok("am broadcast -a test.NEWS");
    assert!(
        sent.starts_with("Broadcasting: Intent { act=test.NEWS") && sent.ends_with(all),
        "{sent}"
    );
    let guarded = device.ok("am broadcast -a test.NEWS --receiver-permission test.HELD");
    assert!(guarded.ends_with("result=0\n"), "{guarded}");
    let missed = device.run("am force-stop test.two; am broadcast -a test.NEWS");
    assert!(missed.stdout.contains("[test.three][test.one]"), "{missed:?}");
    assert!(missed.stderr.contains("test.two/.Receiver is stopped"), "{missed:?}");
    let dump = device.ok("dumpsys activity broadcasts");
    assert_in_order(&dump, &["ReceiverList{", "test.one", "SCREEN_ON"]);

    let call = "content call --uri content://test.one --method echo --arg hi --extra n:i:1";
    assert_eq!(device.ok(call), "Result: Bundle[{argument=hi, n=1}]\n");
    let directory = "Result: vnd.android.cursor.dir/vnd.test.one.rows\n";
    assert_eq!(device.ok("content gettype --uri content://test.one/rows"), directory);
    let dump = device.ok("dumpsys activity providers");
    assert_in_order(&dump, &["ContentProviderRecord{test.one/.Provider}", "published=true"]);

    // The provider is asked for the type that the filter needs.
    device.ok("am force-stop test.one; am start -a test.two.VIEW -d content://test.one/rows/1");
    device.fails("am start -a test.two.VIEW -d content://test.one/rows");
}

#[test]
fn the_system_tells_apps_what_has_changed() {
    let device = &mut boot_with_peers();
    heard(device, &["BOOT_COMPLETED()"]);
    let keys = "input keyevent SLEEP SLEEP WAKEUP";
    leads_to(device, keys, &["SCREEN_OFF()", "SCREEN_ON()"]);

    device.ok(&format!("am start-service {SERVICE}"));
    let news = ["CONFIGURATION_CHANGED()", "LOCALE_CHANGED()"];
    let log = leads_to(device, "am set-config --locale fr", &news);
    let told = ["service has locale Some(\"fr\")", "provider of test.one has locale Some(\"fr\")"];
    assert_in_order(&log, &told);
    device.ok("am send-trim-memory test.one RUNNING_LOW");
    assert_in_order(&device.await_log("provider trims to 10"), &["service trims to 10"]);

    let inside = "<application><activity a:name='.Main' /></application>";
    let new = |version| signed(&repackage("morula.hello", "test.new", version, inside), 1);
    device.ok("logcat -c");
    device.install(&new(1));
    heard(device, &["PACKAGE_ADDED(package:test.new)"]);
    device.ok("logcat -c");
    device.install(&new(2));
    let upgrade = ["REMOVED", "ADDED", "REPLACED"];
    let upgrade = upgrade.map(|it| format!("PACKAGE_{it}(package:test.new replacing)"));
    heard(device, &upgrade.each_ref().map(String::as_str));

    for (script, actions) in [
        ("pm disable test.new/.Main", &["CHANGED"][..]),
        ("am force-stop test.new", &["RESTARTED"]),
        ("pm clear test.new", &["RESTARTED", "DATA_CLEARED"]),
        ("pm uninstall test.new", &["REMOVED", "FULLY_REMOVED"]),
    ] {
        let news: Vec<_> =
            actions.iter().map(|it| format!("PACKAGE_{it}(package:test.new)")).collect();
        leads_to(device, script, &news.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
