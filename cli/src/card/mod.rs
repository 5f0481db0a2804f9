//! An SD card for the Raspberry Pi: an MBR, a FAT32 boot partition and a data partition.

pub mod disk;
pub mod firmware;

use anyhow::{Context, ensure};
use fatfs::{FatType, FileSystem, FormatVolumeOptions, FsOptions};
use firmware::Firmware;
use qemu::disk::{DATA_PARTITION, PARTITION_TABLE};
use std::fs::File;
use std::io::{Cursor, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

pub const MIB: u64 = 1 << 20;
const SECTOR: u64 = 512;

const BOOT: Range<u64> = 4 * MIB..64 * MIB;
/// It ends at a power of two, the only size of card that QEMU takes.
const DATA: Range<u64> = BOOT.end..256 * MIB;
const FAT32_LBA: u8 = 0x0C;

const CONFIG: &str = "\
arm_64bit=1
kernel=kernel8.img
kernel_address=0x80000

# The console: 115200 baud on pins 8 and 10. The second line has the firmware log there too.
enable_uart=1
#uart_2ndstage=1
init_uart_clock=48000000

# The kernel asks for the cores' full rate. Without this, the firmware lowers it after a minute.
initial_turbo=0

# From 480x320 to 1920x1080. The firmware scales it to the monitor.
framebuffer_width=800
framebuffer_height=480
disable_overscan=1
";

/// Makes an empty file into a card's image. The data partition is left as a hole.
pub fn write(image: &File, kernel: &[u8], firmware: &Firmware) -> anyhow::Result<()> {
    let mut boot = vec![0; (BOOT.end - BOOT.start) as usize];
    let options = FormatVolumeOptions::new()
        .fat_type(FatType::Fat32)
        .bytes_per_cluster(SECTOR as u32)
        .volume_label(*b"MORULA     ");
    fatfs::format_volume(Cursor::new(&mut boot), options)?;
    let volume = FileSystem::new(Cursor::new(&mut boot), FsOptions::new())?;
    let ours = [("config.txt", CONFIG.as_bytes()), ("kernel8.img", kernel)];
    for (name, content) in ours.into_iter().chain(firmware.files()) {
        (volume.root_dir().create_file(name).and_then(|mut file| file.write_all(content)))
            .with_context(|| format!("{name} does not fit in the boot partition"))?;
    }
    volume.unmount()?;

    image.set_len(DATA.end)?;
    image.write_all_at(&master_boot_record(), 0)?;
    Ok(image.write_all_at(&boot, BOOT.start)?)
}

fn master_boot_record() -> Vec<u8> {
    qemu::disk::master_boot_record(&[(0x80, FAT32_LBA, BOOT), (0, DATA_PARTITION, DATA)])
}

/// The names in an image's boot partition, in lower case.
pub fn boot_files(image: &File) -> anyhow::Result<Vec<String>> {
    let mut start = vec![0; BOOT.end as usize];
    let whole = image.metadata()?.len() >= DATA.end && image.read_exact_at(&mut start, 0).is_ok();
    ensure!(whole, "it is cut short, or was not made by `morula image`");
    let entry = |record: &[u8]| record[PARTITION_TABLE..][..16].to_vec();
    ensure!(entry(&start) == entry(&master_boot_record()), "it was not made by `morula image`");
    let volume = FileSystem::new(Cursor::new(&mut start[BOOT.start as usize..]), FsOptions::new())?;
    volume.root_dir().iter().map(|entry| Ok(entry?.file_name().to_lowercase())).collect()
}
