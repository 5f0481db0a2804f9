//! `morula flash`.

use crate::card::firmware::{Coverage, Firmware};
use crate::card::{self, MIB, disk::Linux};
use anyhow::{Context, bail, ensure};
use builder::Flavor;
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use rustix::fs::OFlags;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const CHUNK: u64 = 4 * MIB;

/// Write the system to an SD card, erasing it, and read it back
#[derive(clap::Args)]
pub struct Args {
    /// The whole card, such as /dev/sdb or /dev/mmcblk0
    device: PathBuf,
    /// What `morula image --firmware` wrote
    #[arg(short, long, value_name = "FILE", conflicts_with = "firmware")]
    image: Option<PathBuf>,
    /// Build the image now, with the firmware in this folder
    #[arg(long, value_name = "DIR")]
    firmware: Option<PathBuf>,
    /// Do not ask first
    #[arg(short, long)]
    yes: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let device = args.device.display();
    let inspect = || {
        let disk = Linux(Path::new("/")).unused_disk(&args.device);
        disk.with_context(|| format!("will not write to {device}"))
    };
    let disk = inspect()?;
    let (image, boards) = bootable_image(&args)?;
    let (size, needed) = (HumanBytes(disk.bytes), image.metadata()?.len());
    ensure!(
        disk.bytes >= needed,
        "{device} is too small: it has {size} of the {} needed",
        HumanBytes(needed)
    );

    eprintln!("{device} is {}, {size}. The image is for: {boards}.", disk.model);
    if !args.yes {
        eprint!("Erase all that is on it? [y/N] ");
        let answer = io::stdin().lines().next().transpose()?.unwrap_or_default();
        ensure!(
            matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
            "nothing was written"
        );
    }
    ensure!(inspect()? == disk, "{device} has changed meanwhile; nothing was written");

    // Linux lets nobody mount a disk that is open exclusively. Synchronous writes keep the bar true.
    let flags = (OFlags::EXCL | OFlags::DSYNC).bits() as i32;
    let card = (File::options().read(true).write(true).custom_flags(flags).open(&args.device))
        .with_context(|| format!("cannot open {device} for writing"))?;
    for_each_chunk("Writing", &image, |at, chunk| Ok(card.write_all_at(chunk, at)?))?;
    card.sync_all()?;
    // Otherwise it would be the cache that is read back.
    #[cfg(target_os = "linux")]
    rustix::fs::fadvise(&card, 0, None, rustix::fs::Advice::DontNeed)?;
    verify(&image, &card)?;
    writeln!(io::stdout(), "Wrote and verified {device}.")?;
    Ok(ExitCode::SUCCESS)
}

/// The image, and the names of the boards that it boots.
fn bootable_image(args: &Args) -> anyhow::Result<(File, String)> {
    let (image, coverage) = match (&args.image, &args.firmware) {
        (Some(path), _) => {
            let cannot_use = || format!("cannot use the image {}", path.display());
            let image = File::open(path).with_context(cannot_use)?;
            let names = card::boot_files(&image).with_context(cannot_use)?;
            (image, Coverage::of(|name| names.iter().any(|it| it == name)))
        }
        (None, Some(folder)) => {
            let (firmware, image) = (Firmware::read(folder)?, tempfile::tempfile()?);
            super::image::build(&image, &firmware, Flavor::System)?;
            (image, firmware.coverage())
        }
        (None, None) => bail!(
            "a card does not boot without firmware: give `--firmware DIR` or `--image FILE`.\n{}",
            Firmware::default().coverage().advice()
        ),
    };
    ensure!(!coverage.boots.is_empty(), "the image has no firmware.\n{}", coverage.advice());
    Ok((image, coverage.boots.join(", ")))
}

fn verify(image: &File, card: &File) -> anyhow::Result<()> {
    let mut found = Vec::new();
    for_each_chunk("Verifying", image, |at, expected| {
        found.resize(expected.len(), 0);
        card.read_exact_at(&mut found, at)?;
        ensure!(found == expected, "the card does not hold what was written; it may be faulty");
        Ok(())
    })
}

fn for_each_chunk(
    doing: &'static str,
    image: &File,
    mut step: impl FnMut(u64, &[u8]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let len = image.metadata()?.len();
    let style = ProgressStyle::with_template("{msg:9} {wide_bar} {bytes}/{total_bytes} {eta}")?;
    let bar = ProgressBar::new(len).with_style(style).with_message(doing);
    if bar.is_hidden() {
        eprintln!("{doing} {}", HumanBytes(len));
    }
    let mut chunk = Vec::new();
    for at in (0..len).step_by(CHUNK as usize) {
        chunk.resize(CHUNK.min(len - at) as usize, 0);
        image.read_exact_at(&mut chunk, at)?;
        step(at, &chunk).with_context(|| format!("{doing} failed after {}", HumanBytes(at)))?;
        bar.inc(chunk.len() as u64);
    }
    bar.finish();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_that_lost_a_byte_does_not_verify() {
        let [image, card] = [(); 2].map(|()| tempfile::tempfile().unwrap());
        image.write_all_at(&[1, 1], CHUNK).unwrap();
        card.write_all_at(&[1, 0], CHUNK).unwrap();
        let error = format!("{:#}", verify(&image, &card).unwrap_err());
        assert!(
            error.starts_with("Verifying failed after 4.00 MiB: the card does not hold"),
            "{error}"
        );
        card.write_all_at(&[1, 1], CHUNK).unwrap();
        verify(&image, &card).unwrap();
    }
}
