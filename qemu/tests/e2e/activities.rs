//! Activities and tasks, with a real app making the launches.

use crate::harness::{Device, assert_in_order, board_name, boot, number_after, output_of, x};
use conformance::{Booted, Deed, PACKAGE, Stage, intent, lifecycle};
use morula_api::Intent;
use std::path::PathBuf;

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/conformance/example.json");

fn stage(device: &mut Device) -> impl Stage {
    Booted(|script: &str| {
        let output = device.run(script);
        Ok(output.stdout + &output.stderr)
    })
}

#[test]
fn callbacks_come_in_androids_order() {
    let mut device = boot();
    let failures = lifecycle::play_all(&mut stage(&mut device));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn replay_passes_the_recorded_cases_and_shows_what_differs_in_a_wrong_one() {
    let folder = tempfile::tempdir().unwrap();
    let [wrong, broken, missing] =
        ["wrong", "broken", "missing"].map(|name| folder.path().join(name));
    let example = std::fs::read_to_string(EXAMPLE).unwrap();
    std::fs::write(&wrong, example.replace("STOPPED", "PAUSED")).unwrap();
    std::fs::write(&broken, &example[..100]).unwrap();
    let mut right = conformance::recorded_cases().unwrap_or_default();
    right.push(PathBuf::from(EXAMPLE));

    let mut replay = x(&["replay", "--board", board_name()]);
    let output = output_of(replay.args([wrong, broken, missing]).args(&right));
    let difference = ["wrong: initialStates differs", "expected:", "PAUSED", "found:", "STOPPED"];
    assert_in_order(&output.stdout, &difference);
    assert_in_order(&output.stdout, &["broken: it is not a task case", "missing: No such file"]);
    let summary = format!("\n{} passed, 3 failed\n", right.len());
    assert!(output.stdout.ends_with(&summary), "{}", output.stdout);
    assert_eq!(output.status, 1);
}

#[test]
fn an_apps_tests_watch_count_and_block_its_starts() {
    let mut device = boot();
    let run = |options: &str| format!("am instrument -w {options} {PACKAGE}/.Monitors");
    assert_eq!(device.ok(&run("")), "watches_and_counts ... ok\nblocks ... ok\nOK (2 tests)\n");
    assert_in_order(
        &device.ok(&run("-r -e filter blocks")),
        &["INSTRUMENTATION_STATUS: test=blocks", "STATUS_CODE: 0", "INSTRUMENTATION_CODE: -1"],
    );
    device.until(&format!("pidof {PACKAGE}"), |pids| pids.trim().is_empty());
    for (script, complaint) in [
        (run("-e trouble fail"), "fails ... FAILED: as it was asked to"),
        (run("-e trouble panic"), "shortMsg=Process crashed."),
        (run("-e filter nothing"), "No test was chosen"),
        ("am instrument -w morula.hello".into(), "Unable to find instrumentation info"),
    ] {
        assert_in_order(&device.fails(&script), &[complaint]);
    }
}

#[test]
fn the_shell_lists_shows_and_removes_tasks_and_sleep_stops_them() {
    let mut device = boot();
    device.ok(&format!("am start -W -n morula.hello/.Main; am start -W -n {PACKAGE}/.A"));
    let recents = device.ok("dumpsys activity recents");
    assert_in_order(&recents, &["#0", PACKAGE, "#1", "morula.hello/.Main running=true"]);
    let hello = number_after(&recents, "Recent #1: Task{#");

    let tasks = device.ok(&format!("am task focus {hello}; am wait-for-idle; am stack list"));
    assert_in_order(&tasks, &["morula.hello/.Main", "RESUMED", "/.A", "STOPPED", "type=home"]);
    device.ok(&format!("am stack remove {hello}"));
    device.await_log("has gone: its task was removed");
    let records = "am stack list; dumpsys activity recents; dumpsys activity processes";
    assert!(!device.ok(records).contains("morula.hello"));
    assert_in_order(&device.fails(&format!("am task focus {hello}")), &["there is no task"]);
    assert_in_order(&device.fails("am stack remove top"), &["Bad task id: top"]);

    let asleep = device.ok("input keyevent SLEEP; am wait-for-idle; am stack list");
    assert_in_order(&asleep, &["/.A", "STOPPED", "ResumedActivity: null", "isSleeping=true"]);
    let awake = device.ok("input keyevent WAKEUP; am wait-for-idle; am stack list");
    assert_in_order(&awake, &["/.A", "RESUMED", "isSleeping=false"]);
}

#[test]
fn a_refused_start_tells_the_app_why() {
    let mut device = boot();
    let mut stage = stage(&mut device);
    for (intent, cause) in [
        (intent("Missing"), "AndroidManifest.xml"),
        (Intent::new().with_action("test.NOTHING"), "no activity handles"),
        (Intent::explicit("test.framework/.Keeper".parse().unwrap()), "not exported"),
    ] {
        let refusal = stage.act(None, &Deed::start(intent)).unwrap_err();
        assert_in_order(&refusal.to_string(), &["was refused", cause]);
    }
}
