//! What Android does with activities, as checks: the [task cases](Case) that its compatibility suite
//! recorded, and its [orders of callbacks](lifecycle).
//!
//! Each is written once and played on a [`Stage`]: the state machines on the host, or a
//! [booted system](Booted). The actors are the activities of the app in `qemu/guest/activity_tests`,
//! which do nothing but what a [`Deed`] tells them to.
#![forbid(unsafe_code)]

mod booted;
mod case;
pub mod lifecycle;
mod stage;

pub use booted::Booted;
pub use case::{Case, CaseError};
pub use stage::{Deed, Event, Failure, Instance, PACKAGE, Stage, Task, intent};

use std::path::{Path, PathBuf};

/// The files of Android's recorded cases, which are not part of this project. If they are not
/// beside it, this says that the test is skipped.
pub fn recorded_cases() -> Option<Vec<PathBuf>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/android/tasks");
    let Ok(folders) = root.read_dir() else {
        eprintln!("skipped: {} is absent", root.display());
        return None;
    };
    let files = folders.flatten().filter_map(|folder| folder.path().read_dir().ok()).flatten();
    Some(files.flatten().map(|file| file.path()).collect())
}
