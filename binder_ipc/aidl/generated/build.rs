//! Compiles the fixtures, and Android's own AIDL if it lies beside the project.

use std::path::{Path, PathBuf};
use std::{env, fs};

use morula_aidl::Compiler;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Compiler::new().map("test.Point", "crate::Point").input("aidl").build();

    println!("cargo::rustc-check-cfg=cfg(corpus)");
    let corpus = Path::new("../../../../shared/android/aidl");
    if corpus.is_dir() {
        let compiler = Compiler::new()
            .map("android.aidl.tests.SimpleParcelable", "crate::Point")
            .map("android.os.ParcelFileDescriptor", "crate::Point");
        let code = compiler.input(corpus).generate()?;
        fs::write(PathBuf::from(env::var("OUT_DIR")?).join("corpus.rs"), code)?;
        println!("cargo::rerun-if-changed={}", corpus.display());
        println!("cargo::rustc-cfg=corpus");
    }
    Ok(())
}
