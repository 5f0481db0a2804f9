//! `morula image` and `morula flash`, on files.

use crate::harness::*;
use qemu::Config;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;

const MIB: usize = 1 << 20;

/// A partition's type and contents, by the card's own table.
fn partition(card: &Path, index: usize) -> (u8, Vec<u8>) {
    let (card, mut record) = (File::open(card).unwrap(), [0; 512]);
    card.read_exact_at(&mut record, 0).unwrap();
    assert_eq!(record[510..], [0x55, 0xAA]);
    let entry = &record[446 + 16 * index..][..16];
    let bytes = |at| 512 * u64::from(u32::from_le_bytes(entry[at..][..4].try_into().unwrap()));
    let mut contents = vec![0; bytes(12) as usize];
    card.read_exact_at(&mut contents, bytes(8)).unwrap();
    (entry[4], contents)
}

#[test]
fn the_kernel_from_a_card_boots_and_keeps_to_the_data_partition() {
    if on_virt() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let [card, fat, kernel] = ["card", "fat", "kernel8.img"].map(|it| folder.path().join(it));
    let said = stdout_of(x(&["image", "-o"]).arg(&card));
    assert_in_order(
        &said,
        &["will not boot yet", "bootcode.bin", "start4.elf", "raspberrypi/firmware"],
    );

    let (kind, boot) = partition(&card, 0);
    assert_eq!(kind, 0x0C);
    fs::write(&fat, &boot).unwrap();
    assert_in_order(&stdout_of(Command::new("/sbin/fsck.vfat").arg("-nv").arg(&fat)), &["32 bit"]);
    let mtool = |name| {
        let mut tool = Command::new(name);
        tool.arg("-i").arg(&fat);
        tool
    };
    assert_in_order(&stdout_of(&mut mtool("mdir")).to_lowercase(), &["config", "kernel8"]);
    let settings = stdout_of(mtool("mtype").arg("::config.txt"));
    assert_in_order(&settings, &["arm_64bit=1\n", "kernel=kernel8.img\n", "\nenable_uart=1\n"]);
    stdout_of(mtool("mcopy").arg("::kernel8.img").arg(&kernel));

    let extra = vec!["-kernel".into(), kernel.display().to_string()];
    let config = Config { disk: Some(card.clone()), extra, ..config() };
    let notes = "--uri content://morula.notes/notes";
    let mut device = Device::boot(&config, image());
    assert!(
        !device.ok("pm list packages").contains("test.screen"),
        "this is not the card's kernel"
    );
    device.ok(&format!("content insert {notes} --bind text:s:kept"));
    drop(device);
    let rows = Device::boot(&config, image()).ok(&format!("content query {notes}"));
    assert_in_order(&rows, &["text=kept"]);
    assert!(partition(&card, 0).1 == boot);
}

#[test]
fn flash_asks_first_and_writes_only_what_can_boot() {
    if on_virt() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, answer: &str| {
        let (input, mut keyboard) = std::io::pipe().unwrap();
        keyboard.write_all(answer.as_bytes()).unwrap();
        drop(keyboard);
        let arguments: Vec<_> = arguments.split(' ').collect();
        let output = output_of(x(&arguments).current_dir(&folder).stdin(input));
        format!("{}{}exit {}", output.stderr, output.stdout, output.status)
    };
    let put = |name: &str, len: usize| {
        let mut file = File::create(folder.path().join(name)).unwrap();
        file.write_all(name.as_bytes()).and_then(|()| file.set_len(len as u64)).unwrap();
    };
    let read = |name| fs::read(folder.path().join(name)).unwrap();

    ["start4.elf", "fixup4.dat"].iter().for_each(|name| put(name, 100));
    let said = run("image --firmware . -o pi.img", "");
    assert_in_order(&said, &["lacks files", "Pi 4B     bcm2711-rpi-4-b.dtb\n", "exit 1"]);
    put("bcm2711-rpi-4-b.dtb", 100);
    let said = run("image --firmware . -o pi.img", "");
    assert_in_order(&said, &["for: Pi 4B.", "Missing:", "Pi 3B     bootcode.bin", "exit 0"]);
    run("image -o bare.img", "");

    put("small", 255 * MIB);
    put("card", 256 * MIB);
    assert_in_order(&run("flash small -i pi.img", "y\n"), &["too small", "exit 1"]);
    assert_in_order(&run("flash card -i bare.img", "y\n"), &["has no firmware", "exit 1"]);
    let said = run("flash card -i pi.img", "");
    assert_in_order(&said, &["256.00 MiB", "Erase all", "nothing was written", "exit 1"]);
    assert!(read("card").starts_with(b"card\0"));
    assert_in_order(&run("flash card -i pi.img", "y\n"), &["Wrote and verified card.", "exit 0"]);
    assert!(read("card") == read("pi.img"));
}
