//! `morula image`.

use crate::card::{self, firmware::Firmware};
use crate::files;
use anyhow::{Context, ensure};
use builder::{Flavor, Workspace};
use std::fs::{File, Permissions};
use std::io::{Write, stdout};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::ExitCode;

/// Write the image of an SD card for the Raspberry Pi 3B, 3B+, Zero 2 W and 4B
#[derive(clap::Args)]
pub struct Args {
    /// The file to write
    #[arg(short, long, value_name = "FILE", value_parser = files::destination())]
    output: PathBuf,
    /// A folder with the Pi's firmware and device trees, without which the card does not boot
    #[arg(long, value_name = "DIR")]
    firmware: Option<PathBuf>,
    /// Add the benchmarks, for `bench --serial`
    #[arg(long)]
    bench: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let output = &args.output;
    let cannot_write = || format!("cannot write {}", output.display());
    ensure!(
        output.is_file() || !output.exists(),
        "{} is not a plain file; `morula flash` writes to a card",
        output.display()
    );
    let firmware = args.firmware.as_deref().map(Firmware::read).transpose()?.unwrap_or_default();

    // The file that is there stays until its successor is whole.
    let image = (tempfile::Builder::new().permissions(Permissions::from_mode(0o666)))
        .tempfile_in(files::folder_of(output))
        .with_context(cannot_write)?;
    build(image.as_file(), &firmware, if args.bench { Flavor::Bench } else { Flavor::System })?;
    image.persist(output).with_context(cannot_write)?;

    let (coverage, name, mut out) = (firmware.coverage(), output.display(), stdout());
    if coverage.boots.is_empty() {
        writeln!(out, "Wrote {name}. It has no firmware, so the card will not boot yet.")?;
    } else {
        writeln!(out, "Wrote {name}, for: {}.", coverage.boots.join(", "))?;
    }
    if !coverage.lacking.is_empty() {
        writeln!(out, "{}", coverage.advice())?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Builds the system into a card's image.
pub fn build(image: &File, firmware: &Firmware, flavor: Flavor) -> anyhow::Result<()> {
    card::write(image, &Workspace::locate()?.build(flavor)?.image()?, firmware)
}
