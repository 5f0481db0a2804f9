//! One Image, started in each of the ways that a board or its firmware may start it.

use crate::harness::*;
use qemu::{Board, Config, Deadline};
use std::path::Path;
use tempfile::NamedTempFile;

fn machine(name: &str, extra: &[&str]) -> Config {
    let extra = extra.iter().map(ToString::to_string).collect();
    Config { extra, ..Config::new(Board::Other(name.into())) }
}

fn virt(options: &str, memory_mib: u32, extra: &[&str]) -> Config {
    let virt = machine(&format!("virt{options}"), extra);
    Config { cores: Some(4), memory_mib: Some(memory_mib), ..virt }
}

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// Cold-starts an app as far as the screen, and returns the machine's MiB of RAM.
#[track_caller]
fn assert_works(config: &Config, model: &str) -> u64 {
    let mut device = Device::boot(config, image());
    assert_in_order(&device.ok("am start -W -n morula.hello/.Main"), &["LaunchState: COLD"]);
    device.await_log("Displayed morula.hello/.Main");
    let log = device.ok("logcat -d -b kernel");
    assert_in_order(&log, &[model, "4 cores"]);
    assert!(!log.contains("stays off"), "{log}");
    number_after(&log, "4 cores, ")
}

#[test]
fn a_pi_3_and_a_zero_2_w_boot_with_their_own_trees() {
    let Some(trees) = (!on_virt()).then(pi_trees::folder).flatten() else { return };
    let with = |name, tree| machine(name, &["-dtb", text(&trees.join(tree))]);
    let pi_3 = assert_works(&with("raspi3b", pi_trees::PI_3B), "Raspberry Pi 3 Model B");
    let zero = assert_works(&with("raspi3ap", pi_trees::ZERO_2_W), "Raspberry Pi Zero 2 W");
    assert!((940..=960).contains(&pi_3), "{pi_3}");
    assert!((430..=448).contains(&zero), "{zero}");
}

#[test]
fn the_image_boots_from_the_other_load_address() {
    // A loader that finds no `text_offset` puts it at 2 MiB.
    let mut kernel = image().image().unwrap();
    kernel[8..16].fill(0);
    let (kernel, mut config) = (file_of(&kernel), config());
    config.extra = vec!["-kernel".into(), text(kernel.path()).into()];
    assert_works(&config, "Morula");
}

#[test]
fn the_nearest_thing_to_a_pi_4_boots_with_ram_above_4_gib() {
    if on_virt() {
        let config = virt(",secure=on,virtualization=on", 4096, &[]);
        assert!(assert_works(&Config { cpu: "cortex-a72".into(), ..config }, "virt") > 4000);
    }
}

#[test]
fn it_boots_from_el2_on_ram_that_is_full_of_junk() {
    if on_virt() {
        let junk = file_of(&b"\xFF\x03\xDE\xAD\xBE\xEF\x47".repeat((64 << 20) / 7 + 1));
        let ram = format!("memory-backend-file,id=ram,size=64M,mem-path={}", text(junk.path()));
        junk.as_file().set_len(64 << 20).unwrap();
        assert_works(
            &virt(",virtualization=on,memory-backend=ram", 64, &["-object", &ram]),
            "virt",
        );
    }
}

#[test]
fn a_failure_before_there_is_a_console_is_told_on_the_uart() {
    let Some(trees) = (!on_virt()).then(pi_trees::folder).flatten() else { return };
    let whole = std::fs::read(trees.join(pi_trees::PI_3B)).unwrap();
    let tree = file_of(&pi_trees::edited(&whole, &["-r /soc/local_intc@40000000"]));
    let (_qemu, mut line) =
        machine("raspi3b", &["-dtb", text(tree.path())]).start(image()).unwrap();
    let said = line.read_until(None, Deadline::after(PATIENCE)).unwrap_err().to_string();
    assert_in_order(&said, &["kernel panic: the device tree has no interrupt controller"]);
}
