//! The real `adb`, with a server of each test's own.

use crate::harness::*;
use crate::packages::{plain, stub};
use qemu::{Deadline, Line, Output};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// An adb server, connected to the system that a `morula` command serves.
struct Adb {
    _server: Running,
    _morula: Running,
    home: TempDir,
    server_port: u16,
    device: String,
}

impl Adb {
    fn against(arguments: &[&str]) -> Self {
        let mut morula = Running::start(x(arguments).args(["--adb", "0", "--timeout", "600"]));
        let device = morula.await_line("adb connect ");
        assert!(device.starts_with("127.0.0.1:"), "{device}");

        let home = TempDir::new().unwrap();
        let server_port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Running::start(adb(&home, server_port).args(["nodaemon", "server"]));
        eventually(|| TcpStream::connect(("127.0.0.1", server_port)).ok());
        let adb = Self { _server: server, _morula: morula, home, server_port, device };
        assert_in_order(&adb.ok(&["connect", &adb.device]), &["connected to"]);
        adb
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut adb = adb(&self.home, self.server_port);
        adb.env("ANDROID_SERIAL", &self.device).args(arguments);
        adb
    }

    fn run(&self, arguments: &[&str]) -> Output {
        output_of(&mut self.command(arguments))
    }

    #[track_caller]
    fn ok(&self, arguments: &[&str]) -> String {
        stdout_of(&mut self.command(arguments))
    }
}

/// It looks for no emulator, and for nothing on the network or on USB.
fn adb(home: &TempDir, server_port: u16) -> Command {
    let mut adb = Command::new("adb");
    adb.args(["-P", &server_port.to_string()]).env("HOME", home.path()).stdin(Stdio::null());
    adb.envs([("ADB_LOCAL_TRANSPORT_MAX_PORT", "0"), ("ADB_EMU", "0")]);
    adb.envs([("ADB_MDNS", "0"), ("ADB_USB", "0")]);
    for elsewhere in ["ADB_SERVER_SOCKET", "ANDROID_ADB_SERVER_ADDRESS", "ADBHOST"] {
        adb.env_remove(elsewhere);
    }
    adb
}

#[test]
fn each_command_works_against_qemu() {
    let adb = Adb::against(&["run", "--board", board_name()]);
    shell_and_logcat(&adb);
    install_and_uninstall(&adb);
    screencap(&adb);
    reboot(&adb);
}

#[test]
fn each_command_works_against_a_board() {
    let (_qemu, serial) = on_a_serial_device(image());
    let adb = Adb::against(&["console", "--serial", &serial.path]);
    shell_and_logcat(&adb);
    install_and_uninstall(&adb);
    screencap(&adb);
    reboot(&adb);
    interactive_shell(&adb);
}

fn shell_and_logcat(adb: &Adb) {
    assert_in_order(&adb.ok(&["devices", "-l"]), &[&adb.device, " device ", "model:Morula"]);
    let output = adb.run(&["shell", "echo out; nonsense; exit 9"]);
    let (stdout, stderr) = ("out\n".into(), "sh: nonsense: not found\n".into());
    assert_eq!(output, Output { stdout, stderr, status: 9 });

    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, b"log -t mine one\necho piped\nfalse").unwrap();
    drop(writer);
    let output = output_of(adb.command(&["shell"]).stdin(reader));
    assert_eq!((output.stdout.as_str(), output.status), ("piped\n", 1));

    assert!(adb.ok(&["logcat", "-d", "-s", "mine"]).ends_with(" I mine    : one\n"));
    assert_in_order(&adb.ok(&["logcat", "-d", "-b", "kernel"]), &[" I kernel  : "]);
    let mut follow = adb.command(&["logcat", "-m", "2", "-s", "mine"]);
    let follower = std::thread::spawn(move || stdout_of(&mut follow));
    adb.ok(&["shell", "log -t mine two"]);
    assert_in_order(&follower.join().unwrap(), &[": one\n", ": two\n"]);
}

fn install_and_uninstall(adb: &Adb) {
    const APP: &str = "com.example.a";
    let file = adb.home.path().join("an app.apk");
    let install = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        let Output { stdout, stderr, status } = output_of(adb.command(&["install"]).arg(&file));
        (stdout + &stderr, status)
    };
    let installed = || adb.ok(&["shell", "pm list packages -3 --show-versioncode"]);
    for package in [stub(APP, 1), plain(APP, 2)] {
        let (said, status) = install(&package);
        assert!(status == 0 && said.ends_with("Success\n"), "{said}");
    }
    let started = adb.ok(&["shell", "am", "start", "-W", "-n", &format!("{APP}/.Plain")]);
    assert_in_order(&started, &["LaunchState: COLD"]);

    // The refusal comes long before adb has sent it all.
    let (said, status) = install(&b"PK\x03\x04".repeat(1 << 20));
    assert_in_order(&said, &["INSTALL_PARSE_FAILED_NOT_APK", "an Android APK"]);
    assert_eq!((status, installed()), (1, format!("package:{APP} versionCode:2\n")));

    assert_eq!(adb.ok(&["uninstall", APP]), "Success\n");
    assert_eq!(installed(), "");
    assert_in_order(&adb.run(&["uninstall", APP]).stdout, &["Failure [", "unknown package"]);
}

fn screencap(adb: &Adb) {
    let png = adb.command(&["exec-out", "screencap", "-p"]).output().unwrap().stdout;
    assert!(png.starts_with(b"\x89PNG\r\n\x1a\n") && png.ends_with(b"IEND\xae\x42\x60\x82"));
}

fn reboot(adb: &Adb) {
    adb.ok(&["reboot"]);
    adb.ok(&["wait-for-device"]);
    assert_eq!(adb.ok(&["shell", "getprop sys.boot_completed; logcat -d -s mine"]), "1\n");
}

fn interactive_shell(adb: &Adb) {
    let pty = Pty::open();
    let device = || pty.device.try_clone().unwrap();
    let mut shell = Running::start(adb.command(&["shell"]).stdin(device()).stdout(device()));
    let mut terminal = Line::new(pty.controller.try_clone().unwrap(), pty.controller).unwrap();
    let mut answer = |keys: &str, end| {
        terminal.write(keys.as_bytes());
        terminal.read_until(Some(end), Deadline::after(PATIENCE)).unwrap()
    };
    answer("", "morula:/ # ");
    answer("sleep 1000\r", "sleep 1000\r\n");
    answer("\x03echo $?\r", "\r\n130\r\n");
    answer("exit 4\r", "exit 4");
    assert_eq!(shell.0.wait().unwrap().code(), Some(4));
}
