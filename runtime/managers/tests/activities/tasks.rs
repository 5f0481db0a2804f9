//! The rules for tasks that the recorded cases do not reach: Back, Home, recents and the rarer flags.

use conformance::{Deed, PACKAGE, Stage, intent};
use managers::activities::TaskError;
use managers::packages::Signer;
use morula_api::{
    FinishScope, Intent, IntentFlags as Flags, ResultCode, StartOutcome, TaskId, Uid,
};

use crate::rig::{Rig, app, plain_app, to};

fn cts(class: &str) -> Intent {
    to(&format!("{PACKAGE}/android.server.wm.intent.Activities${class}"))
}

/// Each launch is made by the activity in front.
fn after(launches: impl IntoIterator<Item = Intent>) -> Rig {
    let attributes = r#"<application>
        <activity a:name=".Main" a:exported="true"/>
        <activity a:name=".Brief" a:finishOnTaskLaunch="true"/>
        <activity a:name=".Hidden" a:exported="true" a:excludeFromRecents="true" a:taskAffinity="x.y"/>
        <activity-alias a:name=".Alias" a:targetActivity=".Main" a:exported="true"/>
    </application>"#;
    let mut rig = Rig::new([plain_app("test.one"), app("test.two", attributes)]);
    let mut launches = launches.into_iter();
    rig.start(launches.next().unwrap());
    launches.for_each(|intent| rig.top_does(Deed::start(intent)).unwrap());
    rig
}

fn recents(rig: &Rig, uid: Uid) -> Vec<(TaskId, String, bool)> {
    let tasks = rig.world.managers.activity_state().recent_tasks(uid).into_iter();
    tasks.map(|task| (task.id, task.activity.real_activity().to_string(), task.running)).collect()
}

#[test]
fn back_unwinds_the_task_and_stops_at_home() {
    let mut rig = after([intent("A"), intent("B")]);
    for left in ["A* | Home", "Home*", "Home*"] {
        rig.press_back().unwrap();
        assert_eq!(rig.picture(), left);
    }
}

#[test]
fn back_keeps_an_entry_point_that_home_started() {
    let mut rig = Rig::new([]);
    let tap = Intent::launcher().with_component(intent("A").component().unwrap().clone());
    rig.top_does(Deed::start(tap.with_flags(Flags::NEW_TASK))).unwrap();
    rig.press_back().unwrap();
    assert_eq!(rig.picture(), "Home* | A");
}

#[test]
fn the_same_launch_returns_to_the_task_as_it_was_left() {
    let mut rig = after([to("test.two/.Main"), intent("A")]);
    for again in [to("test.two/.Main"), to("test.two/.Alias")] {
        rig.press_home();
        assert_eq!(rig.start(again).outcome, StartOutcome::TaskToFront);
        assert_eq!(rig.picture(), "A* Main | Home");
    }
    assert_eq!(rig.start(to("test.two/.Main").with_action("other")).outcome, StartOutcome::Success);
    assert_eq!(rig.picture(), "Main* A Main | Home");
}

#[test]
fn task_on_home_leads_back_to_home() {
    let mut rig = after([
        intent("A"),
        to("test.one/.Main").with_flags(Flags::NEW_TASK | Flags::TASK_ON_HOME),
    ]);
    rig.press_back().unwrap();
    assert_eq!(rig.picture(), "Home* | A");
}

#[test]
fn clear_top_replaces_a_standard_activity_unless_single_top() {
    for (flags, callback) in [(Flags::empty(), "Create"), (Flags::SINGLE_TOP, "NewIntent")] {
        let mut rig = after([intent("A"), intent("B"), intent("C")]);
        rig.callbacks();
        rig.top_does(Deed::start(intent("B").with_flags(Flags::CLEAR_TOP | flags))).unwrap();
        assert_eq!(rig.picture(), "B* A | Home");
        assert!(rig.callbacks().contains(&callback.into()));
    }
}

#[test]
fn launch_adjacent_reuses_only_a_task_that_has_the_activity() {
    let adjacent = |activity| intent(activity).with_flags(Flags::NEW_TASK | Flags::LAUNCH_ADJACENT);
    assert_eq!(after([intent("A"), adjacent("B")]).picture(), "B* | A | Home");
    assert_eq!(after([intent("A"), adjacent("B"), adjacent("A")]).picture(), "A* | B | Home");
    assert_eq!(after([intent("A"), adjacent("A").with_data("a:1")]).picture(), "A* | A | Home");
    let single_task = cts("SingleTaskActivity").with_flags(Flags::LAUNCH_ADJACENT);
    assert_eq!(after([intent("A"), single_task]).picture(), "SingleTaskActivity* | A | Home");
}

#[test]
fn a_cleared_task_gets_its_instance_whatever_is_on_top_of_the_task_behind() {
    let elsewhere = intent("Dot").with_flags(Flags::NEW_TASK);
    let clearing = intent("Top").with_flags(Flags::NEW_TASK | Flags::CLEAR_TASK);
    let rig = after([intent("A"), elsewhere, intent("Top"), clearing]);
    assert_eq!(rig.picture(), "Top* | Top Dot | Home");
}

#[test]
fn a_reset_finishes_what_is_not_meant_to_last() {
    let mut rig = after([to("test.two/.Main"), to("test.two/.Brief"), to("test.two/.Main")]);
    rig.press_home();
    rig.start(to("test.two/.Main").with_flags(Flags::RESET_TASK_IF_NEEDED));
    assert_eq!(rig.picture(), "Main* Main | Home");

    let mut rig = after([cts("ClearTaskOnLaunchActivity"), intent("A"), intent("B")]);
    rig.press_home();
    rig.start(cts("ClearTaskOnLaunchActivity").with_flags(Flags::RESET_TASK_IF_NEEDED));
    assert_eq!(rig.picture(), "ClearTaskOnLaunchActivity* | Home");
}

#[test]
fn no_history_outlasts_sleep_but_not_leaving() {
    let mut rig = after([intent("A"), cts("NoHistoryActivity")]);
    rig.settled(|it| it.activities().set_asleep(true));
    rig.settled(|it| it.activities().set_asleep(false));
    assert_eq!(rig.picture(), "NoHistoryActivity* A | Home");
    rig.press_home();
    assert_eq!(rig.picture(), "Home* | A");
}

#[test]
fn an_app_cannot_enter_anothers_task_by_its_affinity() {
    let lookalike = format!(
        r#"<application><activity a:name=".Main" a:taskAffinity="{PACKAGE}"/></application>"#
    );
    let mut rig = Rig::new([app("test.sly", &lookalike)]);
    rig.start(to("test.sly/.Main"));
    rig.start(intent("A"));
    assert_eq!(rig.picture(), "A* | Main | Home");
}

#[test]
fn finishing_can_take_the_affinity_or_the_task_along() {
    let mut rig = after([to("test.one/.Main"), intent("A"), intent("B")]);
    for (scope, left) in [(FinishScope::Affinity, "Main* | Home"), (FinishScope::Task, "Home*")] {
        let (caller, token) = rig.top();
        rig.settled(|it| it.activities().finish(caller, token, ResultCode::OK, None, scope))
            .unwrap();
        assert_eq!(rig.picture(), left);
    }
    assert_eq!(recents(&rig, Uid::SYSTEM), []);
}

#[test]
fn recents_lists_what_the_user_may_return_to() {
    let document = intent("B").with_data("a:1").with_flags(Flags::NEW_DOCUMENT);
    let mut rig = after([to("test.one/.Main"), to("test.two/.Hidden").with_flags(Flags::NEW_TASK)]);
    rig.start(intent("A"));
    rig.top_does(Deed::start(document)).unwrap();
    assert_eq!(recents(&rig, Uid::SYSTEM).len(), 3);
    rig.press_back().unwrap();
    rig.press_back().unwrap();

    let [(closed, _, false), (open, _, true)] = &recents(&rig, Uid::SYSTEM)[..] else { panic!() };
    let one = rig.uid("test.one");
    assert_eq!(recents(&rig, one), [(*open, "test.one/.Main".into(), true)]);
    assert_eq!(
        rig.settled(|it| it.activities().remove_task(one, *closed)),
        Err(TaskError::NoSuchTask(*closed))
    );
    rig.settled(|it| it.activities().move_task_to_front(Uid::SYSTEM, *closed)).unwrap();
    rig.settled(|it| it.activities().move_task_to_front(Uid::SYSTEM, *open)).unwrap();
    assert_eq!(rig.picture(), "Main* | A | Hidden | Home");
}

#[test]
fn removing_the_last_task_ends_the_process() {
    let mut rig = after([intent("A"), intent("Dot").with_flags(Flags::NEW_TASK)]);
    for survives in [true, false] {
        let task = recents(&rig, Uid::SYSTEM)[0].0;
        rig.settled(|it| it.activities().remove_task(Uid::SYSTEM, task)).unwrap();
        assert_eq!(rig.process(PACKAGE).is_some(), survives);
    }
    assert_eq!(rig.picture(), "Home*");
}

#[test]
fn recents_drops_an_app_that_is_disabled_or_uninstalled() {
    for has_ended in [false, true] {
        let mut rig = Rig::new([plain_app("test.one")]);
        let packages = rig.world.managers.packages_mut();
        let guest = packages.install(plain_app("test.guest"), Signer::Key([1; 32])).unwrap();
        for main in ["test.one/.Main", "test.guest/.Main"] {
            rig.start(to(main));
            if has_ended {
                rig.press_back().unwrap();
            }
        }
        rig.set_enabled("test.one", false);
        assert_eq!(recents(&rig, Uid::SYSTEM).len(), 1);
        rig.settled(|it| {
            it.force_stop(guest.uid);
            it.packages_mut().uninstall("test.guest").unwrap();
            it.package_removed(&guest);
        });
        assert_eq!(recents(&rig, Uid::SYSTEM), []);
    }
}
