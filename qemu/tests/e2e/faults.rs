//! Apps that misbehave, and the stress run.

use crate::harness::*;
use qemu::stress::{self, Load, Report};
use qemu::{Clock, Config};
use std::sync::LazyLock;

/// A system with the launcher and one other app, which are to come through whatever the rogue does.
struct Scene {
    device: Device,
    bystanders: String,
}

const BYSTANDERS: &str = "pidof servicemanager zygote system_server morula.launcher";

impl Scene {
    fn on(mut device: Device) -> Self {
        device.ok("am start -W -n morula.hello/.Main");
        Self { bystanders: device.ok(BYSTANDERS), device }
    }

    fn new() -> Self {
        Self::on(boot())
    }

    /// With little enough memory for an app to eat it all, unless the board is a Pi.
    fn cramped() -> Self {
        let config = Config { memory_mib: on_virt().then_some(64), ..config() };
        Self::on(Device::boot(&config, image()))
    }

    fn begin(&mut self, misdeed: &str, extras: &str) {
        self.device
            .ok(&format!("logcat -c; am start -S -n test.rogue/.Main --es do {misdeed} {extras}"));
    }

    /// Returns how the rogue says that it went.
    fn commit(&mut self, misdeed: &str, extras: &str) -> String {
        self.begin(misdeed, extras);
        let label = format!(": {misdeed}: ");
        let log = self.device.until("logcat -d -s rogue", |log| log.contains(&label));
        log.split_once(&label).unwrap().1.lines().next().unwrap().into()
    }

    #[track_caller]
    fn await_reason(&mut self, parts: &[&str]) {
        let says = |line: &str| parts.iter().all(|part| line.contains(part));
        self.device.until("logcat -d -b all flood:S", |log| log.lines().any(says));
    }

    #[track_caller]
    fn assert_unharmed(&mut self) {
        let launch = self.device.ok("am start -W -S -n morula.hello/.Main");
        assert_in_order(&launch, &["Status: ok", "LaunchState: COLD"]);
        self.device.ok("input keyevent HOME");
        let is_home = |line: &str| line.contains("ResumedActivity") && line.contains("launcher");
        self.device.until("dumpsys activity activities", |dump| dump.lines().any(is_home));
        assert_eq!(self.device.ok(BYSTANDERS), self.bystanders);
    }
}

#[test]
fn an_app_that_spins_on_every_core_holds_nobody_up() {
    let mut scene = Scene::new();
    assert_eq!(scene.commit("spin", ""), "8 threads spin");
    scene.await_reason(&["refused SetPriority to test.rogue"]);
    scene.assert_unharmed();
}

/// The clock skips idle time, so the deadlines of up to 200 seconds cost nothing.
#[test]
fn an_app_that_hangs_in_any_callback_is_reported_and_holds_nobody_up() {
    if !on_virt() {
        return;
    }
    let mut scene = Scene::on(Device::boot(&Config { clock: Clock::Exact, ..config() }, image()));
    let start = "am start -n test.rogue/.Hang; sleep 1";
    let home = &format!("{start}; input keyevent HOME; sleep 1");
    let back = &format!("{start}; input keyevent BACK");
    for (callback, provocation, reason) in [
        ("application.on_create", start, "timeout for"),
        ("provider.on_create", start, "Process"),
        ("activity.on_create", start, "timeout for"),
        ("activity.on_start", start, "timeout for"),
        ("activity.on_resume", start, "timeout for"),
        ("activity.on_new_intent", &format!("{start}; {start}"), "timeout for"),
        ("activity.on_input", &format!("{start}; input tap 100 100"), "ANR in"),
        ("activity.on_back_pressed", back, "ANR in"),
        ("activity.on_pause", home, "pause timeout for"),
        ("activity.on_stop", home, "stop timeout for"),
        ("activity.on_save_instance_state", home, "stop timeout for"),
        ("activity.on_restart", &format!("{home}; {start}"), "timeout for"),
        ("activity.on_destroy", back, "destroy timeout for"),
        ("service.on_create", start, "ANR in"),
        ("service.on_bind", start, "ANR in"),
        ("service.on_unbind", home, "ANR in"),
        ("service.on_destroy", home, "ANR in"),
        ("service.on_start_command", "am start-service -n test.rogue/.HangService", "ANR in"),
        ("receiver.on_receive", "am broadcast --async -n test.rogue/.HangReceiver", "ANR in"),
    ] {
        let log = scene.device.ok(&format!(
            "am force-stop test.rogue; setprop debug.rogue.hang {callback}; logcat -c
             {provocation}; sleep 201; logcat -d -s rogue ActivityManager"
        ));
        assert_in_order(&log, &[&format!("hanging in {callback}"), reason, "test.rogue"]);
        scene.assert_unharmed();
    }
}

#[test]
fn an_app_that_eats_memory_is_killed_or_refused() {
    let mut scene = Scene::cramped();
    scene.begin("heap", "");
    scene.await_reason(&["test.rogue", "memory"]);
    scene.device.until("pidof test.rogue", str::is_empty);
    scene.assert_unharmed();

    assert!(number_after(&scene.commit("shared_memory", ""), "stopped after ") > 10);
    scene.await_reason(&["refused Memory", "test.rogue", "limit"]);
    scene.assert_unharmed();
}

#[test]
fn an_app_that_hoards_meets_its_limits() {
    let mut scene = Scene::new();
    for (misdeed, limit) in [
        ("threads", sys::limits::THREADS),
        ("handles", sys::limits::HANDLES),
        ("nodes", sys::limits::NODES),
    ] {
        let outcome = scene.commit(misdeed, "");
        assert!(number_after(&outcome, "stopped after ") <= limit as u64, "{misdeed}: {outcome}");
        scene.await_reason(&["test.rogue", "limit"]);
        scene.assert_unharmed();
    }
}

#[test]
fn a_flood_of_calls_and_log_lines_drowns_nobody_out() {
    let mut scene = Scene::new();
    scene.begin("flood", "--ei count 2000000000");
    scene.device.until("logcat -t 1 -s flood", |log| !log.is_empty());
    scene.device.ok("log -t bystander still here");
    scene.assert_unharmed();
    scene.await_reason(&["bystander", "still here"]);
    scene.await_reason(&["test.rogue logs more than 64 KiB a second"]);
}

#[test]
fn malformed_parcels_are_refused_by_every_interface() {
    let mut scene = Scene::new();
    let services = number_after(&scene.device.ok("service list"), "Found ");
    for seed in 1..=2 {
        let outcome = scene.commit("parcels", &format!("--el number {seed} --ei count 5000"));
        assert!(number_after(&outcome, "") > 2500, "{outcome}");
        assert_eq!(number_after(&outcome, "calls to "), services + 1, "{outcome}");
        scene.await_reason(&["Refused a call from pid", "the parcel ends too soon"]);
        scene.assert_unharmed();
    }
}

#[test]
fn an_app_can_pass_for_nobody_else() {
    let mut scene = Scene::new();
    let dump = scene.device.ok("dumpsys activity activities");
    let token = dump.split("ActivityRecord{").nth(1).and_then(|it| it.split(' ').next()).unwrap();
    let token = u64::from_str_radix(token, 16).unwrap();
    let other = scene.device.pid("morula.hello").unwrap().into();
    for (misdeed, number, reason) in [
        ("token", token, "Refused"),
        ("attach", 0, "Refused to attach"),
        ("fork", 0, "which is not system_server"),
        ("privilege", other, "Refused"),
    ] {
        let outcome = scene.commit(misdeed, &format!("--el number {number} --ei count 64"));
        assert!(outcome.ends_with("allowed: []"), "{misdeed}: {outcome}");
        scene.await_reason(&[reason]);
    }
    assert_eq!(scene.device.pid("morula.hello").map(u64::from), Some(other));
    scene.assert_unharmed();
}

#[test]
fn random_system_calls_harm_only_their_maker() {
    let mut scene = Scene::new();
    for seed in 1..=3 {
        let outcome = scene.commit("syscalls", &format!("--el number {seed} --ei count 10000"));
        assert!(number_after(&outcome, "of which ") > 100, "{outcome}");
        scene.device.until("pidof test.rogue", str::is_empty);
        scene.assert_unharmed();
    }
}

fn stress(clock: Clock, load: Load) -> Report {
    static IMAGE: LazyLock<builder::System> = LazyLock::new(|| stress::image(workspace()).unwrap());
    let config = Config { clock, memory_mib: on_virt().then_some(32), ..config() };
    let report = stress::run(&config, &IMAGE, load, drop).unwrap();
    let Report { steps, log, verdict, passed } = &report;
    assert!(passed, "{load:?}\n{}\n{}\n{verdict}", steps.join("\n"), log.join("\n"));
    report
}

#[test]
fn a_short_stress_run_breaks_and_leaks_nothing() {
    let report = stress(Clock::Host, Load::Mix { seed: 1, steps: 500, free_mib: 32 });
    assert_eq!(report.steps.len(), 500);
    assert!(number_after(&report.verdict, "; ") > 250, "{}", report.verdict);
}

#[test]
fn restarted_drivers_take_no_more_memory_whichever_of_their_threads_is_first() {
    for seed in (1..=4).filter(|_| on_virt()) {
        assert_eq!(stress(Clock::Host, Load::Mix { seed, steps: 1, free_mib: 32 }).steps.len(), 1);
    }
}

#[test]
fn a_stress_run_with_counted_instructions_repeats_exactly() {
    if on_virt() {
        let run = |seed| stress(Clock::Exact, Load::Mix { seed, steps: 150, free_mib: 32 });
        let first = run(2);
        assert!(number_after(&first.verdict, " in ") > 0);
        assert_eq!(first, run(2));
    }
}

#[test]
fn cold_starts_in_a_row_leave_memory_where_it_was() {
    // By the host's clock, a pool or a heap may reach a new peak in any round.
    if on_virt() {
        assert_in_order(&stress(Clock::Exact, Load::ColdStarts(100)).verdict, &["100 cold starts"]);
    }
}
