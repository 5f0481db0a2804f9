//! Importance, memory pressure, crashes and ANRs.

use std::time::Duration;

use conformance::{PACKAGE, Stage, intent};
use managers::Effect;
use managers::processes::{Death, Memory, Overdue};
use morula_api::TrimLevel;

use crate::rig::{HOME, Rig, app, plain_app, to};

const APPS: [&str; 4] = ["test.a", "test.b", "test.c", "test.d"];

/// The apps have been launched in order.
fn rig() -> Rig {
    let mut rig = Rig::new(APPS.map(plain_app));
    for app in APPS {
        rig.wait(Duration::from_secs(1));
        rig.start(to(&format!("{app}/.Main")));
    }
    rig
}

/// What the kernel has last been told.
fn adj(rig: &Rig, name: &str) -> i16 {
    let process = &rig.world.managers.processes()[rig.process(name).unwrap()];
    let told = rig.world.effects.iter().rev().find_map(|effect| match effect {
        Effect::OomAdj { pid, adj } if Some(*pid) == process.pid => Some(*adj),
        _ => None,
    });
    assert!(told.is_none_or(|told| told == process.importance.adj));
    process.importance.adj.0
}

/// Takes the effects so far, and returns the trims, deaths and ANRs among them.
fn news(rig: &mut Rig) -> Vec<String> {
    let processes = rig.world.managers.processes();
    let news = rig.world.effects.drain(..).filter_map(|effect| match effect {
        Effect::TrimMemory { process, level } => {
            Some(format!("{} trims {}", processes.get(process)?.name, level.0))
        }
        Effect::ProcessGone { name, death, .. } => Some(format!("{name}: {death}")),
        Effect::NotResponding { name, overdue, visible, .. } => {
            Some(format!("{name}: {overdue}, {visible}"))
        }
        _ => None,
    });
    news.collect()
}

#[test]
fn k11_k12_importance_follows_what_the_user_sees() {
    let mut rig = rig();
    assert_eq!(APPS.map(|app| adj(&rig, app)), [900, 900, 700, 0]);
    assert_eq!(adj(&rig, HOME), 600);
    rig.start(intent("T"));
    assert_eq!([adj(&rig, PACKAGE), adj(&rig, "test.d")], [0, 100]);
    rig.press_back().unwrap();
    assert_eq!([adj(&rig, PACKAGE), adj(&rig, "test.d")], [950, 0]);
    rig.hang("test.d", true);
    rig.press_home();
    assert_eq!([adj(&rig, HOME), adj(&rig, "test.d")], [0, 200]);
}

#[test]
fn an_app_hears_once_that_it_is_hidden() {
    let mut rig = rig();
    news(&mut rig);
    rig.press_home();
    rig.press_home();
    assert_eq!(news(&mut rig), [format!("test.d trims {}", TrimLevel::UI_HIDDEN.0)]);
}

#[test]
fn pressure_trims_first_and_then_kills_from_the_least_important() {
    let mut rig = rig();
    news(&mut rig);
    let mut measure = |free| {
        let watch = rig.settled(|it| it.memory_measured(Memory { free, total: 960 }));
        (news(&mut rig), watch.below, watch.after.is_some())
    };
    assert_eq!(measure(240), (vec![], 240, false));
    let trims = |idle, front| {
        let mut all =
            [HOME, "test.a", "test.b", "test.c"].map(|app| format!("{app} trims {idle}")).to_vec();
        all.push(format!("test.d trims {front}"));
        all
    };
    assert_eq!(measure(239), (trims(40, 5), 160, true));
    assert_eq!(measure(239).0, [""; 0]);
    assert_eq!(measure(159).0, trims(60, 10));
    assert_eq!(measure(159).0, ["test.a: memory is low"]);
    assert_eq!(measure(159).0, ["test.b: memory is low"]);
    assert_eq!(measure(159).0, [""; 0]);
    assert_eq!(measure(0).0.len(), 3);
    assert_eq!(measure(0).0, ["test.c: memory is low"]);
    assert_eq!(measure(0).0, ["test.home: memory is low"]);
    assert_eq!(measure(0).0, [""; 0]);

    rig.press_back().unwrap();
    assert_eq!(rig.picture(), "Main* | Main | Main | Home");
    assert!(rig.callbacks().contains(&"RestoreInstanceState(1)".into()));
}

#[test]
fn a_crash_ends_the_activity_in_front_and_a_crash_loop_all_that_the_process_held() {
    let mut rig = Rig::new([]);
    ["A", "B", "C"].into_iter().for_each(|activity| drop(rig.start(intent(activity))));
    rig.end(PACKAGE, Death::Crashed);
    assert_eq!(rig.picture(), "B* A | Home");
    rig.start(intent("C"));
    rig.end(PACKAGE, Death::Crashed);
    assert_eq!(rig.picture(), "A* | Home");
}

#[test]
fn k9_crashes_two_minutes_apart_make_a_loop_only_at_the_twelfth() {
    let crashes_survived = |apart| {
        let mut rig = Rig::new([]);
        rig.start(intent("A"));
        (0..30)
            .take_while(move |_| {
                rig.start(intent("B"));
                rig.wait(apart);
                rig.end(PACKAGE, Death::Crashed);
                rig.picture() == "A* | Home"
            })
            .count()
    };
    assert_eq!(crashes_survived(Duration::from_secs(119)), 1);
    assert_eq!(crashes_survived(Duration::from_secs(120)), 11);
    assert_eq!(crashes_survived(Duration::from_secs(2 * 60 * 60)), 30);
}

#[test]
fn k10_a_persistent_app_is_kept_running_but_cannot_hog_the_machine() {
    let mut rig = Rig::new([app("test.phone", r#"<application a:persistent="true"/>"#)]);
    assert_eq!(adj(&rig, "test.phone"), -800);
    rig.settled(|it| it.kill_background(None));
    for _ in 0..5 {
        rig.wait(Duration::ZERO);
        rig.end("test.phone", Death::Crashed);
    }
    rig.wait(Duration::from_millis(999));
    assert_eq!(rig.process("test.phone"), None);
    rig.wait(Duration::from_millis(1));
    assert_eq!(adj(&rig, "test.phone"), -800);
}

#[test]
fn a_persistent_app_and_home_run_only_while_they_are_enabled() {
    let mut rig = Rig::new([app("test.phone", r#"<application a:persistent="true"/>"#)]);
    for package in ["test.phone", HOME] {
        for enabled in [false, true] {
            rig.set_enabled(package, enabled);
            assert_eq!(rig.process(package).is_some(), enabled, "{package}");
        }
    }
    assert_eq!(rig.picture(), "Home*");
}

#[test]
fn home_comes_back_however_often_it_crashes() {
    let mut rig = Rig::new([]);
    for _ in 0..20 {
        rig.end(HOME, Death::Crashed);
        if rig.process(HOME).is_none() {
            rig.wait(Duration::from_secs(1));
        }
        assert_eq!(rig.picture(), "Home*");
    }
    assert!(rig.world.now > Duration::from_secs(1010));
}

#[test]
fn an_anr_kills_only_what_the_user_cannot_see() {
    let mut rig = rig();
    news(&mut rig);
    let overdue =
        Overdue { component: None, callback: "onReceive", allowed: Duration::from_secs(10) };
    for app in ["test.d", "test.a"] {
        let process = rig.process(app).unwrap();
        rig.settled(|it| it.not_responding(process, overdue.clone()));
    }
    let expected = [
        "test.d: onReceive is not done after 10000 ms, true",
        "test.a: onReceive is not done after 10000 ms, false",
        "test.a: it was not responding",
    ];
    assert_eq!(news(&mut rig), expected);
}

#[test]
fn k4_back_has_5_s_to_be_handled() {
    let mut rig = rig();
    news(&mut rig);
    rig.hang("test.d", true);
    rig.press_back().unwrap();
    rig.wait(Duration::from_millis(4_999));
    rig.press_back().unwrap();
    assert_eq!(news(&mut rig), [""; 0]);
    rig.wait(Duration::from_millis(1));
    assert_eq!(
        news(&mut rig),
        ["test.d: onBackPressed of test.d/.Main is not done after 5000 ms, true"]
    );
}
