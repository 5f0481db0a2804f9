//! `cargo install --git` builds in a folder that cargo later deletes, so there the command takes
//! the sources with it. In a checkout, whose `.cargo/config.toml` sets `MORULA_ROOT`, it takes none.

#[path = "src/sources.rs"]
mod sources;

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| env::var_os(name).ok_or(io::ErrorKind::NotFound);
    let root = Path::new(&variable("CARGO_MANIFEST_DIR")?).join("../..");
    let mut list = String::new();
    println!("cargo::rerun-if-env-changed=MORULA_ROOT");
    if variable("MORULA_ROOT").is_err() {
        for path in sources::sources(&root)? {
            list += &format!("({path:?}, include_bytes!({:?})),\n", root.join(&path));
        }
    }
    fs::write(Path::new(&variable("OUT_DIR")?).join("sources.rs"), format!("&[{list}]"))
}
