//! The compiler, from files to text. What that text does is tested in `generated/`.

mod constants;
mod errors;
mod fuzz;
mod inputs;

use morula_aidl::{Compiler, Error};

/// Compiles one file. An error comes back as `line:column: cause`.
fn compile(source: impl AsRef<[u8]>) -> Result<String, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, source).unwrap();
    Compiler::new().input(file.path()).generate().map_err(|error| match error {
        Error::Source { path, line, column, cause, .. } if path == file.path() => {
            format!("{line}:{column}: {cause}")
        }
        other => panic!("an error without its place: {other}"),
    })
}
