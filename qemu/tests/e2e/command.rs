//! The `morula` command, as a user runs it.

use crate::harness::*;
use builder::Flavor;
use qemu::{Deadline, Line, Qemu};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

fn run(arguments: &[&str]) -> qemu::Output {
    output_of(x(&["run", "--board", board_name()]).args(arguments))
}

#[test]
fn run_prints_only_the_commands_output_and_exits_with_the_last_status() {
    let output = run(&["-c", "getprop sys.boot_completed; echo 'a  b'; nonsense"]);
    assert_eq!((output.stdout.as_str(), output.status), ("1\na  b\n", 127), "{output:?}");
    assert!(output.stderr.ends_with("sh: nonsense: not found\n"), "{output:?}");
}

#[test]
fn run_lets_home_draw_before_it_counts_a_start() {
    if on_virt() {
        let output = run(&["--icount", "-c", "am start -W -n morula.hello/.Main"]);
        assert!(number_after(&output.stdout, "Instructions: ") < 200_000, "{output:?}");
    }
}

#[test]
fn run_gives_up_at_its_timeout() {
    let output = run(&["-c", "sleep 1000", "--timeout", "1"]);
    assert_eq!(output.status, 124, "{output:?}");
    assert!(output.stderr.contains("--timeout 1: "), "{output:?}");
}

#[test]
fn run_takes_commands_from_a_pipe_across_a_reboot() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"echo one\r\n\nreboot\necho two\nexit 3\necho never").unwrap();
    let output = output_of(x(&["run", "--board", board_name()]).stdin(reader));
    assert_eq!((output.stdout.as_str(), output.status), ("one\ntwo\n", 3), "{output:?}");
}

#[test]
fn run_gives_a_terminal_a_prompt() {
    let pty = Pty::open();
    let device = || pty.device.try_clone().unwrap();
    let mut morula = Running::start(x(&["run"]).stdin(device()).stdout(device()));
    let mut terminal = Line::new(pty.controller.try_clone().unwrap(), pty.controller).unwrap();
    let deadline = Deadline::after(BUILD_PATIENCE);
    terminal.read_until(Some("morula:/ # "), deadline).unwrap();
    terminal.write(b"echo \"a\"b\r");
    terminal.read_until(Some("\nab\r\nmorula:/ # "), deadline).unwrap();
    terminal.write(b"exit 7\r");
    assert_eq!(morula.0.wait().unwrap().code(), Some(7));
}

#[test]
fn run_sizes_the_machine() {
    if on_virt() {
        let output = run(&["--smp", "2", "--mem", "64", "--icount", "-c", "dumpsys meminfo"]);
        let total = number_after(&output.stdout, "Total RAM: ");
        assert!((48 << 10..=64 << 10).contains(&total), "{output:?}");
    } else {
        assert_in_order(&run(&["--mem", "64"]).stderr, &["raspi3b always has 1024 MiB"]);
    }
}

#[test]
fn run_waits_for_a_debugger_and_names_the_symbols() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let mut command = x(&["run", "--gdb", &port, "--timeout", "120", "-c", "echo resumed"]);
    let mut morula = Running::start(command.stdout(Stdio::piped()));
    let script = std::fs::read_to_string(morula.await_line("gdb-multiarch -x ")).unwrap();
    assert_in_order(&script, &["file \"", "define symbols-zygote", &format!("127.0.0.1:{port}")]);

    let mut stub = eventually(|| TcpStream::connect(format!("127.0.0.1:{port}")).ok());
    stub.write_all(b"$?#3f").unwrap();
    let mut answer = Vec::new();
    BufReader::new(&stub).read_until(b'#', &mut answer).unwrap();
    assert_in_order(&String::from_utf8_lossy(&answer), &["$T05"]);
    stub.write_all(b"+$c#63").unwrap();
    let mut stdout = String::new();
    morula.0.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
    assert_eq!(stdout, "resumed\n");
}

#[test]
fn console_gives_a_boards_shell_and_kernel_log_again_and_again() {
    let (_qemu, serial) = on_a_serial_device(image());
    let console = |script| output_of(&mut x(&["console", "--serial", &serial.path, "-c", script]));
    assert_eq!(console("setprop debug.x kept; false").status, 1);
    let output = console("getprop debug.x; logcat -d -b kernel");
    assert_in_order(&output.stdout, &["kept\n", " I kernel  : "]);
    assert!(!output.stdout.contains("cannot be decoded"), "{output:?}");
}

#[test]
fn console_names_a_device_that_is_none() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let output = output_of(x(&["console", "--serial"]).arg(file.path()));
    assert!(output.status != 0 && output.stderr.ends_with(": not a serial device\n"), "{output:?}");
}

#[test]
fn bench_repeats_exactly() {
    if on_virt() {
        let [first, second] = [(); 2].map(|()| stdout_of(&mut x(&["bench", "--json"])));
        assert_eq!(first, second);
        let report: serde_json::Value = first.parse().unwrap();
        assert_eq!(report["unit"], "guest instructions");
        for name in ["binder_call_0", "cold_start", "warm_start", "hot_start", "boot_to_launcher"] {
            assert!(report["metrics"][name]["median"].as_u64() > Some(0), "{name}: {first}");
        }
    }
}

#[test]
fn bench_over_a_serial_device_never_takes_an_emulators_figures_for_cycles() {
    if !on_virt() {
        let (_qemu, serial): (Qemu, _) =
            on_a_serial_device(&workspace().build(Flavor::Bench).unwrap());
        let table = stdout_of(&mut x(&["bench", "--serial", &serial.path]));
        assert_in_order(&table, &["Unit: emulated cycles", "\nbinder_call_0 ", "\ncold_start "]);
    }
}
