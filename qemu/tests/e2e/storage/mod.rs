//! What is kept, and what becomes of it.

mod disks;
mod power;

use crate::harness::{Device, boot, config, image, number_after};
use package::{Contents, Package, SYSTEM_DIRECTORY, SigningKey};
use qemu::{Clock, Config};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use tempfile::TempDir;

/// In the image.
const APP: &str = "test.storage";
/// The same code, for installing.
const GUEST: &str = "test.guest";

fn with_disk(disk: &Path) -> Config {
    Config { disk: Some(disk.into()), ..config() }
}

fn boot_on(disk: &Path) -> Device {
    Device::boot(&with_disk(disk), image())
}

/// The command that gives an app an order, and what comes before the answer in the log.
fn order(package: &str, order: &str) -> (String, String) {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let tag = format!("order{}", NEXT.fetch_add(1, Ordering::Relaxed));
    let start = format!("am start -W -f 0x10008000 -n {package}/.Main");
    (format!("{start} --es tag {tag} --es do '{order}'"), format!(": {tag}="))
}

fn answer(device: &mut Device, marker: &str) -> String {
    let log = device.await_log(marker);
    log.split_once(marker).unwrap().1.lines().next().unwrap().into()
}

#[track_caller]
fn ask(device: &mut Device, package: &str, what: &str) -> String {
    let (command, marker) = order(package, what);
    device.ok(&command);
    answer(device, &marker)
}

/// A version of [`GUEST`], large enough to be stored in pieces. The serial line is slow.
fn guest(version: u64) -> Vec<u8> {
    padded_guest(version, |code| 270_000_usize.saturating_sub(code))
}

/// `padding` is given the length of the code.
fn padded_guest(version: u64, padding: fn(usize) -> usize) -> Vec<u8> {
    let path = format!("{SYSTEM_DIRECTORY}{APP}.{}", package::EXTENSION);
    let model = image().clone().remove(&path).unwrap();
    let xml = format!(
        r#"<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="{GUEST}"
            a:versionCode="{version}"><application><activity a:name=".Main" /></application></manifest>"#
    );
    let parsed = manifest::parse(Path::new(GUEST), xml.as_bytes(), &Default::default()).unwrap();
    let code = &model[Package::parse(&model).unwrap().code_offset()..];
    let padding = vec![version as u8; padding(code.len())];
    let contents = Contents {
        manifest: parsed.complete().unwrap(),
        code: code.into(),
        resources: [("padding".into(), padding)].into(),
    };
    contents.pack(SigningKey::from_seed([9; 32]).as_ref()).unwrap()
}

#[track_caller]
fn install(device: &mut Device, package: &[u8]) {
    let output = device.run_on("pm install", package);
    assert_eq!(output.stdout, "Success\n", "{}", output.stderr);
}

#[track_caller]
fn kill(device: &mut Device, name: &str) {
    let old = device.until(&format!("pidof {name}"), |pid| !pid.is_empty());
    device.ok(&format!("kill {old}"));
}

const MILK: &str = r#"Some("milk") milk:true rows:1"#;
const NOTHING: &str = "None rows:0";

#[test]
fn apps_their_data_and_settings_are_there_after_a_power_cut() {
    let folder = TempDir::new().unwrap();
    let disk = folder.path().join("a disk,with:marks");
    let mut device = boot_on(&disk);
    assert_eq!(device.ok("getprop ro.storage.medium"), "disk\n");
    install(&mut device, &guest(1));
    assert_eq!(ask(&mut device, GUEST, "put milk"), "1");
    assert_eq!(ask(&mut device, APP, "get"), NOTHING);
    assert_eq!(ask(&mut device, APP, "put milk"), "1");
    install(&mut device, &guest(2));
    device.ok(
        "pm disable morula.hello; setprop persist.a 1; setprop persist.b 2; setprop persist.b ''",
    );
    device.fails(&format!("setprop persist.a {}", "x".repeat(92)));
    let packages = device.ok("pm list packages -e -U --show-versioncode");
    drop(device);

    let mut device = boot_on(&disk);
    assert_eq!(device.ok("pm list packages -e -U --show-versioncode"), packages);
    assert!(packages.contains("test.guest versionCode:2") && !packages.contains("morula.hello"));
    assert_eq!(device.ok("getprop persist.a; getprop persist.b unset"), "1\nunset\n");
    assert_eq!([GUEST, APP].map(|app| ask(&mut device, app, "get")), [MILK; 2]);
    assert_eq!(ask(&mut device, APP, "evolve"), "1 1");
    assert_eq!(ask(&mut device, APP, "twins"), "[1, 2, 3] true true 104");
    device.ok("pm clear test.storage && pm uninstall test.guest");
    drop(device);

    let mut device = boot_on(&disk);
    assert_eq!(device.ok("pm list packages test.guest"), "");
    assert!(number_after(&device.ok("dumpsys storage"), "Used:") < 20_000);
    install(&mut device, &guest(1));
    assert_eq!([GUEST, APP].map(|app| ask(&mut device, app, "get")), [NOTHING; 2]);
}

#[test]
fn data_stays_with_its_package_when_the_image_changes() {
    let folder = TempDir::new().unwrap();
    let disk = folder.path().join("disk");
    let mut device = boot_on(&disk);
    ask(&mut device, APP, "put milk");
    drop(device);

    let mut other = image().clone();
    other.remove(&format!("{SYSTEM_DIRECTORY}{APP}.{}", package::EXTENSION)).unwrap();
    other.add(format!("{}guest", package::DATA_DIRECTORY), guest(1)).unwrap();
    let mut device = Device::boot(&with_disk(&disk), &other);
    assert_eq!(ask(&mut device, GUEST, "get"), NOTHING);
    drop(device);

    let mut device = boot_on(&disk);
    assert_eq!([APP, GUEST].map(|app| ask(&mut device, app, "get")), [MILK, NOTHING]);
}

#[test]
fn data_in_ram_outlives_every_process_but_init_and_a_launch_needs_none_of_it() {
    let mut device = boot();
    assert_eq!(device.ok("getprop ro.storage.medium; getprop ro.storage.problem"), "ram\n\n");
    install(&mut device, &guest(1));
    ask(&mut device, GUEST, "put milk");
    kill(&mut device, "storage");
    assert_eq!(ask(&mut device, GUEST, "get"), MILK);

    let (packages, launcher) =
        (device.ok("pm list packages -U"), device.ok("pidof morula.launcher"));
    kill(&mut device, "system_server");
    device.until("pidof morula.launcher", |pid| !pid.is_empty() && pid != launcher);
    assert_eq!(device.ok("waitprop sys.boot_completed 1; pm list packages -U"), packages);
    assert_eq!(ask(&mut device, GUEST, "get"), MILK);

    device.ok("setprop ctl.stop storage; waitprop init.svc.storage stopped");
    assert!(device.ok("am start -W -n morula.hello/.Main").contains("LaunchState: COLD"));
    assert_eq!(device.pid("storage"), None);
}

#[test]
fn a_client_carries_on_when_the_storage_process_dies_under_it() {
    let folder = TempDir::new().unwrap();
    let mut device = boot_on(&folder.path().join("disk"));
    let (command, _) = order(APP, "churn 1 1000000");
    device.ok(&command);
    for _ in 0..2 {
        device.await_log("acknowledged");
        kill(&mut device, "storage");
        device.until("pidof storage", |pid| !pid.is_empty());
        device.ok("logcat -c");
    }
    let acknowledged = number_after(&device.await_log("acknowledged"), "acknowledged");
    device.ok("am force-stop test.storage");
    assert!(ask(&mut device, APP, "audit").parse::<u64>().unwrap() >= acknowledged);
}

/// Making the rows takes minutes of emulation.
#[test]
#[ignore]
fn ten_times_the_rows_cost_less_than_twice_as_much() {
    let folder = TempDir::new().unwrap();
    let config = Config { clock: Clock::Counted, ..with_disk(&folder.path().join("disk")) };
    let mut device = Device::boot(&config, image());
    let [few, many] = [(10, 10_000), (90, 100_000)].map(|(thousands, rows)| {
        assert_eq!(ask(&mut device, APP, &format!("fill {thousands}")), "");
        ["look-ups", "inserts"].map(|work| {
            let (command, marker) = order(APP, &format!("measure {work} {rows}"));
            let each = number_after(&device.ok(&command), "Instructions:") / 200;
            assert_eq!(answer(&mut device, &marker), "200");
            println!("{rows} rows, {work}: {each} instructions each");
            each
        })
    });
    assert!(many[0] <= 2 * few[0] && many[1] <= 2 * few[1]);
}
