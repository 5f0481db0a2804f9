//! Manifests as people write them, and as they get them wrong.

mod files;
mod meaning;
mod mistakes;

use manifest::{Options, Parsed, Problem};

/// A manifest whose `<application>` is on line 2, with `inside` from line 3 on.
fn document(application: &str, inside: &str) -> String {
    format!(
        "<manifest xmlns:android='http://schemas.android.com/apk/res/android' \
         xmlns:tools='http://schemas.android.com/tools' package='p.a'>\n\
         <application {application}>\n{inside}\n</application></manifest>"
    )
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<Parsed, Problem> {
    manifest::parse("M.xml".as_ref(), bytes.as_ref(), &Options::default())
}
