//! `morula new`.

use builder::Workspace;
use std::env;
use std::io::{Write, stderr};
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
    // `x` sets this, and its user has no `morula` on the path.
    let command =
        env::var_os("MORULA_ROOT").map_or("morula".into(), |root| Path::new(&root).join("x"));
    let (command, app) = (shell_word(&command), shell_word(&directory));
    writeln!(
        stderr(),
        "Made {package} in {app}. To see it run:\n  \
         {command} run --app {app} -c 'am start -W -n {package}/.Main; logcat -d'"
    )?;
    Ok(ExitCode::SUCCESS)
}

/// As it has to be typed.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { text.into() } else { qemu::quoted(&text) }
}

fn package_for(directory: &Path) -> String {
    let name = directory.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let word = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let prefix = if word.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "app" };
    format!("com.example.{prefix}{word}")
}
