//! Disks that are small, large, taken or not ours.

use super::{APP, MILK, ask, boot_on, with_disk};
use crate::harness::{board_name, image, output_of, stdout_of, x};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

fn zeros(folder: &TempDir, mib: u64) -> PathBuf {
    let disk = folder.path().join("disk");
    File::create(&disk).unwrap().set_len(mib << 20).unwrap();
    disk
}

fn run(disk: &Path, commands: &str) -> std::process::Command {
    x(&["run", "--board", board_name(), "--disk", disk.to_str().unwrap(), "-c", commands])
}

#[test]
fn a_note_from_one_run_is_there_in_the_next() {
    let folder = TempDir::new().unwrap();
    let (disk, notes) = (folder.path().join("new"), "--uri content://morula.notes/notes");
    stdout_of(&mut run(&disk, &format!("content insert {notes} --bind text:s:milk")));
    let rows = stdout_of(&mut run(&disk, &format!("content query {notes}")));
    assert_eq!(rows, "Row: 0 _id=1, text=milk\n");
}

#[test]
fn a_full_quota_or_disk_is_an_error_and_nothing_is_lost() {
    // Two of these do not fit.
    let guest = |version| super::padded_guest(version, |_| 200_000);
    let folder = TempDir::new().unwrap();
    let disk = zeros(&folder, 4);
    let mut device = boot_on(&disk);
    ask(&mut device, APP, "put milk");
    let hoard = ask(&mut device, APP, "hoard");
    assert!(hoard.starts_with("Some(QuotaExceeded) with "), "{hoard}");

    super::install(&mut device, &guest(1));
    let before = device.ok("pm list packages --show-versioncode; dumpsys storage");
    let upgrade = device.run_on("pm install", &guest(2));
    assert!((upgrade.stdout + &upgrade.stderr).contains("INSTALL_FAILED_INSUFFICIENT_STORAGE"));
    assert_eq!(device.ok("pm list packages --show-versioncode; dumpsys storage"), before);
    assert_eq!(ask(&mut device, APP, "get"), MILK);
}

/// On the Pi this is a card that is addressed by the block.
#[test]
fn a_large_disk_works_and_is_refused_to_a_second_run() {
    let folder = TempDir::new().unwrap();
    let disk = zeros(&folder, 8192);
    let mut device = boot_on(&disk);
    device.ok("setprop persist.size large");
    let refusal = with_disk(&disk).boot(image()).err().unwrap().to_string();
    assert!(refusal.ends_with("disk: the disk is in use by another run"), "{refusal}");
    drop(device);
    assert_eq!(stdout_of(&mut run(&disk, "getprop persist.size")), "large\n");
}

#[test]
fn a_foreign_damaged_or_newer_disk_is_left_untouched_and_the_user_is_told() {
    let folder = TempDir::new().unwrap();
    let disk = zeros(&folder, 4);
    boot_on(&disk).ok("setprop persist.a precious");
    let mut damaged = fs::read(&disk).unwrap();
    let mut newer = damaged.clone();
    let label = &mut newer[1 << 20..][..512];
    label[8] += 1;
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&label[..508]);
    label[508..].copy_from_slice(&checksum.to_le_bytes());
    let value = damaged.windows(8).position(|bytes| bytes == b"precious").unwrap();
    damaged[value] ^= 1;

    for (bytes, why) in [
        (damaged, "it is damaged"),
        (newer, "it has version 2"),
        (vec![1; 4 << 20], "it is foreign"),
    ] {
        fs::write(&disk, &bytes).unwrap();
        let output = output_of(&mut run(&disk, "setprop persist.b 1 && getprop persist.a none"));
        assert_eq!((output.status, &*output.stdout), (0, "none\n"));
        assert!(output.stderr.contains(why), "{}", output.stderr);
        assert!(fs::read(&disk).unwrap() == bytes);
    }
}
