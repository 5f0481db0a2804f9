//! `morula coldstart`: that it adds up, repeats, and puts each instruction where it belongs.

use crate::harness::{self, on_virt, output_of, stdout_of, x};
use builder::System;
use instrument::{Cause, Profile, Report, Scenario, chrome};
use serde_json::Value;

const BURNER: &str = "test.burn";
/// As in `qemu/guest/burn_app`.
const BURNT: u64 = 50_000;

/// The test image, where the app burns in the callback that `digit` stands for.
fn burning(digit: usize) -> System {
    let mut system = harness::image().clone();
    let script = format!("on boot\n    setprop debug.burn {digit}\n");
    system.add("/system/etc/init/burn.rc".into(), script.into()).unwrap();
    system
}

fn scenario(system: &System, cause: Cause) -> Scenario {
    Scenario::new(BURNER, cause).unwrap().within(system).unwrap()
}

fn report(system: &System, cause: Cause) -> Report {
    Report::of(&scenario(system, cause).measure(system, 1).unwrap())
}

fn names(report: &Report) -> Vec<&str> {
    report.phases.iter().map(|row| row.name).collect()
}

#[track_caller]
fn assert_within_a_percent(count: u64, of: u64) {
    assert!(count.abs_diff(of) * 100 <= of, "{count} is not within 1% of {of}");
}

#[test]
fn what_a_callback_burns_shows_in_its_phase_and_no_other() {
    if !on_virt() {
        return;
    }
    let idle = report(&burning(0), Cause::Cold);
    for (phase, digit) in
        ["Application create", "activity create", "start", "resume"].into_iter().zip(1..)
    {
        let burnt = report(&burning(digit), Cause::Cold);
        assert_eq!(names(&burnt), names(&idle));
        assert_within_a_percent(burnt.total - idle.total, BURNT);
        for (before, after) in idle.phases.iter().zip(&burnt.phases) {
            match before.name == phase {
                true => assert_within_a_percent(after.count - before.count, BURNT),
                false => assert_eq!(after.count, before.count, "{}", before.name),
            }
        }
    }
}

#[test]
fn the_profile_adds_up_to_the_total_and_names_the_function_that_burns() {
    if !on_virt() {
        return;
    }
    let system = burning(3);
    let profile = Profile::of_start(&system, &scenario(&system, Cause::Cold)).unwrap();
    assert_within_a_percent(profile.total(), report(&system, Cause::Cold).total);
    let text = profile.to_string();
    let own_cost = |function: &str| {
        let line = text.lines().find(|line| line.contains('%') && line.contains(function));
        let line = line.unwrap_or_else(|| panic!("no {function} in:\n{text}"));
        line.split_whitespace().next().unwrap().replace(',', "").parse().unwrap()
    };
    assert_within_a_percent(own_cost("burn_app::burn_if_chosen"), BURNT);
    assert!(own_cost("kernel::") > 0);
}

#[test]
fn the_trace_has_the_callbacks_the_apps_span_and_both_ends_of_each_call() {
    if !on_virt() {
        return;
    }
    let system = burning(2);
    let scenario = scenario(&system, Cause::Cold);
    let recording = scenario.measure(&system, 1).unwrap().traced.unwrap();
    let methods = chrome::Methods::of(harness::workspace().root(), &[]);
    let trace = chrome::render(&scenario, &recording, &methods);
    let events = trace["traceEvents"].as_array().unwrap();
    let slice = |name: &str| events.iter().find(|it| it["name"] == name).expect(name);
    let (callback, span) = (slice("onCreate"), slice("kindling \"<dry>\""));
    assert_eq!(callback["tid"], span["tid"]);
    assert_eq!(callback["tid"], slice("call IActivityManager.attachApplication")["tid"]);
    let nanoseconds = |slice: &Value| (slice["dur"].as_f64().unwrap() * 1000.0) as u64;
    assert!((BURNT..nanoseconds(callback)).contains(&nanoseconds(span)));

    let ends = |end: &str| {
        let mut ids: Vec<_> =
            (events.iter().filter(|it| it["ph"] == end)).map(|it| it["id"].as_u64()).collect();
        ids.sort();
        ids
    };
    assert!(ends("s").len() >= 6 && ends("s") == ends("f"));
}

#[test]
fn each_kind_of_start_has_its_own_phases() {
    if !on_virt() {
        return;
    }
    let system = burning(0);
    let check = |cause, expected: &[&str]| assert_eq!(names(&report(&system, cause)), expected);
    check(Cause::Warm, &["resolve", "pause", "activity create", "start", "resume"]);
    check(Cause::Hot, &["resolve", "pause", "start", "resume"]);
    let notes = |cause| {
        let scenario = Scenario::new("morula.notes", cause).unwrap().within(&system).unwrap();
        Report::of(&scenario.measure(&system, 1).unwrap())
    };
    let causes = [Cause::Service(None), Cause::Broadcast(None), Cause::Provider(None)];
    for (cause, last) in causes.into_iter().zip(["service", "receive", "providers"]) {
        let report = notes(cause);
        assert!(
            names(&report).starts_with(&["resolve", "fork"]) && names(&report).ends_with(&[last])
        );
    }
    let boot = report(&system, Cause::Boot);
    assert_eq!(names(&boot)[..5], ["kernel", "init", "zygote", "system_server", "resolve"]);
}

#[test]
fn the_command_repeats_exactly_and_fails_past_a_baseline() {
    if !on_virt() {
        return;
    }
    let mut first: Value =
        serde_json::from_str(&stdout_of(&mut x(&["coldstart", "--json"]))).unwrap();
    let (total, phases) = (first["total"].as_u64().unwrap(), first["phases"].as_array().unwrap());
    assert_eq!(first["unit"], "instructions");
    assert_eq!(phases.iter().map(|it| it["count"].as_u64().unwrap()).sum::<u64>(), total);

    let baseline = tempfile::NamedTempFile::new().unwrap();
    first["total"] = (total * 9 / 10).into();
    std::fs::write(&baseline, first.to_string()).unwrap();
    let second = output_of(x(&["coldstart", "--json", "--baseline"]).arg(baseline.path()));
    assert!(second.status != 0 && second.stderr.contains("grown"), "{}", second.stderr);
    let second: Value = serde_json::from_str(&second.stdout).unwrap();
    assert_eq!(
        (&second["phases"], &second["baseline"]["regressed"]),
        (&first["phases"], &true.into())
    );
}

#[test]
fn over_a_serial_line_it_gives_a_spread_and_names_its_unit() {
    let (_qemu, pty) = harness::on_a_serial_device(harness::image());
    let arguments = ["coldstart", BURNER, "--json", "--runs", "3", "--serial", &pty.path];
    let report: Value = serde_json::from_str(&stdout_of(&mut x(&arguments))).unwrap();
    let [min, total, max] = ["min", "total", "max"].map(|field| report[field].as_u64().unwrap());
    assert!(0 < min && min <= total && total <= max, "{report}");
    assert_eq!(
        (&report["unit"], &report["runs"]),
        (&"emulated cycles (nanoseconds)".into(), &3.into())
    );
}
