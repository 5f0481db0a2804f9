//! Offers the linker script for system programs to whatever links this crate.

use std::{env, fs, io, path::PathBuf};

const SCRIPT: &str = "../../linker/program.ld";

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::copy(SCRIPT, out.join("morula.ld"))?;
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rerun-if-changed={SCRIPT}");
    Ok(())
}
