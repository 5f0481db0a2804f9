//! `morula pack`.

use crate::files;
use anyhow::{Context, anyhow};
use builder::{Workspace, developer_key};
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

/// Build an app, sign its package, and print where that is
#[derive(clap::Args)]
pub struct Args {
    /// The app's folder
    #[arg(value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// The file to write, or a folder to put it in [default: DIR/PACKAGE.mpk]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The key, which is made on first use [default: $MORULA_KEY, or ~/.config/morula/developer.key]
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

pub fn run(Args { directory, output, key }: Args) -> anyhow::Result<ExitCode> {
    if let Some(file) = output.as_ref().filter(|it| !it.is_dir()) {
        files::check_destination(file)
            .map_err(|why| anyhow!("cannot write {}: {why}", file.display()))?;
    }
    let contents = Workspace::locate()?.build_app(&directory)?.contents;
    let bytes = contents.pack(Some(&developer_key(key.as_deref())?));
    let bytes = bytes.with_context(|| directory.display().to_string())?;
    let mut output = output.unwrap_or(directory);
    if output.is_dir() {
        output.push(format!("{}.{}", contents.manifest.package(), package::EXTENSION));
    }
    files::write(&output, bytes)?;
    writeln!(stdout(), "{}", output.display())?;
    Ok(ExitCode::SUCCESS)
}
