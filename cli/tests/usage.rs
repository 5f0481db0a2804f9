//! What the command does with a user's mistakes, before it has built anything.

use std::path::Path;
use std::process::{Command, Stdio};

fn morula(folder: &Path, arguments: &[&str]) -> Command {
    let mut morula = Command::new(env!("CARGO_BIN_EXE_morula"));
    morula.args(arguments).current_dir(folder).stdin(Stdio::null());
    // No build can start from here, so a complaint about an argument has come before it.
    morula.env("MORULA_ROOT", folder);
    morula
}

#[track_caller]
fn complaint(folder: &Path, arguments: &[&str]) -> String {
    let output = morula(folder, arguments).output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty(), "{arguments:?}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_file_that_cannot_be_written_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let options: [&[_]; _] = [
        &["run", "--screenshot"],
        &["coldstart", "--trace"],
        &["coldstart", "--profile"],
        &["bench", "--metric", "thread_wake", "--profile"],
        &["image", "-o"],
        &["dist", "-o"],
        &["pack", "-o"],
    ];
    for option in options {
        for (file, why) in [("no such/file", "there is no folder no such"), ("new/", "a folder")] {
            let said = complaint(folder.path(), &[option, &[file]].concat());
            assert!(said.contains(why), "{option:?}: {said}");
        }
    }
}

#[test]
fn a_machine_or_an_app_that_cannot_be_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[_], _); _] = [
        (&["run", "--board", "raspi3b", "--smp", "2"], "raspi3b always has four cores"),
        (&["run", "--mem", "16", "--screen", "1920x1080"], "takes --mem 38"),
        (&["run", "--app", "no such"], "'no such' for '--app"),
        (&["coldstart", "--app", "no such"], "'no such' for '--app"),
        (&["replay", "."], "there is no .json file in ."),
    ];
    for (arguments, why) in cases {
        let said = complaint(folder.path(), arguments);
        assert!(said.contains(why), "{arguments:?}: {said}");
    }
}

#[test]
fn a_baseline_is_read_in_utf_16() {
    let folder = tempfile::tempdir().unwrap();
    let text = "\u{feff}{\"unit\": \"instructions\"}".encode_utf16().flat_map(u16::to_le_bytes);
    std::fs::write(folder.path().join("old.json"), Vec::from_iter(text)).unwrap();
    let said = complaint(folder.path(), &["coldstart", "--baseline", "old.json"]);
    assert!(said.contains("missing field `total`"), "{said}");
}

#[test]
fn a_reader_that_has_gone_ends_it_quietly() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("AndroidManifest.xml"), "<manifest package='a.b'/>").unwrap();
    std::fs::write(folder.path().join("IFoo.aidl"), "interface IFoo {}").unwrap();
    for arguments in [["manifest", "."], ["aidl", "IFoo.aidl"]] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = morula(folder.path(), &arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(141), &b""[..]), "{output:?}");
    }
}
