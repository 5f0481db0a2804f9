use crate::disk::MARGIN;
use crate::{APP, FakeDisk, commit, contents, open};
use morula_api::storage::Change;

/// A disk whose power was cut after one commit.
fn used() -> FakeDisk {
    let disk = FakeDisk::new(1);
    let mut store = open(&disk).unwrap();
    commit(&mut store, APP, &[Change::Put(b"note", &b"milk".repeat(3000))]).unwrap();
    FakeDisk::holding(disk.state().bytes.clone())
}

/// Why the disk is refused, which must leave it as it was.
fn refusal(disk: &FakeDisk) -> Option<String> {
    let before = disk.state().bytes.clone();
    let why = open(disk).err()?.to_string();
    assert!(disk.state().bytes == before, "written to, though {why}");
    Some(why)
}

#[test]
fn reading_a_blank_disk_writes_nothing() {
    let disk = FakeDisk::new(1);
    assert_eq!(open(&disk).unwrap().get(APP, b"note"), Ok(None));
    assert!(disk.state().bytes == FakeDisk::new(1).state().bytes);
}

#[test]
fn a_foreign_damaged_or_newer_disk_is_left_untouched() {
    fn make_newer(disk: &FakeDisk) {
        let label = &mut disk.state().bytes[MARGIN..][..512];
        label[8] = 2;
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&label[..508]);
        label[508..].copy_from_slice(&checksum.to_le_bytes());
    }
    let cases: [(fn(&FakeDisk), _); _] = [
        (|disk| disk.state().bytes[510] = 0, "foreign: it has no partition table"),
        (|disk| disk.set_partition(1, 0x83, MARGIN, 1 << 20), "no partition of type 0xDA"),
        (|disk| disk.set_partition(0, 0x0C, 512, 8192), "overlaps"),
        (|disk| disk.set_partition(1, 0xDA, 0, 1 << 20), "overlaps"),
        (|disk| disk.set_partition(1, 0xDA, MARGIN, 2 << 20), "ends before"),
        (|disk| disk.set_partition(1, 0xDA, MARGIN, 8192), "smaller than 1 MiB"),
        (|disk| disk.state().bytes[MARGIN..][..4096].fill(0), "holds something else"),
        (|disk| disk.state().bytes[MARGIN + 12] = 0, "damaged: its label"),
        (|disk| disk.state().bytes[MARGIN + 4096..][..512].fill(0), "damaged"),
        (|disk| disk.state().bytes[MARGIN + 8192..].fill(0), "damaged"),
        (make_newer, "version 2 of the format, and this system knows 1"),
    ];
    for (change, expected) in cases {
        let disk = used();
        change(&disk);
        let why = refusal(&disk).expect(expected);
        assert!(why.contains(expected), "{why}");
    }
}

#[test]
fn a_changed_bit_is_refused_or_makes_no_difference() {
    let sound = used().state().bytes.clone();
    let expected = contents(&mut open(&used()).unwrap(), APP);
    let header = (0..320).map(|offset| MARGIN + 4096 + offset);
    let pages = (MARGIN + 8192..sound.len()).step_by(257).filter(|&at| sound[at] != 0xA5);
    let mut refused = 0;
    for at in header.chain(pages) {
        let disk = FakeDisk::holding(sound.clone());
        disk.state().bytes[at] ^= 2 << (at % 7);
        match refusal(&disk) {
            Some(_) => refused += 1,
            None => assert!(contents(&mut open(&disk).unwrap(), APP) == expected, "byte {at}"),
        }
    }
    assert!(refused > 100);
}
