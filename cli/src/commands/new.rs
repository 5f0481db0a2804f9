//! `morula new`.

use builder::Workspace;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Make a new app, whose activity is .Main
#[derive(clap::Args)]
pub struct Args {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The package's name [default: com.example. and the folder's name]
    #[arg(long, value_name = "NAME")]
    package: Option<String>,
}

pub fn run(Args { directory, package }: Args) -> anyhow::Result<ExitCode> {
    let whole = std::path::absolute(&directory)?;
    let package = package.unwrap_or_else(|| package_for(&whole));
    Workspace::locate()?.new_app(&directory, &package)?;
    eprintln!("Made {package} in {}. To see it run:", directory.display());
    eprintln!("  morula run --app {directory:?} -c 'am start -W -n {package}/.Main; logcat -d'");
    Ok(ExitCode::SUCCESS)
}

fn package_for(directory: &Path) -> String {
    let name = directory.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let word = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let prefix = if word.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "app" };
    format!("com.example.{prefix}{word}")
}
