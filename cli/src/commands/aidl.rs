//! `morula aidl`.

use morula_aidl::Compiler;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Print the Rust for AIDL files, and for all that they import
#[derive(clap::Args)]
pub struct Args {
    /// A folder, laid out by package, in which to look for imports
    #[arg(short = 'I', long = "include", value_name = "ROOT")]
    roots: Vec<PathBuf>,
    /// Use a Rust type for an AIDL type, as in android.net.Uri=morula_sdk::Uri
    #[arg(long, value_name = "NAME=PATH", value_parser = mapping)]
    map: Vec<(String, String)>,
    /// Where the generated code finds the binder library
    #[arg(long, value_name = "PATH", default_value = "binder")]
    binder_crate: String,
    /// An AIDL file, or a folder of them
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
}

fn mapping(text: &str) -> Result<(String, String), &'static str> {
    let (name, path) = text.split_once('=').ok_or("expected an AIDL name, `=` and a Rust path")?;
    Ok((name.trim().to_owned(), path.trim().to_owned()))
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut compiler = Compiler::new().binder_crate(args.binder_crate);
    compiler = args.roots.into_iter().fold(compiler, Compiler::import_root);
    compiler = args.inputs.into_iter().fold(compiler, Compiler::input);
    compiler =
        args.map.into_iter().fold(compiler, |compiler, (name, path)| compiler.map(name, path));
    io::stdout().write_all(compiler.generate()?.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
