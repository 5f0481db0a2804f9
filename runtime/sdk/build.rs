//! Offers the linker script for apps to whatever links the SDK.

use std::{env, fs, io, path::PathBuf};

const SCRIPT: &str = "../../linker/app.ld";

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::copy(SCRIPT, out.join("morula.ld"))?;
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rerun-if-changed={SCRIPT}");
    Ok(())
}
