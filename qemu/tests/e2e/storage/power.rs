//! QEMU is killed while an app writes and is given a neighbour's upgrade.
//!
//! `MORULA_POWER_CUTS=200` makes it that many times.

use super::{APP, GUEST, ask, boot_on, guest, install, order};
use crate::harness::number_after;
use fastrand::Rng;
use qemu::Input;
use std::time::{Duration, Instant};
use tempfile::TempDir;

#[test]
fn a_power_cut_loses_nothing_acknowledged_and_leaves_nothing_in_part() {
    let cuts = std::env::var("MORULA_POWER_CUTS").map_or(3, |cuts| cuts.parse().unwrap());
    let folder = TempDir::new().unwrap();
    let disk = folder.path().join("disk");
    let mut device = boot_on(&disk);
    let start = Instant::now();
    install(&mut device, &guest(1));
    let install_time = start.elapsed();
    ask(&mut device, GUEST, "put milk");

    let (mut round, mut version, mut upgrades) = (0, 1, 0);
    for seed in 0..cuts {
        // Receiving and verifying take up the first part of an install, and storing it the last.
        let life = install_time.mul_f32(0.5 + 2.0 * Rng::with_seed(seed).f32());
        let (churn, _) = order(APP, &format!("churn {} 1000000000", round + 1));
        let (upgrade, mut said) = (guest(version + 1), Vec::new());
        device.ok(&churn);
        device.machine.timeout = Some(life.max(Duration::from_millis(1)));
        let ending =
            device.machine.stream("pm install; logcat", Input::Bytes(&upgrade), |_, bytes| {
                said.extend_from_slice(bytes);
                Ok(())
            });
        assert!(matches!(ending, Err(qemu::Error::TimedOut(_))), "seed {seed}: {ending:?}");
        drop(device);

        let said = String::from_utf8_lossy(&said);
        let acknowledged =
            said.split("acknowledged ").filter_map(|it| it.split_once('.')?.0.parse().ok());
        let acknowledged = acknowledged.max().unwrap_or(round);
        device = boot_on(&disk);
        assert_eq!(device.ok("getprop ro.storage.problem"), "\n", "seed {seed}");
        let audit = ask(&mut device, APP, "audit");
        round = audit.parse::<u64>().unwrap_or_else(|_| panic!("seed {seed}: {audit}"));
        assert!(round >= acknowledged, "seed {seed}: round {round} of {acknowledged}");

        let found =
            number_after(&device.ok("pm list packages --show-versioncode test.guest"), "Code:");
        let least = version + u64::from(said.contains("Success"));
        assert!((least..=version + 1).contains(&found), "seed {seed}: version {found}");
        (upgrades, version) = (upgrades + found - version, found);
        assert_eq!(ask(&mut device, GUEST, "get"), super::MILK, "seed {seed}");
        let kept = number_after(&device.ok("dumpsys storage"), "uid 1000:");
        assert!(kept.abs_diff(upgrade.len() as u64) < 50_000, "seed {seed}: {kept} bytes of files");
    }
    println!("{cuts} cuts: {round} rounds of writes and {upgrades} upgrades were kept");
}
