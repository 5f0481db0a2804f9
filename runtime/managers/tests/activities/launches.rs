//! Starts that are refused, launches that are timed, and apps that are slow or dead.

use std::time::Duration;

use conformance::{Deed, PACKAGE, intent};
use managers::activities::{BadToken, LaunchEnd};
use managers::processes::{AttachError, Death};
use managers::{Caller, Effect};
use morula_api::{
    Bundle, Intent, LaunchKind, Pid, Report, ResultCode, StartError, StartRequest, Value,
};

use crate::rig::{HOME, Rig, SHELL, app, plain_app, to};

const MILLISECOND: Duration = Duration::from_millis(1);

fn rig() -> Rig {
    Rig::new([plain_app("test.one"), plain_app("test.two")])
}

fn last_launch(rig: &Rig) -> (LaunchEnd, LaunchKind) {
    let reports = rig.world.effects.iter().rev().find_map(|effect| match effect {
        Effect::LaunchEnded(report) => Some((report.end, report.kind)),
        _ => None,
    });
    reports.unwrap()
}

#[test]
fn cold_warm_and_hot_are_told_apart() {
    let mut rig = rig();
    rig.start(to("test.one/.Main"));
    assert_eq!(last_launch(&rig), (LaunchEnd::Resumed, LaunchKind::Cold));
    rig.press_home();
    rig.start(to("test.one/.Main"));
    assert_eq!(last_launch(&rig), (LaunchEnd::Resumed, LaunchKind::Hot));
    rig.top_does(Deed::default().finish(ResultCode::OK)).unwrap();
    rig.start(to("test.one/.Main"));
    assert_eq!(last_launch(&rig), (LaunchEnd::Resumed, LaunchKind::Warm));
}

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let guarded = r#"<permission a:name="test.KEY"/>
        <application><activity a:name=".Main" a:exported="true" a:permission="test.KEY"/></application>"#;
    let mut rig = Rig::new([plain_app("test.one"), app("test.guarded", guarded)]);
    rig.start(intent("A"));
    let mut refusal = |intent| rig.top_does(Deed::start(intent)).unwrap_err();
    assert_eq!(refusal(Intent::new().with_action("test.NOTHING")), StartError::NotFound);
    assert!(matches!(refusal(to("test.one/.Absent")), StartError::NotDeclared(_)));
    assert!(matches!(refusal(to("test.one/.Second")), StartError::NotExported(_)));
    assert!(matches!(refusal(to("test.guarded/.Main")), StartError::MissingPermission { .. }));
    assert_eq!(rig.picture(), "A* | Home");
}

#[test]
fn a_refused_start_cancels_its_result() {
    let mut rig = rig();
    rig.start(intent("A"));
    rig.top_does(Deed::start(to("test.one/.Absent")).for_result(3)).unwrap_err();
    assert!(rig.callbacks().contains(&"ActivityResult(3,0)".into()));
}

#[test]
fn a_token_works_only_in_its_own_process() {
    let mut rig = rig();
    rig.start(intent("A"));
    let (_, token) = rig.top();
    rig.start(to("test.one/.Main"));
    let (thief, _) = rig.top();
    let request = StartRequest { from: Some(token), ..to("test.two/.Main").into() };
    rig.settled(|managers| {
        assert_eq!(managers.activities().start(thief, request), Err(StartError::ForeignToken));
        assert_eq!(managers.activities().report(thief, token, Report::Destroyed), Err(BadToken));
        assert_eq!(managers.activities().go_back(thief, token), Err(BadToken));
    });
}

#[test]
fn only_the_forked_process_can_attach() {
    let mut rig = rig();
    rig.world.event(|it| it.activities().start(SHELL, to("test.one/.Main").into())).unwrap();
    rig.step(rig.process(HOME).unwrap());
    let process = rig.process("test.one").unwrap();
    let (real, sequence) = (rig.world.live[&process].caller, process.start_sequence());
    let managers = &mut rig.world.managers;
    assert_eq!(
        managers.attach(Caller { pid: Pid(7), ..real }, sequence),
        Err(AttachError::WrongIdentity)
    );
    assert_eq!(managers.attach(real, sequence + 1), Err(AttachError::UnknownSequence));
    assert_eq!(managers.attach(real, sequence), Ok(process));
    assert_eq!(managers.attach(real, sequence), Err(AttachError::AlreadyAttached));
}

#[test]
fn k1_a_launch_waits_half_a_second_for_the_pause() {
    let mut rig = rig();
    rig.start(to("test.one/.Main"));
    rig.hang("test.one", true);
    rig.start(intent("A"));
    rig.wait(499 * MILLISECOND);
    assert_eq!(rig.process(PACKAGE), None);
    rig.wait(MILLISECOND);
    assert_eq!(rig.picture(), "A* | Main | Home");
}

#[test]
fn k1_a_stop_is_given_up_after_11_s_and_a_destroy_after_10() {
    let mut rig = rig();
    rig.start(to("test.one/.Main"));
    let (caller, token) = rig.top();
    rig.hang("test.one", true);
    rig.start(intent("A"));
    let shows = |rig: &Rig, text| rig.world.managers.dump_activities().to_string().contains(text);
    rig.wait(11_499 * MILLISECOND);
    assert!(shows(&rig, "STOPPING"));
    rig.wait(MILLISECOND);
    assert!(!shows(&rig, "STOPPING"));

    rig.settled(|it| {
        it.activities().finish(caller, token, ResultCode::OK, None, Default::default())
    })
    .unwrap();
    rig.wait(9_999 * MILLISECOND);
    assert!(shows(&rig, "DESTROYING"));
    rig.wait(MILLISECOND);
    assert_eq!(rig.picture(), "A* | Home");
}

#[test]
fn k2_what_is_covered_stops_after_10_s_though_the_launch_hangs() {
    let mut rig = rig();
    rig.start(to("test.one/.Main"));
    rig.start(intent("A"));
    rig.hang("test.one", true);
    rig.start(to("test.one/.Second"));
    rig.wait(9_999 * MILLISECOND);
    assert_eq!(rig.callbacks().last().unwrap(), "Pause");
    rig.wait(MILLISECOND);
    assert!(rig.callbacks().contains(&"Stop".into()));
    assert_eq!(last_launch(&rig).0, LaunchEnd::TimedOut);
}

#[test]
fn k3_a_process_has_10_s_to_attach() {
    let mut rig = rig();
    rig.world.event(|it| it.activities().start(SHELL, intent("A").into())).unwrap();
    rig.step(rig.process(HOME).unwrap());
    rig.hang(PACKAGE, true);
    rig.wait(9_999 * MILLISECOND);
    assert_eq!(rig.picture(), "A | Home");
    rig.wait(MILLISECOND);
    assert_eq!((rig.picture().as_str(), rig.process(PACKAGE)), ("Home*", None));
}

#[test]
fn a_launch_into_a_dead_process_is_tried_once_more() {
    let mut rig = rig();
    rig.start(intent("A"));
    rig.press_home();
    rig.hang(PACKAGE, true);
    rig.start(intent("B"));
    rig.end(PACKAGE, Death::Died);
    assert_eq!(rig.picture(), "B* A | Home");

    rig.press_home();
    rig.hang(PACKAGE, true);
    rig.start(intent("C"));
    for _ in 0..2 {
        assert!(rig.picture().starts_with('C'));
        let process = rig.process(PACKAGE).unwrap();
        rig.world.live.remove(&process);
        rig.world.event(|it| it.process_died(process, Death::Died));
    }
    rig.settle();
    assert_eq!(rig.picture(), "B* A | Home");
}

#[test]
fn l24_a_hidden_activity_that_was_launched_too_often_is_dropped() {
    for (pause, left) in [(59, "Main* | Home"), (60, "Main* | Stateless | Home")] {
        let mut rig = rig();
        rig.start(intent("Stateless"));
        rig.end(PACKAGE, Death::Died);
        rig.end(PACKAGE, Death::Died);
        rig.hang(PACKAGE, true);
        rig.start(to("test.one/.Main"));
        rig.wait(Duration::from_secs(pause));
        rig.end(PACKAGE, Death::Died);
        assert_eq!(rig.picture(), left);
    }
}

#[test]
fn sleep_stops_the_activity_in_front_and_waking_resumes_it() {
    let mut rig = rig();
    rig.start(intent("A"));
    rig.callbacks();
    rig.settled(|it| it.activities().set_asleep(true));
    assert_eq!(rig.callbacks()[1..], ["Pause", "Stop", "SaveInstanceState"]);
    rig.settled(|it| it.activities().set_asleep(false));
    assert_eq!(rig.callbacks()[..3], ["Restart", "Start", "Resume"]);
}

#[test]
fn no_app_can_fill_the_systems_memory() {
    let mut rig = rig();
    rig.start(intent("A"));
    let mut flood = |intent: Intent| {
        (0..)
            .find_map(|count| {
                rig.top_does(Deed::start(intent.clone())).err().map(|error| (count, error))
            })
            .unwrap()
    };
    let large = intent("B").with_extra("ballast", vec![0u8; 1_000_000]);
    assert!(matches!(flood(large), (4, StartError::TooLarge(_))));
    assert!(matches!(flood(intent("B")), (251, StartError::TooManyActivities(_))));

    rig.start(to("test.one/.Main"));
    rig.hang("test.one", true);
    let again = to("test.one/.Main").with_flags(morula_api::IntentFlags::SINGLE_TOP);
    let mut starts =
        (0..100).map(|_| rig.world.event(|it| it.activities().start(SHELL, again.clone().into())));
    assert!(matches!(starts.nth(63), Some(Ok(_))));
    assert!(matches!(starts.next(), Some(Err(StartError::TooMuchPending(_)))));
}

#[test]
fn the_objects_that_wait_for_an_activity_fit_in_one_call() {
    let mut rig = rig();
    rig.start(intent("Top"));
    rig.hang(PACKAGE, true);
    let objects: Value = (0..Bundle::MAX_OBJECTS).map(|_| binder::Binder::new(())).collect();
    let laden = intent("Top").with_extra("objects", objects);
    let starts =
        (0..).map(|_| rig.world.event(|it| it.activities().start(SHELL, laden.clone().into())));
    let (taken, refusal) = starts.enumerate().find_map(|(n, it)| Some((n, it.err()?))).unwrap();
    assert!(matches!(refusal, StartError::TooLarge(_)), "{refusal}");
    assert!((1..=512 / Bundle::MAX_OBJECTS).contains(&taken), "{taken}");
}
