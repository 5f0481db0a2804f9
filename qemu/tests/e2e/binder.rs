//! Binder between processes. The cases are those of `qemu/guest/binder_tests`.

use crate::harness::{self, Device};
use qemu::Config;

fn run_every_case(config: &Config) {
    let mut device = Device::boot(config, harness::image());
    let cases = device.ok("binder_tests");
    assert!(cases.lines().count() > 30, "{cases}");
    let failed = |case: &&str| device.run(&format!("binder_tests {case}")).status != 0;
    assert_eq!(cases.lines().filter(failed).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_case_passes_on_four_cores() {
    run_every_case(&harness::config());
}

#[test]
fn every_case_passes_on_one_core() {
    if harness::on_virt() {
        run_every_case(&Config { cores: Some(1), ..harness::config() });
    }
}
