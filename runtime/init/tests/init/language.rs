use super::*;
use init::rc::{MAX_BYTES, Mistake, Script};
use proptest::{prelude::*, test_runner::RngSeed};
use std::{collections::BTreeSet, fs, path::Path};

fn parse(text: impl AsRef<[u8]>) -> Script {
    Script::parse("a.rc", text.as_ref(), &Properties::default())
}

#[test]
fn quotes_escapes_comments_and_continuations() {
    let text = "service a /a \"b c\"d \"\" e\\ f\\n g#h \\\n   i\\\n  j \"k\\\" # l\n  oneshot";
    let script = parse(text);
    assert_eq!(script.services[0].words, ["/a", "b cd", "", "e f\n", "g#h", "ij", "k\\"]);
    assert!(script.services[0].oneshot && script.mistakes.is_empty());
    assert_eq!(parse(format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"))), script);
}

#[test]
fn mistakes_name_file_line_and_cause_and_spare_the_rest() {
    let rig = Rig::boot(
        "start a\non init\n  strat a\n  setprop x \\\n y z\n  start a\non a b\n  start b\n\
         service a /a\n  oneshot now\n  restart_period soon\nservice a /other\nimport /no.rc\n\"",
    );
    let expected = [
        "1: `start` is outside any `on` or `service` section",
        "3: `strat` is not a command",
        "4: `setprop` takes NAME VALUE",
        "7: `on` takes one EVENT and any property:NAME=VALUE, joined by &&",
        "10: `oneshot` takes no arguments",
        "11: `soon` is not a number in range",
        "14: a quote is never closed",
        &format!("12: service `a` is already defined at {MAIN}:9; add `override` to replace it"),
        "13: cannot import /no.rc: no such file or directory",
    ];
    assert_eq!(rig.logged(Level::Error), expected.map(|line| format!("{MAIN}:{line}")));
    assert_eq!(rig.started(), ["/a"]);
}

#[test]
fn a_service_whose_user_is_wrong_does_not_run_as_root() {
    for user in ["nemo", "", "system system"] {
        let script = parse(format!("service a /a\n  user {user}\n  oneshot\nservice b /b"));
        assert!(script.services.iter().map(|it| &it.name).eq(["b"]), "{user}");
        assert!(matches!(&script.mistakes[..], [(place, _)] if place.line == 2), "{user}");
    }
}

#[test]
fn a_script_past_the_limit_is_left_out_whole() {
    let of = |len| parse("service a /a".to_owned() + &" ".repeat(len - 12));
    assert_eq!(of(MAX_BYTES).services.len(), 1);
    let Script { services, mistakes, .. } = of(MAX_BYTES + 1);
    assert!(services.is_empty() && matches!(mistakes[..], [(_, Mistake::TooLarge)]));
}

#[test]
fn imports_follow_their_file_and_a_cycle_ends() {
    let says = |name: &str, more: &str| format!("{more}\non init\n  setprop order {name}\n");
    let rig = Rig::with_files(
        &[
            (MAIN, &says("main", "import /${ro.boot.board}.rc\nimport /d/\nservice s /s")),
            ("/pi.rc", &says("pi", &format!("import /nested.rc\nimport {MAIN}"))),
            ("/nested.rc", &says("nested", "service s /t\n override\non init\n start s")),
            ("/d/1.rc", &says("1", "")),
            ("/d/2.rc", &says("2", "")),
            ("/system/etc/init/z.rc", &says("z", "")),
        ],
        "quiet androidboot.board=pi",
    );
    assert_eq!(rig.history("order"), ["main", "pi", "nested", "1", "2", "z"]);
    assert_eq!(rig.logged(Level::Error), [format!("/pi.rc:2: {MAIN} has been read already")]);
    assert_eq!(rig.started(), ["/t"]);
}

#[test]
fn accepts_androids_own_scripts_and_warns_once_a_keyword() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/android/rc");
    let Ok(entries) = fs::read_dir(&folder) else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let mut files = Vec::new();
    for entry in entries.map(Result::unwrap) {
        let (name, text) = (entry.file_name(), fs::read_to_string(entry.path()).unwrap());
        for (place, mistake) in parse(&text).mistakes {
            assert!(matches!(mistake, Mistake::NoMeaning(_)), "{name:?} {place}: {mistake}");
        }
        let path = format!("/system/etc/init/{}", name.display());
        files.push((if name == "init.rc" { MAIN.into() } else { path }, text));
    }
    let files: Vec<_> = files.iter().map(|(path, text)| (&path[..], &text[..])).collect();
    let rig = Rig::with_files(&files, "");
    let warnings = rig.logged(Level::Warn);
    let keywords: BTreeSet<_> = warnings.iter().map(|line| line.split('`').nth(1)).collect();
    assert!(keywords.contains(&Some("mkdir")) && keywords.len() == warnings.len());
    assert_eq!(rig.started()[0], "/system/bin/ueventd");
}

#[test]
fn our_script_starts_servicemanager_before_the_rest() {
    let mut rig = Rig::boot(include_str!("../../init.rc"));
    assert_eq!(rig.started(), ["/system/bin/servicemanager"]);
    rig.set("servicemanager.ready", "true");
    assert_eq!(rig.started()[1..], ["/system/bin/storage", "/system/bin/sh"]);
    rig.set("ro.persistent_properties.ready", "true");
    assert_eq!(rig.started()[3], "/system/bin/zygote");
    assert_eq!(rig.get("init.svc.console"), "running");
    assert!(rig.0.machine.log.iter().all(|(level, _)| *level == Level::Info));
}

const WORDS: &str = "\non |\non init\n|\nservice a /a\n|\nservice |\nimport |\nstart |\nstop |\
    \nrestart |\nenable |\nclass_start |\nclass_reset |\nexec |\nexec_start |\nsetprop |\ntrigger |\
    \nwait_for_prop |\nonrestart restart a|\ncritical |\noneshot|\nrestart_period |\nuser |a |b |\
    init |default |0 |-- |&& |property:a=* |ctl.stop |window=|${a}|${|$|\"|\\|#|\r|é|99999999999 ";

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn any_bytes_parse_with_lines_in_range(bytes: Vec<u8>) {
        let lines = bytes.split(|&byte| byte == b'\n').count() as u32;
        prop_assert!(parse(&bytes).mistakes.iter().all(|(at, _)| (1..=lines).contains(&at.line)));
    }

    #[test]
    fn any_script_runs_and_kills_only_its_own(
        words in prop::collection::vec(prop::sample::select(Vec::from_iter(WORDS.split('|'))), 0..60)
    ) {
        let mut rig = Rig::boot(&words.concat());
        for pid in 1..4 {
            rig.end(pid, ExitStatus::Killed);
            rig.at(u64::from(pid) * 10);
        }
        let Notes { killed, spawned, .. } = &rig.0.machine;
        prop_assert!(killed.iter().all(|pid| pid.0 as usize <= spawned.len()));
    }
}
