//! The shell's own commands, and its line.

use crate::harness::{PATIENCE, assert_in_order, boot, config, image, shared};
use link::{Channel, Message};
use qemu::{Deadline, Ending, Input, Received};

#[test]
fn a_script_has_quoting_operators_and_a_status() {
    let mut device = shared();
    let script = "echo 'a;  b' \"$(echo c)\"; false || echo $?; echo -n d && nonsense";
    let output = device.run(script);
    assert_eq!((output.stdout.as_str(), output.status), ("a;  b c\n1\nd", 127));
    assert!(output.stderr.contains("nonsense"), "{output:?}");
    assert_eq!(device.fails("echo never; echo 'open"), "sh: syntax error: no closing '\n");
}

#[test]
fn every_command_that_help_lists_exists() {
    let mut device = shared();
    let help = device.ok("help");
    for name in "ps pidof kill logcat getprop setprop service am pm content dumpsys input sleep \
                 echo reboot poweroff"
        .split_whitespace()
    {
        assert!(help.lines().any(|line| line.trim_start().starts_with(name)), "{name}:\n{help}");
    }
}

#[test]
fn mistakes_are_named() {
    let mut device = shared();
    for (script, complaint) in [
        ("kill", "usage: kill"),
        ("kill 1", "permission denied"),
        ("kill -9 99999", "no such process"),
        ("kill x", "'x' is not a pid"),
        ("sleep soon", "'soon' is not a number of seconds"),
        ("logcat -b radio", "unknown buffer 'radio'"),
        ("dumpsys nothing", "Can't find service: nothing"),
        ("cmd nothing", "Can't find service: nothing"),
        ("/system/bin/nothing", "not found"),
    ] {
        assert_in_order(&device.fails(script), &[complaint]);
    }
}

#[test]
fn the_system_describes_itself() {
    let mut device = shared();
    assert_in_order(&device.ok("ps"), &["USER", "PID", "PPID", "NAME\n", "root", " 1 ", "init\n"]);
    assert_eq!(device.pid("init"), Some(1));
    assert_in_order(&device.ok("service list"), &["Found ", "activity: [", "package: ["]);
    assert_in_order(&device.ok("dumpsys meminfo"), &["system_server", "Total RAM:", "Free RAM:"]);
    assert_in_order(&device.ok("dumpsys binder"), &["servicemanager", "Unanswered calls:"]);
    assert_eq!(device.ok("setprop debug.x 'a b'; getprop debug.x"), "a b\n");
}

#[test]
fn the_host_decodes_the_kernels_log() {
    let log = shared().ok("logcat -d -b kernel");
    assert!(log.contains(" I kernel  : ") && !log.contains("cannot be decoded"), "{log}");
}

#[test]
fn the_log_can_be_filtered_followed_and_cleared() {
    let mut device = boot();
    device.ok("logcat -c; log -t mine one; log -p w -t mine two; log -t other three");
    let log = device.ok("logcat -d -s mine:W");
    assert!(log.ends_with(" W mine    : two\n") && log.lines().count() == 1, "{log}");

    let follower = Channel(3);
    device.machine.start(follower, "logcat -m 1 -s late");
    device.machine.start(Channel(4), "log -t late here");
    let mut followed = Vec::new();
    loop {
        match device.machine.receive(None, Deadline::after(PATIENCE)).unwrap() {
            Received::Output(_, _, bytes) => followed.extend(bytes),
            Received::Ended(channel, _) if channel == follower => break,
            _ => {}
        }
    }
    assert!(followed.ends_with(b"late    : here\n"));
}

#[test]
fn dumpsys_binder_shows_a_call_that_waits() {
    let mut device = boot();
    device.machine.start(Channel(3), "waitprop never 1");
    device.until("dumpsys binder", |report| report.contains("waits on init (pid 1"));
}

#[test]
fn an_interrupted_command_gives_its_thread_back() {
    let mut device = boot();
    for _ in 0..sys::limits::THREADS + 10 {
        device.machine.start(Channel(3), "sleep 1000");
        device.machine.send(Channel(3), Message::Close);
        assert_eq!(device.ok("echo next"), "next\n");
    }
}

#[test]
fn input_of_any_bytes_reaches_a_command() {
    let input: Vec<u8> = (0..100_000u32).map(|n| (n * 7 + n / 256) as u8).collect();
    let mut echoed = Vec::new();
    let ending = shared().machine.stream("cat", Input::Bytes(&input), |_, bytes| {
        echoed.extend_from_slice(bytes);
        Ok(())
    });
    assert_eq!(ending.unwrap(), Ending::Done(0));
    assert!(echoed == input);
}

#[test]
fn the_shell_outlives_system_server() {
    let mut device = boot();
    let before = device.ok("pidof system_server");
    device.ok("kill -9 $(pidof system_server)");
    device.until("pidof system_server", |pid| !pid.is_empty() && pid != before);
    device.machine.wait_for_boot().unwrap();
    device.await_log("morula.launcher");
}

#[test]
fn reboot_starts_afresh() {
    let mut device = boot();
    let ending = device.machine.stream("setprop debug.x 1; reboot", Input::NONE, |_, _| Ok(()));
    assert_eq!(ending.unwrap(), Ending::Reboot);
    device.machine.reconnect().and_then(|()| device.machine.wait_for_boot()).unwrap();
    assert_eq!(device.ok("getprop debug.x"), "\n");
}

#[test]
fn a_plain_terminal_gets_a_shell() {
    let (_qemu, mut line) = config().start(image()).unwrap();
    let deadline = Deadline::after(PATIENCE);
    line.read_until(Some("morula:/ # "), deadline).unwrap();
    line.write(b"echo onx\x7fe two\r\x1b[A three\rsleep 1000\r");
    let shown = line.read_until(Some("sleep 1000\r\n"), deadline).unwrap();
    assert_in_order(&shown, &["\r\none two\r\n", "\r\none two three\r\n"]);
    line.write(b"\x03echo $?; poweroff\r");
    assert_in_order(&line.read_until(None, deadline).unwrap(), &["^C", "\r\n130\r\n"]);
}
