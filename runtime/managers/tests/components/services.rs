//! Starting, binding and stopping.

use crate::rig::*;
use managers::processes::Adj;
use morula_api::{BindFlags, ErrorKind, StartId, StartMode, permission};

pub const AUTO: BindFlags = BindFlags::AUTO_CREATE;
const WATCH: BindFlags = BindFlags::empty();

/// `s` has the services, and `c` and `d` are clients.
pub fn rig() -> Rig {
    let services = r#"
        <service a:name=".S" a:exported="true">
            <intent-filter><action a:name="test.ACTION"/></intent-filter>
        </service>
        <service a:name=".Other" a:exported="true" a:process=":other"/>
        <service a:name=".Isolated" a:exported="true" a:isolatedProcess="true" a:process=":box"/>"#;
    let foreground = uses(permission::FOREGROUND_SERVICE);
    Rig::new([app_with("s", &foreground, "", services), app("c", ""), app("d", "")])
}

pub fn s() -> morula_api::Intent {
    to("s/.S")
}

#[test]
fn v1_one_instance_gets_every_start_and_one_stop_ends_it() {
    let mut rig = rig();
    rig.start(SHELL, s()).unwrap();
    rig.start(SHELL, s()).unwrap();
    assert_eq!([rig.stop(s()), rig.stop(s())], [true, false]);
    rig.saw(&["s/.S onCreate", "s/.S onStartCommand 1", "s/.S onStartCommand 2", "s/.S onDestroy"]);
}

#[test]
fn v2_a_client_without_auto_create_waits_for_a_start() {
    let mut rig = rig();
    rig.bind("c", 1, s(), WATCH).unwrap();
    assert_eq!(rig.process("s"), None);
    rig.start(SHELL, s()).unwrap();
    rig.saw(&["s/.S onCreate", "s/.S onBind", "c#1 Connected", "s/.S onStartCommand 1"]);
    rig.bind("c", 2, s(), WATCH).unwrap();
    rig.saw(&["c#2 Connected"]);
}

#[test]
fn v3_a_stop_ends_bindings_without_auto_create() {
    let mut rig = rig();
    rig.bind("c", 1, s(), WATCH).unwrap();
    rig.start(SHELL, s()).unwrap();
    rig.take_log();
    rig.stop(s());
    rig.saw(&["c#1 Disconnected", "c#1 BindingDied", "s/.S onUnbind", "s/.S onDestroy"]);
    rig.start(SHELL, s()).unwrap();
    rig.saw(&["s/.S onCreate", "s/.S onStartCommand 1"]);
    rig.unbind("c", 1).unwrap();
}

#[test]
fn v4_auto_create_makes_the_service_and_unbinding_ends_it() {
    let mut rig = rig();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.saw(&["s/.S onCreate", "s/.S onBind", "c#1 Connected"]);
    rig.unbind("c", 1).unwrap();
    rig.saw(&["s/.S onUnbind", "s/.S onDestroy"]);
}

#[test]
fn v5_a_started_service_that_asks_for_it_is_rebound() {
    for wants_rebind in [true, false] {
        let mut rig = Rig { wants_rebind, ..rig() };
        rig.start(SHELL, s()).unwrap();
        rig.bind("c", 1, s(), WATCH).unwrap();
        rig.take_log();
        rig.unbind("c", 1).unwrap();
        rig.bind("c", 2, s(), WATCH).unwrap();
        rig.stop(s());
        let mut seen = rig.take_log();
        assert!(seen.contains(&"c#2 Connected".into()));
        seen.retain(|line| line.starts_with("s/"));
        let rebound = ["s/.S onUnbind", "s/.S onRebind", "s/.S onUnbind", "s/.S onDestroy"];
        assert_eq!(seen, if wants_rebind { &rebound[..] } else { &rebound[2..] });
    }
}

#[test]
fn v6_a_second_unbind_is_an_error() {
    let mut rig = rig();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.unbind("c", 1).unwrap();
    assert_eq!(rig.unbind("c", 1).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn v7_an_implicit_intent_must_name_the_package() {
    let mut rig = rig();
    assert_eq!(rig.bind("c", 1, action(), AUTO).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(rig.bind("c", 1, to("s/.None"), AUTO).unwrap_err().kind(), ErrorKind::NotFound);
    rig.bind("c", 1, action().with_package("test.s"), AUTO).unwrap();
    rig.saw(&["s/.S onCreate", "s/.S onBind", "c#1 Connected"]);
}

#[test]
fn v8_a_service_lives_while_it_is_started_or_kept() {
    let mut rig = rig();
    rig.start(SHELL, s()).unwrap();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.bind("d", 1, s(), AUTO).unwrap();
    rig.take_log();
    rig.stop(s());
    rig.unbind("c", 1).unwrap();
    rig.saw(&[]);
    rig.kill("d");
    rig.saw(&["s/.S onUnbind", "s/.S onDestroy"]);
}

#[test]
fn v9_equal_intents_share_one_bind() {
    let mut rig = rig();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.take_log();
    rig.bind("d", 1, s().with_extra("extras", "do not count"), AUTO).unwrap();
    rig.saw(&["d#1 Connected"]);
    rig.bind("d", 2, s().with_action("another"), AUTO).unwrap();
    rig.saw(&["s/.S onBind", "d#2 Connected"]);
}

#[test]
fn v10_no_interface_is_a_null_binding() {
    let mut rig = Rig { binds_null: true, ..rig() };
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.saw(&["s/.S onCreate", "s/.S onBind", "c#1 NullBinding"]);
}

#[test]
fn v11_only_the_newest_id_stops_but_each_forgets_its_starts() {
    let mut rig = Rig { start_mode: StartMode::RedeliverIntent, ..rig() };
    (0..3).for_each(|_| rig.start(SHELL, s()).unwrap());
    let stop_self = |rig: &mut Rig, id| {
        let (caller, token) = rig.service("s/.S");
        rig.settled(|it| it.services().stop_self(caller, token, Some(StartId(id))))
    };
    assert!(!stop_self(&mut rig, 2));
    rig.take_log();
    rig.kill("s");
    rig.saw_after(SECOND, &["s/.S onCreate", "s/.S onStartCommand 3 REDELIVERY"]);
    assert!(stop_self(&mut rig, 3));
    rig.saw(&["s/.S onDestroy"]);
}

#[test]
fn a_token_is_of_no_use_to_another_process() {
    let mut rig = rig();
    rig.start(SHELL, s()).unwrap();
    let ((_, token), thief) = (rig.service("s/.S"), rig.caller("c"));
    assert!(!rig.settled(|it| it.services().stop_self(thief, token, None)));
    assert!(rig.stop(s()));
}

#[test]
fn k5_a_callback_has_20_seconds_for_the_foreground_and_200_for_the_background() {
    for (from_shell, seconds) in [(true, 20), (false, 200)] {
        let mut rig = rig();
        let caller = if from_shell { SHELL } else { rig.caller("c") };
        rig.caller("s");
        rig.hung.push("s".into());
        rig.start(caller, s()).unwrap();
        let report = format!("ANR in s: onCreate of s/.S is not done after {seconds}000 ms");
        rig.saw_after(seconds * SECOND, &[&report, "s killed: NotResponding"]);
    }
}

#[test]
fn k6_a_foreground_start_has_30_seconds_to_get_there() {
    let mut rig = rig();
    rig.settled(|it| it.services().start(SHELL, s(), true)).unwrap();
    rig.take_log();
    rig.saw_after(30 * SECOND, &["s/.S onDestroy"]);
    let report = "ANR in s: startForeground of s/.S is not done after 40000 ms";
    rig.saw_after(10 * SECOND, &[report, "s killed: NotResponding"]);

    rig.settled(|it| it.services().start(SHELL, s(), true)).unwrap();
    let (caller, token) = rig.service("s/.S");
    assert_eq!(rig.adj("s"), Adj::SERVICE);
    rig.settled(|it| it.services().set_foreground(caller, token, true)).unwrap();
    rig.take_log();
    rig.saw_after(300 * SECOND, &[]);
    assert_eq!(rig.adj("s"), Adj::PERCEPTIBLE);
}

#[test]
fn a_foreground_start_that_was_stopped_is_not_held_against_the_service() {
    let mut rig = rig();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.settled(|it| it.services().start(SHELL, s(), true)).unwrap();
    rig.stop(s());
    rig.take_log();
    rig.saw_after(60 * SECOND, &[]);
}

#[test]
fn a_service_that_is_disabled_is_stopped() {
    let mut rig = rig();
    rig.start(SHELL, to("s/.Other")).unwrap();
    rig.bind("c", 1, s(), AUTO).unwrap();
    rig.take_log();
    let app = rig.managers.packages().application("test.s").unwrap().clone();
    rig.settled(|it| {
        let disabled = it.packages().settings_with_component(s().component().unwrap(), Some(false));
        it.packages_mut().apply_settings("test.s", disabled.unwrap());
        it.package_changed(&app);
    });
    rig.saw(&["c#1 Disconnected", "c#1 BindingDied", "s/.S onUnbind", "s/.S onDestroy"]);
}

#[test]
fn a_bound_service_is_as_important_as_its_flags_let_it_be() {
    use BindFlags as Flags;
    for (flags, adj) in [
        (Flags::empty(), Adj::VISIBLE),
        (Flags::IMPORTANT, Adj::FOREGROUND),
        (Flags::ALLOW_OOM_MANAGEMENT, Adj::SERVICE),
        (Flags::WAIVE_PRIORITY, Adj::CACHED_EMPTY),
    ] {
        let mut rig = rig();
        // A receiver that has not finished keeps its process in the foreground.
        rig.habits.insert("c/.Wake", Habit::Hold);
        rig.bind("c", 1, s(), AUTO | flags).unwrap();
        assert_eq!(rig.adj("s"), adj, "{flags:?}");
        rig.unbind("c", 1).unwrap();
        assert_eq!(rig.adj("s"), Adj::CACHED_EMPTY);
    }
}

#[test]
fn a_service_runs_in_the_process_that_it_names() {
    let mut rig = rig();
    rig.start(SHELL, to("s/.Other")).unwrap();
    assert_eq!(rig.service("s/.Other").0.uid, rig.uid("s"));
    assert!(rig.process("s:other").is_some() && rig.process("s").is_none());
}

#[test]
fn an_isolated_service_has_a_uid_of_its_own_and_can_use_nothing() {
    let mut rig = rig();
    rig.bind("c", 1, to("s/.Isolated"), AUTO).unwrap();
    let (isolated, _) = rig.service("s/.Isolated");
    assert!(isolated.uid.is_isolated());
    assert_eq!(rig.start(isolated, s()).unwrap_err().kind(), ErrorKind::PermissionDenied);
    assert_eq!(rig.send(isolated, action()).unwrap_err().kind(), ErrorKind::PermissionDenied);
    rig.take_log();
    rig.unbind("c", 1).unwrap();
    rig.saw(&["s/.Isolated onUnbind", "s/.Isolated onDestroy", "s:box killed: IsolationEnded"]);
}

#[test]
fn a_removed_task_tells_started_services_or_stops_them() {
    let components = r#"<activity a:name=".Main"/><service a:name=".Told"/>
        <service a:name=".Stopped" a:stopWithTask="true"/>"#;
    let mut rig = Rig::new([app("s", components)]);
    rig.start(SHELL, to("s/.Told")).unwrap();
    rig.start(SHELL, to("s/.Stopped")).unwrap();
    rig.settled(|it| it.activities().start(SHELL, to("s/.Main").into())).unwrap();
    rig.take_log();
    let task = rig.managers.activity_state().recent_tasks(SHELL.uid)[0].id;
    rig.settled(|it| it.activities().remove_task(SHELL.uid, task)).unwrap();
    // The rig's activities never answer, so the system has to give up on this one first.
    rig.wait(30 * SECOND);
    let seen = rig.take_log();
    assert_eq!(seen[..2], ["s/.Told onTaskRemoved", "s/.Stopped onDestroy"], "{seen:?}");
}

#[test]
fn starts_for_a_hung_service_run_into_the_senders_quota_only() {
    let mut rig = rig();
    let (flooder, other) = (rig.caller("c"), rig.caller("d"));
    rig.hung.push("s".into());
    let refusal = (0..10_000).find_map(|_| rig.start(flooder, s()).err()).unwrap();
    assert_eq!(refusal.kind(), ErrorKind::LimitReached);
    rig.start(other, s()).unwrap();
    rig.hung.clear();
    rig.settle();
    assert_eq!(rig.managers.quota_used(flooder.uid), 0);
}
