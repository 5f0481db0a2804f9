//! The kernel, through the cases of `qemu/guest/kernel_tests`.

use crate::harness::{Device, assert_in_order, boot, config, image, on_virt};

fn run_cases(mut device: Device, wanted: impl Fn(&str) -> bool) {
    let cases = device.ok("kernel_tests");
    assert!(cases.lines().any(&wanted));
    for case in cases.lines().filter(|case| wanted(case)) {
        device.ok(&format!("kernel_tests {case}"));
    }
}

#[test]
fn every_case_passes_on_four_cores() {
    run_cases(boot(), |case| !case.contains("eats_memory"));
}

#[test]
fn every_case_passes_on_one_core_in_little_memory() {
    if on_virt() {
        let mut config = config();
        (config.cores, config.memory_mib) = (Some(1), Some(64));
        run_cases(Device::boot(&config, image()), |_| true);
    }
}

#[test]
fn a_fault_is_reported_in_both_logs() {
    let mut device = boot();
    device.ok("kernel_tests a_stack_overflow_is_reported");
    let report = ["killed victim (pid ", "uid 19998): stack overflow at pc 0x", ", address 0x1f"];
    assert_in_order(&device.ok("logcat -d -b kernel"), &report);
    assert_in_order(&device.ok("logcat -d"), &[&report[..], &["#00 pc", "#01 pc"]].concat());
}
