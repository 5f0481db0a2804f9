//! Apps made outside the checkout, by doing what `docs/apps.md` says.

use crate::harness::*;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// A user's folder, where `morula` is the checkout's `x`.
struct Desk {
    folder: PathBuf,
    _alone: fs::File,
}

impl Desk {
    /// It starts empty, but at the same path each time, so that no run leaves more builds behind.
    fn clear() -> Self {
        let (kept, _alone) = kept_folder("apps");
        let folder = kept.join("a desk");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir(&folder).unwrap();
        Self { folder, _alone }
    }

    fn shell(&self, script: &str) -> Command {
        let mut sh = Command::new("sh");
        sh.args(["-ec", &format!("morula() {{ \"$X\" \"$@\"; }}\n{script}")]);
        sh.env("X", workspace().root().join("x")).env("MORULA_KEY", self.folder.join(".key"));
        sh.current_dir(&self.folder).stdin(Stdio::null());
        sh.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        sh
    }

    fn edit(&self, file: &str, from: &str, to: &str) {
        let text = fs::read_to_string(self.folder.join(file)).unwrap();
        assert!(text.contains(from), "no {from:?} in {file}");
        fs::write(self.folder.join(file), text.replace(from, to)).unwrap();
    }

    /// Runs the commands of `tutorial`, checks their output, and writes each other block to the
    /// file that was named last before it. Returns how many outputs it has checked.
    fn follow(&self, tutorial: &str) -> usize {
        let (mut printed, mut checked) = (String::new(), 0);
        for [prose, block] in tutorial.split("```").collect::<Vec<_>>().as_chunks().0 {
            match block.split_once('\n').unwrap() {
                ("sh", script) => printed = stdout_of(&mut self.shell(script)),
                ("text", lines) => {
                    assert_in_order(&printed, &lines.lines().collect::<Vec<_>>());
                    checked += 1;
                }
                (_, text) => {
                    fs::write(self.folder.join(prose.rsplit('`').nth(1).unwrap()), text).unwrap();
                }
            }
        }
        checked
    }
}

#[test]
fn the_tutorial_works_as_written_and_its_apps_can_be_changed_and_packed() {
    if !on_virt() {
        return;
    }
    let manual = fs::read_to_string(workspace().root().join("docs/apps.md")).unwrap();
    let desk = Desk::clear();
    assert_eq!(desk.follow(manual.split_once("## Activities").unwrap().0), 2);

    // A copy has the same name, and files that are older than the last build.
    desk.edit("reader/src/main.rs", "\"Dear diary\"", "itoa::Buffer::new().format(6 * 7)");
    desk.edit("reader/Cargo.toml", "\n[dependencies]\n", "\n[dependencies]\nitoa = \"1\"\n");
    stdout_of(&mut desk.shell("cp -Rp reader copy"));
    desk.edit("reader/src/main.rs", "6 * 7", "7 * 8");
    let packed = stdout_of(&mut desk.shell("morula pack reader; morula pack copy -o copy.mpk"));
    assert_eq!(packed, "reader/com.example.reader.mpk\ncopy.mpk\n");
    let start = "am start -n com.example.reader/.Main";
    let both = format!(
        "morula run --app diary --app reader/com.example.reader.mpk -c '{start}; \
         logcat -m 1 -s reader; pm install; {start}; logcat -m 2 -s reader' < copy.mpk"
    );
    let read = [r#"read ["56"]"#, "Success", r#"read ["56", "42"]"#];
    assert_in_order(&stdout_of(&mut desk.shell(&both)), &read);

    desk.edit("diary/AndroidManifest.xml", "\".Writer\"", "\".Scribe\"");
    let refused = output_of(&mut desk.shell("morula pack diary"));
    assert_in_order(&refused.stderr, &["AndroidManifest.xml:3:", "service .Scribe", "lacks it"]);
    assert!(refused.status != 0 && !desk.folder.join("diary/com.example.diary.mpk").exists());
}
