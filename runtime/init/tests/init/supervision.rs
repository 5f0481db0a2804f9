use super::*;
use ExitStatus::{Exited, Killed};

#[test]
fn triggers_run_in_androids_order() {
    let rig = Rig::boot(
        "on property:x=1\n setprop order property\non boot\n setprop order boot\n\
         on late-init\n trigger boot\n setprop order late\n\
         on init\n setprop x 1\n setprop order init\n\
         on init && property:x=1\n setprop order never\n\
         on boot && property:x=*\n setprop order boot2\non early-init\n setprop order early",
    );
    assert_eq!(rig.history("order"), ["early", "init", "late", "boot", "boot2", "property"]);
}

#[test]
fn a_property_action_fires_when_its_last_condition_comes_true() {
    let mut rig = Rig::boot("on property:a=1 && property:b=*\n setprop seen ${b}");
    for (name, value) in [("a", "1"), ("b", "x"), ("c", "y"), ("a", "2"), ("b", "z"), ("a", "1")] {
        rig.set(name, value);
    }
    assert_eq!(rig.history("seen"), ["x", "z"]);
}

#[test]
fn k17_a_service_restarts_a_period_after_it_started() {
    let mut rig =
        Rig::boot("on init\n start a\nservice a /a\n user system\n onrestart setprop r 1");
    rig.at(2);
    rig.end(1, Killed);
    assert_eq!((rig.at(4), rig.get("r"), rig.0.machine.orphan_sweeps), (Some(5), "1", 1));
    assert_eq!(rig.at(5), None);
    rig.at(60);
    rig.end(2, Exited(0));
    assert_eq!(rig.0.machine.spawned, vec![("/a".into(), Uid::SYSTEM); 3]);
    assert_eq!(rig.history("init.svc.a")[..3], ["running", "restarting", "running"]);
}

#[test]
fn k17_a_critical_service_is_fatal_on_its_fifth_crash_within_four_minutes() {
    for (gap, booted, fatal) in [(59, "1", true), (60, "1", false), (600, "0", true)] {
        let mut rig = Rig::boot("on init\n start a\nservice a /a\n critical");
        rig.set("sys.boot_completed", booted);
        for pid in 1..=5 {
            assert_eq!(rig.0.machine.power, None);
            rig.at(u64::from(pid) * gap);
            rig.end(pid, Exited(1));
        }
        assert_eq!(rig.0.machine.power, fatal.then_some(Power::Reboot), "{gap} s apart");
    }
}

#[test]
fn classes_pass_over_disabled_and_finished_services() {
    let mut rig = Rig::boot(
        "on property:go=*\n class_start c\non property:enable=1\n enable b\n\
         on property:reset=1\n class_reset c\n\
         service m /missing\n class c\nservice a /a\n class x c\nservice b /b\n class c\n disabled\n\
         service o /o\n class c\n oneshot\nservice z /z",
    );
    rig.set("go", "1");
    rig.end(2, Exited(0));
    rig.set("go", "2");
    assert_eq!(rig.started(), ["/a", "/o"]);
    assert_eq!(rig.logged(Level::Error), [format!("{MAIN}:2: cannot start /missing: not found")]);
    rig.set("enable", "1");
    rig.set("reset", "1");
    assert_eq!(rig.0.machine.killed, [Pid(1), Pid(3)]);
    rig.end(1, Killed);
    assert_eq!((rig.at(100), rig.get("init.svc.a")), (None, "stopped"));
    rig.set("go", "3");
    assert_eq!(rig.started(), ["/a", "/o", "/b", "/a", "/o"]);
}

#[test]
fn controls_start_stop_and_restart() {
    let mut rig = Rig::boot("service a /a ${x:-none}");
    rig.set("ctl.start", "a");
    rig.set("ctl.start", "a");
    rig.set("x", "some");
    rig.set("ctl.restart", "a");
    rig.end(1, Killed);
    rig.set("ctl.stop", "a");
    rig.end(2, Killed);
    assert_eq!((rig.at(100), rig.get("init.svc.a")), (None, "stopped"));
    assert_eq!(rig.started(), ["/a none", "/a some"]);
    let missing = rig.0.request(Uid::ROOT, "ctl.start", "b");
    assert_eq!(missing, Err(init::Error::NoSuchService("b".into())));
}

#[test]
fn exec_holds_the_queue_and_a_timeout_ends_it() {
    let mut rig = Rig::boot(
        "on init\n exec_background /bg\n exec - shell -- /e 1\n exec_start s\n setprop done 1\n\
         service s /s\n timeout_period 3",
    );
    assert_eq!(rig.0.machine.spawned, [("/bg".into(), Uid::ROOT), ("/e 1".into(), Uid(2000))]);
    rig.end(2, Exited(0));
    assert_eq!((rig.at(0), rig.get("done")), (Some(3), ""));
    rig.at(3);
    assert_eq!(rig.0.machine.killed, [Pid(3)]);
    rig.end(3, Killed);
    assert_eq!((rig.at(100), rig.get("done")), (None, "1"));
}

#[test]
fn a_start_that_lacks_memory_is_tried_again() {
    let mut rig = Rig::boot("on init\n start a\nservice a /huge");
    assert_eq!(rig.at(0), Some(5));
    rig.at(5);
    assert_eq!(rig.started(), ["/huge"]);
}

#[test]
fn a_script_that_triggers_itself_does_not_hang_init() {
    let mut rig = Rig::boot("on init\n trigger init\n trigger init\nservice a /a");
    assert_eq!(rig.at(1), Some(1));
    rig.set("ctl.start", "a");
    assert_eq!(rig.started(), ["/a"]);
}
