//! The life and death of processes. A test's `k` numbers are Android's constants that it checks.

use crate::harness::{Device, assert_in_order, boot, config, image, number_after, on_virt};
use conformance::PACKAGE;
use qemu::Config;

/// `am start` of one of the test app's activities, and what follows its name.
fn start(activity: &str) -> String {
    format!("am start -n {PACKAGE}/.{activity}")
}

/// What the kernel has for a process.
#[track_caller]
fn adj(meminfo: &str, process: &str) -> i32 {
    let line = meminfo.lines().find(|line| line.contains(&format!(" {process} (pid")));
    let line = line.unwrap_or_else(|| panic!("no {process}:\n{meminfo}"));
    line.split_whitespace().nth(2).unwrap().parse().unwrap()
}

/// The log of a script that runs in virtual time, where waiting is free.
fn log_in_virtual_time(script: &str) -> String {
    let config = Config::measuring(&format!("{script}; logcat -d; poweroff"));
    config.run_unattended(image()).unwrap()
}

/// Fails unless the line with `to` comes `millis` after that with `from`, within a twentieth of a second.
#[track_caller]
fn assert_gap(log: &str, from: &str, to: &str, millis: u32) {
    let time = |text| {
        let line = log.lines().find(|line| line.contains(text));
        let clock = line.unwrap_or_else(|| panic!("no {text:?} in:\n{log}")).split(' ').nth(1);
        clock.unwrap().split(':').fold(0.0, |sum, part| sum * 60.0 + part.parse::<f64>().unwrap())
    };
    let gap = (time(to) - time(from)) * 1000.0;
    assert!((gap - f64::from(millis)).abs() < 50.0, "{gap} ms from {from:?} to {to:?}:\n{log}");
}

#[test]
fn k10_k11_k12_the_kernel_knows_how_much_each_process_matters() {
    let mut device = boot();
    for activity in ["P1", "P2", "P3", "T"] {
        device.ok(&format!("{}; am wait-for-idle", start(activity)));
    }
    let meminfo = device.ok("dumpsys meminfo");
    let of_app = |suffix| adj(&meminfo, &format!("{PACKAGE}{suffix}"));
    assert_eq!(["", ":3", ":2", ":1"].map(of_app), [0, 100, 700, 900]);
    let of_system = ["zygote", "system_server", "morula.launcher"].map(|it| adj(&meminfo, it));
    assert_eq!(of_system, [-1000, -900, 600]);
    assert_in_order(
        &device.ok("dumpsys activity processes"),
        &["(top-activity)", "(vis-activity)", "(home)", "(previous)", "(cch-act)"],
    );

    device.ok(&format!("am send-trim-memory {PACKAGE}:1 COMPLETE"));
    assert_in_order(&device.await_log("trims at level 80"), &["trims at level 20"]);
    device.ok("am kill-all");
    let ps = device.until("ps", |ps| !ps.contains(":1\n") && !ps.contains(":2\n"));
    assert!(ps.contains(":3\n"), "{ps}");
}

#[test]
fn short_of_memory_cached_apps_go_and_come_back_and_the_one_in_front_stays() {
    if !on_virt() {
        return;
    }
    let mut device = Device::boot(&Config { memory_mib: Some(32), ..config() }, image());
    for number in 1..=8 {
        let report = device.ok(&start(&format!("P{number} -W --es Create eat")));
        assert_in_order(&report, &["LaunchState: COLD", "Complete"]);
        assert_eq!(
            adj(&device.ok("am wait-for-idle; dumpsys meminfo"), &format!("{PACKAGE}:{number}")),
            0
        );
    }
    let log = device.await_log("has gone: memory is low");
    let first_death = log.lines().find(|line| line.contains("has gone")).unwrap();
    assert_in_order(first_death, &[":1 (pid", "memory is low"]);
    assert_in_order(&log, &["trims at level", "has gone"]);

    for number in (1..=7).rev() {
        let tasks = device.ok("input keyevent BACK; am wait-for-idle; am stack list");
        assert_in_order(&tasks, &["ResumedActivity: ", &format!("/.P{number} ")]);
    }
    device.await_log("P1 RestoreInstanceState(1)");
}

#[test]
fn k9_a_crash_is_reported_and_a_second_one_takes_all_that_the_process_held() {
    let mut device = boot();
    for activity in ["A", "B", "C"] {
        device.ok(&format!("{}; am wait-for-idle", start(activity)));
    }
    let crash = |device: &mut Device| {
        device.ok(&format!("logcat -c; am crash {PACKAGE}"));
        assert_in_order(&device.await_log("it crashed"), &["shell-induced crash", "#00 pc "]);
        device.ok("am wait-for-idle; am stack list")
    };
    assert_in_order(&crash(&mut device), &["/.B", "RESUMED", "/.A", "DESTROYED"]);
    device.ok(&format!("{}; am wait-for-idle", start("C")));
    let left = crash(&mut device);
    assert!(left.contains("/.A") && !left.contains("/.B") && !left.contains("/.C"), "{left}");
    for (activity, trouble, report) in [
        (
            "P1",
            "panic",
            ["as it was asked to", "(activity_tests::actor::misbehave+", "framework::"],
        ),
        ("P2", "overflow", ["stack overflow", "#01 pc ", "(activity_tests::actor::recurse+"]),
    ] {
        device.ok(&format!("logcat -c; {}", start(&format!("{activity} --es Create {trouble}"))));
        assert_in_order(&device.await_log("it crashed"), &report);
    }
    assert_in_order(&device.fails("am crash no.such"), &["Unknown process: no.such"]);
}

#[test]
fn k1_k2_the_system_goes_on_without_an_activity_that_hangs() {
    if !on_virt() {
        return;
    }
    let steps = [
        format!("{}; {}", start("P1 -W --es Pause hang"), start("P2 -W --es Stop hang")),
        format!("{}; sleep 12; input keyevent BACK; sleep 22", start("P3 -W --es Destroy hang")),
    ];
    let log = log_in_virtual_time(&steps.join("; "));
    assert_gap(&log, "P1 Pause", &format!("pause timeout for {PACKAGE}/.P1"), 500);
    assert_gap(&log, "P1 Pause", "P2 Create", 500);
    assert_gap(&log, "P2 Stop", &format!("stop timeout for {PACKAGE}/.P2"), 11_000);
    assert_gap(&log, "P3 Destroy", &format!("destroy timeout for {PACKAGE}/.P3"), 10_000);

    let log = log_in_virtual_time(&start("A -W --es Resume hang"));
    assert_in_order(&log, &["Status: timeout"]);
    assert_gap(&log, "A Resume", "morula.launcher/.Main: onStop", 10_000);
}

#[test]
fn k4_an_app_that_leaves_back_unhandled_is_not_responding_and_home_still_works() {
    if !on_virt() {
        return;
    }
    let hang = start("A -W --es BackPressed hang");
    let log = log_in_virtual_time(&format!(
        "{hang}; input keyevent BACK; sleep 6; input keyevent HOME; sleep 1"
    ));
    assert_gap(&log, "A BackPressed", &format!("ANR in {PACKAGE}"), 5000);
    assert_in_order(&log, &["onBackPressed of", "waits on no other", "launcher/.Main: onResume"]);

    let log = log_in_virtual_time(&format!(
        "{}; input keyevent BACK; sleep 6",
        start("A --es Start hang") + "; sleep 1"
    ));
    assert_in_order(&log, &["ANR in", &format!("it began is onStart of {PACKAGE}/.A")]);
}

#[test]
fn a_hung_system_server_is_restarted_and_an_idle_one_is_not() {
    if !on_virt() {
        return;
    }
    let script = "sleep 600; log idle; am hang; sleep 3; am start -W -n morula.hello/.Main";
    let log = log_in_virtual_time(script);
    let recovery = ["WATCHDOG KILLING", "launcher/.Main: onCreate", "hello/.Main: onResume"];
    assert_in_order(&log, &[&["idle", "Hanging the system"], &recovery[..]].concat());
    assert_eq!(log.matches("WATCHDOG").count(), 1);
    assert_eq!(number_after(&log, "has been held for"), 60);
}
