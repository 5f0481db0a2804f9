//! The chain from init to an app, and `am`.

use crate::harness::{Device, assert_in_order, boot, config, image, number_after, on_virt, shared};
use builder::System;
use package::{Contents, EXTENSION, Package, SYSTEM_DIRECTORY};
use qemu::{Clock, Config};
use std::path::Path;

const HELLO: &str = "morula.hello/.Main";
const HOME: &str = "morula.launcher/.Main";

/// A line of `ps`.
struct Process {
    user: String,
    pid: u32,
    parent: u32,
}

#[track_caller]
fn process(ps: &str, name: &str) -> Process {
    let line = ps.lines().find(|line| line.ends_with(&format!(" {name}")));
    let words: Vec<_> =
        line.unwrap_or_else(|| panic!("no {name}:\n{ps}")).split_whitespace().collect();
    Process {
        user: words[0].into(),
        pid: words[1].parse().unwrap(),
        parent: words[2].parse().unwrap(),
    }
}

/// The log's line for a callback.
fn ran(activity: &str, callback: &str) -> String {
    format!("{activity}: {callback}\n")
}

#[track_caller]
fn await_callbacks(device: &mut Device, callbacks: &[(&str, &str)]) {
    let lines: Vec<_> = callbacks.iter().map(|(activity, name)| ran(activity, name)).collect();
    let log = device.await_log(lines.last().unwrap());
    assert_in_order(&log, &lines.iter().map(String::as_str).collect::<Vec<_>>());
    device.ok("logcat -c");
}

#[test]
fn a_cold_start_takes_androids_steps_and_back_returns() {
    let mut device = boot();
    assert_eq!(device.ok("getprop sys.boot_completed"), "1\n");
    await_callbacks(&mut device, &[(HOME, "onCreate"), (HOME, "onStart"), (HOME, "onResume")]);

    let report = device.ok(&format!("am start -W -n {HELLO}"));
    let activity = format!("Activity: {HELLO}\n");
    assert_in_order(&report, &["Status: ok\n", "LaunchState: COLD\n", &activity, "TotalTime: "]);
    assert_in_order(&report, &["Cycles: ", "(emulated", "Instructions: ", "Complete\n"]);
    await_callbacks(
        &mut device,
        &[
            (HOME, "onPause"),
            ("morula.hello", "Application.onCreate"),
            (HELLO, "onCreate"),
            (HELLO, "onStart"),
            (HELLO, "onResume"),
            (HOME, "onStop"),
        ],
    );

    let ps = device.ok("ps");
    let [init, zygote, server, launcher, hello] =
        ["init", "zygote", "system_server", "morula.launcher", "morula.hello"]
            .map(|name| process(&ps, name));
    assert_eq!((init.pid, zygote.parent), (1, 1), "{ps}");
    assert_eq!([server.parent, launcher.parent, hello.parent], [zygote.pid; 3], "{ps}");
    assert_eq!([&init.user, &zygote.user, &server.user], ["root", "root", "system"]);
    assert!(launcher.user.starts_with("u0_a") && hello.user.starts_with("u0_a"), "{ps}");
    assert_ne!(launcher.user, hello.user);

    device.ok("input keyevent BACK");
    await_callbacks(
        &mut device,
        &[
            (HELLO, "onPause"),
            (HOME, "onRestart"),
            (HOME, "onResume"),
            (HELLO, "onStop"),
            (HELLO, "onDestroy"),
        ],
    );
}

#[test]
fn launches_are_cold_warm_or_hot_by_what_was_left() {
    let mut device = boot();
    let start = format!("am start -W -n {HELLO}");
    let state_of = |device: &mut Device, script: &str| {
        let report = device.ok(script);
        report.lines().find_map(|line| line.strip_prefix("LaunchState: ")).unwrap().to_owned()
    };
    let leave = |device: &mut Device, key: &str, last: &str| {
        device.ok(&format!("logcat -c; input keyevent {key}"));
        device.await_log(&ran(HELLO, last));
    };
    assert_eq!(state_of(&mut device, &start), "COLD");
    assert_in_order(&device.ok(&start), &["Warning: Activity not started", "UNKNOWN"]);
    let first = device.pid("morula.hello");
    device.ok("am kill morula.hello");
    assert_eq!(device.pid("morula.hello"), first, "it is in front");

    leave(&mut device, "HOME", "onSaveInstanceState");
    assert_eq!(state_of(&mut device, &start), "HOT");
    leave(&mut device, "BACK", "onDestroy");
    assert_eq!(state_of(&mut device, "am open morula.hello"), "WARM");
    assert_eq!(device.pid("morula.hello"), first);

    assert_eq!(state_of(&mut device, &format!("am start -S -W -n {HELLO}")), "COLD");
    leave(&mut device, "HOME", "onSaveInstanceState");
    device.until("am kill morula.hello; pidof morula.hello", |pids| pids.trim().is_empty());
    assert_eq!(state_of(&mut device, &start), "COLD");
    device.await_log(&ran(HELLO, "onRestoreInstanceState"));
    device.ok("am force-stop morula.hello");
    device.until("pidof morula.hello", |pids| pids.trim().is_empty());
}

#[test]
fn a_start_that_cannot_happen_says_why() {
    let mut device = shared();
    for (script, complaint) in [
        ("am start -W -n morula.hello/.Gone", "{morula.hello/.Gone} does not exist"),
        ("am start -n no.such/.Main", "AndroidManifest.xml"),
        ("am start -a no.such.ACTION", "no activity handles the intent"),
        ("am start", "No intent supplied"),
        ("am start -n Main", "Bad component name: Main"),
        ("am force-stop no.such", "Unknown package: no.such"),
        ("am open no.such", "lists no activity"),
        ("am kill", "usage: am kill PACKAGE"),
        ("am dance", "Unknown command: dance"),
    ] {
        assert_in_order(&device.fails(script), &[complaint]);
    }
}

#[test]
fn an_app_gets_its_intent_its_application_and_its_threads() {
    let mut device = boot();
    device.ok("am start -W -a test.framework.ECHO -c test.framework.LOUD -d echo://a/b \
               -t text/plain -f 0x10000 --es s 'a é;' --ei n -3 --ez z true");
    assert_in_order(
        &device.ok("logcat -d"),
        &[
            "application of test.framework on Ok(\"morula\")",
            "echo Intent { act=test.framework.ECHO cat=[test.framework.LOUD] dat=echo://a/b",
            "typ=text/plain flg=0x10010000 cmp=test.framework/.Echo",
            r#"{"n": Int(-3), "s": String("a é;"), "z": Bool(true)}"#,
        ],
    );
    let relay = "am start --activity-clear-task -n test.framework/.Echo --ei relay";
    device.ok(&format!("{relay} 900000"));
    device.await_log("load of 900000 sevens");
    device.ok(&format!("{relay} 2000000"));
    device.await_log("relay Err(NotSent(TooLarge");

    device.ok("am start -S -n test.framework/.Flood");
    device.await_log("flooded with 1200000 bytes");

    device.ok("am start -n test.framework/.Threads");
    device.await_log(r#"threads done: ["created", "resumed", "posted"]"#);
}

#[test]
fn bytes_are_moved_filled_and_compared_at_every_length() {
    let mut device = shared();
    device.ok("am start -n test.framework/.Bytes");
    device.await_log("bytes done");
}

#[test]
fn an_app_reads_neither_the_kernels_memory_nor_anothers() {
    const SECRET: u64 = 0x5ec2_e75e_c2e7;
    let mut device = boot();
    device.ok(&format!("am start -W -n test.framework/.Keeper --el secret {SECRET}"));
    let address = number_after(&device.ok("logcat -d"), "kept at");
    let keeper = device.pid("test.framework");

    let peek = "am start -n test.framework/.Peek --el address";
    device.ok(&format!("{peek} {address}"));
    assert_ne!(number_after(&device.await_log("peeked"), "peeked"), SECRET);
    // The top of the address space, and the kernel's physical address on each board.
    for address in [-4096, 0x4008_0000_i64, 0x8_0000] {
        device.ok(&format!("logcat -b all -c; {peek} {address}"));
        assert!(!device.await_log("has gone: it crashed").contains("peeked"));
        assert_in_order(&device.ok("logcat -d -b kernel"), &["test.framework:other", "bad read"]);
    }
    assert_eq!(device.pid("test.framework"), keeper);
}

#[test]
fn an_app_that_spins_stops_neither_the_shell_nor_the_next_app() {
    let mut device = boot();
    device.ok("am start -n test.framework/.Spin");
    device.await_log("spinning");
    assert_in_order(&device.ok(&format!("am start -W -n {HELLO}")), &["Status: ok", "COLD"]);
    device.ok("am force-stop test.framework");
    device.until("pidof test.framework", |pids| pids.trim().is_empty());
}

#[test]
fn the_launcher_is_back_after_the_death_of_any_link_in_the_chain() {
    let mut device = boot();
    for victim in ["morula.launcher", "system_server", "zygote", "servicemanager"] {
        let launcher = device.pid("morula.launcher");
        device.ok(&format!("logcat -c; kill -9 $(pidof {victim})"));
        device.await_log(&ran(HOME, "onCreate"));
        device.ok("waitprop sys.boot_completed 1 60");
        let launchers = device.ok("pidof morula.launcher");
        assert_eq!(launchers.split_whitespace().count(), 1, "{victim}");
        assert_ne!(device.pid("morula.launcher"), launcher, "{victim}");
        assert_eq!(device.pid("morula.hello"), None, "{victim}");
        device.ok(&format!("am start -W -n {HELLO}; input keyevent HOME"));
    }
}

#[test]
fn properties_are_set_read_and_awaited() {
    let mut device = shared();
    assert_eq!(device.ok("setprop test.a 'b c'; getprop test.a; getprop test.none d"), "b c\nd\n");
    assert_in_order(
        &device.ok("getprop"),
        &["[init.svc.zygote]: [running]\n", "[test.a]: [b c]\n"],
    );
    assert_in_order(&device.fails("setprop ro.debuggable 0"), &["read-only"]);
    assert_in_order(&device.fails("setprop ctl.start nothing"), &["no service `nothing`"]);
    assert_in_order(&device.fails("waitprop test.a never 0.01"), &["has not become"]);
}

#[test]
fn sixteen_mebibytes_are_enough_and_an_idle_app_takes_little() {
    let memory_mib = on_virt().then_some(16);
    let mut device = Device::boot(&Config { memory_mib, ..config() }, image());
    device.ok(&format!("am start -W -n {HELLO}; input keyevent HOME"));
    device.await_log(&ran(HELLO, "onSaveInstanceState"));
    let table = device.ok("dumpsys meminfo");
    let line = table.lines().find(|line| line.contains("morula.hello")).unwrap();
    assert!(number_after(line, "") <= 128, "{table}");
}

/// The test image, with hello's code in more packages: `test.copy0` and on.
fn with_copies_of_hello(count: usize) -> System {
    let path = |package: &str| format!("{SYSTEM_DIRECTORY}{package}.{EXTENSION}");
    let mut system = image().clone();
    let hello = system.clone().remove(&path("morula.hello")).unwrap();
    let code = &hello[Package::parse(&hello).unwrap().code_offset()..];
    for name in (0..count).map(|number| format!("test.copy{number}")) {
        let xml = format!(
            r#"<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="{name}">
                <application><activity a:name=".Main" a:exported="true"/></application>
            </manifest>"#
        );
        let parsed = manifest::parse(Path::new(&name), xml.as_bytes(), &Default::default());
        let manifest = parsed.unwrap().complete().unwrap();
        let contents = Contents { manifest, code: code.into(), resources: Default::default() };
        system.add(path(&name), contents.pack(None).unwrap()).unwrap();
    }
    system
}

#[test]
fn a_cold_start_costs_much_the_same_among_500_apps() {
    const APPS: usize = 500;
    if !on_virt() {
        return;
    }
    let config = Config { memory_mib: Some(256), clock: Clock::Counted, ..config() };
    let mut device = Device::boot(&config, &with_copies_of_hello(APPS));
    // Now and then a start finds a table full, and pays for a larger one.
    let median_cost = |device: &mut Device| {
        let mut costs = [(); 5].map(|()| {
            let report = device.ok("am force-stop morula.hello; am open morula.hello");
            assert_in_order(&report, &["LaunchState: COLD"]);
            number_after(&report, "Instructions:")
        });
        costs.sort_unstable();
        costs[2]
    };

    let alone = median_cost(&mut device);
    for first in (0..APPS).step_by(20) {
        let starts = (first..first + 20).map(|n| format!("am start -W -n test.copy{n}/.Main"));
        device.ok(&starts.collect::<Vec<_>>().join(" && "));
    }
    let among_many = median_cost(&mut device);
    assert_eq!(device.ok("ps").matches(" test.copy").count(), APPS);
    eprintln!("A cold start: {alone} instructions alone, and {among_many} among {APPS} apps");
    assert!(among_many <= alone + alone / 5);
}
