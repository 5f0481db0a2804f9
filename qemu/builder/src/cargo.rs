//! Running cargo for bare metal.

use crate::error::{Error, Result, at};
use cargo_metadata::{Message, PackageId};
use std::ffi::OsString;
use std::fmt;
use std::io::{self, BufReader, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Keeps a multiply-accumulate apart from a memory access, or a Pi 3's cores may get it wrong. rustc
/// passes it on to LLVM, but warns for every crate that it does not know it; so it is not in
/// `.cargo/config.toml`, and that one warning is not shown.
const A53_FIX: &str = "fix-cortex-a53-835769";

/// For a target with strict alignment, LLVM calls `memcpy` to move any value of more than four words.
/// These give it the limit that it has on other aarch64 targets.
const INLINE_MOVES: &str = "-max-store-memcpy=16 -max-store-memmove=16 -max-store-memset=16";

/// A bare-metal target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// EL1, which leaves the floating-point registers to processes.
    Kernel,
    /// EL0.
    User,
}

impl Target {
    /// Its name to rustc.
    pub fn triple(self) -> &'static str {
        match self {
            Self::Kernel => "aarch64-unknown-none-softfloat",
            Self::User => "aarch64-unknown-none",
        }
    }

    /// `cargo SUBCOMMAND` for this target, in `directory`.
    pub fn cargo(self, subcommand: &str, directory: &Path) -> Command {
        let mut cargo = command(directory);
        cargo.args([subcommand, "--release", "--target", self.triple()]);
        // Flags meant for the host would replace the target's own, linker script and all.
        cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        if !self.is_installed(directory) {
            cargo.arg("-Zbuild-std=core,alloc").env("RUSTC_BOOTSTRAP", "1");
        }
        cargo
    }

    fn is_installed(self, directory: &Path) -> bool {
        let mut rustc = Command::new("rustc");
        rustc.current_dir(directory).args(["--print", "target-libdir", "--target", self.triple()]);
        rustc
            .output()
            .is_ok_and(|it| Path::new(String::from_utf8_lossy(&it.stdout).trim()).is_dir())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.triple())
    }
}

/// Cargo, in `directory`.
pub(crate) fn command(directory: &Path) -> Command {
    let mut cargo = Command::new("cargo");
    cargo.current_dir(directory).env("PATH", search_path(directory));
    cargo
}

/// As `x` has it: a toolchain without the targets gives way to Debian's, which can build them.
pub(crate) fn search_path(directory: &Path) -> OsString {
    let usual = std::env::var_os("PATH").unwrap_or_default();
    if Path::new("/usr/bin/rust-lld").exists() && !Target::User.is_installed(directory) {
        return [OsString::from("/usr/bin:"), usual].into_iter().collect();
    }
    usual
}

/// An executable that cargo has linked.
pub(crate) struct Binary {
    pub package: PackageId,
    pub name: String,
    pub elf: PathBuf,
}

/// Builds `packages` in one run, with progress and errors on stderr. The result is sorted by name.
pub(crate) fn build(root: &Path, target: Target, packages: &[&str]) -> Result<Vec<Binary>> {
    let mut command = target.cargo("build", root);
    command.args(packages.iter().flat_map(|package| ["--package", package]));
    run(command, target)
}

/// The same, for any `cargo build`.
pub(crate) fn run(mut command: Command, target: Target) -> Result<Vec<Binary>> {
    let format = if io::stderr().is_terminal() { "json-diagnostic-rendered-ansi" } else { "json" };
    let moves = if llvm_has(&command, "--max-store-memcpy") { INLINE_MOVES } else { "" };
    let flags = format!("['-Ctarget-feature=+{A53_FIX}', '-Cllvm-args={moves}']");
    let mut cargo = command
        .arg(format!("--config=target.{target}.rustflags={flags}"))
        .args(["--message-format", format])
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(at("cargo"))?;
    let messages = Message::parse_stream(BufReader::new(cargo.stdout.take().expect("it is piped")));
    let mut binaries: Vec<_> = messages
        .filter_map(|message| match message {
            Ok(Message::CompilerArtifact(artifact)) => Some(Binary {
                elf: artifact.executable?.into(),
                package: artifact.package_id,
                name: artifact.target.name,
            }),
            Ok(Message::CompilerMessage(said)) if !said.message.message.contains(A53_FIX) => {
                eprint!("{}", said.message);
                None
            }
            _ => None,
        })
        .collect();
    if !cargo.wait().map_err(at("cargo"))?.success() {
        return Err(Error::Build(target));
    }
    binaries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(binaries)
}

/// Whether the compiler that `cargo` will run takes this option of LLVM's.
fn llvm_has(cargo: &Command, option: &str) -> bool {
    let mut rustc = Command::new("rustc");
    rustc.envs(cargo.get_envs().filter_map(|(name, value)| Some((name, value?))));
    rustc.current_dir(cargo.get_current_dir().unwrap_or(Path::new(".")));
    let help = rustc.arg("-Cllvm-args=--help-hidden").output();
    help.is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains(option))
}
