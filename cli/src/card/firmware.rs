//! The files that a Pi needs before it can start a kernel. Their licence keeps them out of Morula.

use anyhow::{Context, bail, ensure};
use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

const BOARDS: [(&str, &[&str]); 4] = [
    ("Pi 3B", &["bootcode.bin", "start.elf", "fixup.dat", "bcm2710-rpi-3-b.dtb"]),
    ("Pi 3B+", &["bootcode.bin", "start.elf", "fixup.dat", "bcm2710-rpi-3-b-plus.dtb"]),
    ("Zero 2 W", &["bootcode.bin", "start.elf", "fixup.dat", "bcm2710-rpi-zero-2-w.dtb"]),
    ("Pi 4B", &["start4.elf", "fixup4.dat", "bcm2711-rpi-4-b.dtb"]),
];
/// It has to travel with the firmware.
const LICENCE: &str = "LICENCE.broadcom";
const SOURCE: &str = "They are in the folder `boot` of https://github.com/raspberrypi/firmware, \
    and on any card with Raspberry Pi OS.\nPut them, all from one release, in a folder, and name \
    it with `--firmware DIR`.";

/// Files, by their names on the card.
#[derive(Default)]
pub struct Firmware(BTreeMap<&'static str, Vec<u8>>);

impl Firmware {
    /// Takes what it can use from `folder` or its `boot`. That must be enough for one board.
    pub fn read(folder: &Path) -> anyhow::Result<Self> {
        ensure!(folder.is_dir(), "the firmware's folder {} is not a folder", folder.display());
        let mut files = BTreeMap::new();
        for name in BOARDS.iter().flat_map(|(_, names)| *names).chain([&LICENCE]) {
            // Linux has other names for the Pi 3's trees than those that the firmware looks for.
            let names = [name.to_string(), name.replace("bcm2710", "bcm2837")];
            for path in names.iter().flat_map(|it| [folder.join(it), folder.join("boot").join(it)])
            {
                let content = match fs::read(&path) {
                    Err(e)
                        if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
                    {
                        continue;
                    }
                    other => other.with_context(|| format!("cannot read {}", path.display()))?,
                };
                if content.is_empty() && !files.contains_key(name) {
                    eprintln!("warning: {} is empty, so it cannot work", path.display());
                }
                files.entry(*name).or_insert(content);
            }
        }
        let coverage = Coverage::of(|name| files.contains_key(name));
        if coverage.boots.is_empty() {
            bail!("{} lacks files for every board.\n{}", folder.display(), coverage.advice());
        }
        Ok(Self(files))
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, content)| (*name, &content[..]))
    }

    pub fn coverage(&self) -> Coverage {
        Coverage::of(|name| self.0.contains_key(name))
    }
}

/// Which boards a set of files is enough for.
pub struct Coverage {
    pub boots: Vec<&'static str>,
    /// The other boards, with what each is missing.
    pub lacking: Vec<(&'static str, Vec<&'static str>)>,
}

impl Coverage {
    pub fn of(has: impl Fn(&str) -> bool) -> Self {
        let missing =
            |names: &[&'static str]| names.iter().copied().filter(|it| !has(it)).collect();
        let boards = BOARDS.map(|(board, names)| -> (_, Vec<_>) { (board, missing(names)) });
        let (whole, lacking): (Vec<_>, _) = boards.into_iter().partition(|it| it.1.is_empty());
        Self { boots: whole.into_iter().map(|(board, _)| board).collect(), lacking }
    }

    /// What to get, and from where.
    pub fn advice(&self) -> String {
        let line = |(board, names): &(_, Vec<_>)| format!("  {board:<9} {}\n", names.join(" "));
        format!("Missing:\n{}{SOURCE}", self.lacking.iter().map(line).collect::<String>())
    }
}
