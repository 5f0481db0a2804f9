//! Android's recorded cases and its orders of callbacks.

use conformance::{Case, CaseError, lifecycle};

use crate::rig::Rig;

#[test]
fn callbacks_come_in_androids_order() {
    let failures = lifecycle::play_all(&mut Rig::new([]));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_recorded_task_cases_pass() {
    let Some(files) = conformance::recorded_cases() else { return };
    let mut rig = Rig::new([]);
    let failures = files.iter().filter_map(|file| {
        let outcome = Case::parse(&std::fs::read(file).unwrap()).unwrap().play(&mut rig);
        outcome.err().map(|failure| format!("{}: {failure}", file.display()))
    });
    let failures: Vec<_> = failures.collect();
    assert!(files.len() >= 64 && failures.is_empty(), "{}", failures.join("\n"));
}

const CASE: &str = include_str!("../../../../qemu/conformance/example.json");

#[test]
fn a_wrong_expectation_shows_the_difference() {
    let mut rig = Rig::new([]);
    Case::parse(CASE.as_bytes()).unwrap().play(&mut rig).unwrap();
    let wrong = Case::parse(CASE.replace("STOPPED", "PAUSED").as_bytes()).unwrap();
    let text = wrong.play(&mut rig).unwrap_err().to_string();
    let (expected, found) = text.split_once("found:").unwrap();
    assert!(
        expected.contains("RegularActivity PAUSED") && found.contains("RegularActivity STOPPED")
    );
}

#[test]
fn a_file_that_is_no_case_says_why() {
    let error = |from, to| Case::parse(CASE.replace(from, to).as_bytes()).err().unwrap();
    assert!(matches!(error("NEW_TASK", "NEW_TUSK"), CaseError::UnknownFlag(_)));
    assert!(matches!(error("UNDEFINED", "FREEFORM"), CaseError::NoState(_)));
    assert!(matches!(
        error(r#""launchFrom": 0"#, r#""launchFrom": 2"#),
        CaseError::LaunchFrom { .. }
    ));
    assert!(matches!(error("setup", "set-up"), CaseError::Format(_)));
}
