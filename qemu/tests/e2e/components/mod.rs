//! Services, broadcasts and providers. The tests between packages are in `qemu/guest/component_tests`.

mod apps;
mod shell;

use crate::harness::{Device, config, image, on_virt, repackage};
use builder::System;
use package::{EXTENSION, SYSTEM_DIRECTORY};
use qemu::Config;
use std::sync::LazyLock;

const TESTS: &str = "test.components";
const PEER: &str = include_str!("../../../guest/component_tests/peer.xml");

fn image_with_peers() -> &'static System {
    static IMAGE: LazyLock<System> = LazyLock::new(|| {
        let mut system = image().clone();
        for (name, priority) in [("test.two", "2"), ("test.one", "1"), ("test.three", "3")] {
            let inside = PEER.replace("${priority}", priority);
            let file = repackage(TESTS, name, 1, &inside).pack(None).unwrap();
            system.add(format!("{SYSTEM_DIRECTORY}{name}.{EXTENSION}"), file).unwrap();
        }
        system
    });
    &IMAGE
}

fn boot_with_peers() -> Device {
    Device::boot(&config(), image_with_peers())
}

/// Runs a set of tests where an instruction takes a nanosecond and waiting takes nothing.
#[track_caller]
fn run_in_virtual_time(set: &str) -> String {
    let script = format!("am instrument -w -e set {set} {TESTS}; logcat -d '*:W'; poweroff");
    let output = Config::measuring(&script).run_unattended(image_with_peers()).unwrap();
    assert!(output.contains("\nOK ("), "{output}");
    output
}

#[test]
fn separate_packages_behave_as_on_android() {
    let mut device = boot_with_peers();
    for set in ["services", "broadcasts", "providers", "access"] {
        device.ok(&format!("am instrument -w -e set {set} {TESTS}"));
    }
}

#[test]
fn restarts_and_deadlines_come_on_time() {
    if on_virt() {
        let log = run_in_virtual_time("deadlines");
        let report = "onReceive of test.two/.Receiver is not done after 10000 ms";
        assert!(log.contains("ANR in test.two") && log.contains(report), "{log}");
    }
}

#[test]
fn cursors_and_broadcasts_cost_in_line_with_their_size() {
    if on_virt() {
        println!("{}", run_in_virtual_time("scale"));
    }
}
